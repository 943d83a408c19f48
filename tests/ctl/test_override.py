# SPDX-License-Identifier: GPL-2.0
"""override, and the files that it reads."""

import gzip
import lzma
import random
import subprocess

import pytest

from laptop import HidDescriptor, descriptors, recording

from .system import OVERRIDE, REPORTS, STOCK, TOUCHPAD, VENDOR

HID_OVERRIDE = OVERRIDE.replace("report-", "hid-")
# With lines that repeat, which a dump leaves out, and bytes that look like hex in its last column
LONG = REPORTS + b"\x14" * 80 + b"\x06ab\x06|>\x06 #\x06{}" + VENDOR


def recorded(data, product="1234 5678"):
    return f"R: {len(data)} {data.hex(' ')}\nN: Pad\nI: 18 {product}\nE: 0.000000 2 01 00\n"


TEXT = "# Pad \u2122\n#  0x05, 0x0d, // Usage Page\n" + recorded(REPORTS)


@pytest.mark.parametrize("content", [
    REPORTS, TEXT.encode(), TEXT.upper().encode(), TEXT.encode("cp1252"),
    recorded(REPORTS).encode("utf-8-sig"), TEXT.replace("\n", "\r\n").encode("utf-16"),
    b"\xfe\xff" + TEXT.encode("utf-16-be"), TEXT.replace("\n", "\r").encode(),
    TEXT.replace(" ", " \t").replace("\n", " # note\n  ").encode(),
    TEXT.replace(" ", "\xa0").encode(), (TEXT + TEXT).encode(),
    f"D: 0\n{recorded(VENDOR, '1 2')}D: 1\n{TEXT}D: 2\n{recorded(TOUCHPAD, '3 4')}".encode(),
    REPORTS.hex().encode(), ",\n".join(map("0x{:02X}".format, REPORTS)).encode(),
], ids=range(14))
def test_override_reads_a_file_however_it_was_saved(pad, content):
    assert "Warning" not in pad.override(content)
    assert (pad.root / OVERRIDE).read_bytes() == REPORTS


@pytest.mark.parametrize("content, complaint", [
    (b"", "no descriptor"),
    (b"# one\r\n\r\nR: 3 05 0g 01\r\n", 'line 3: "0g"'),
    (b"\nR: 3 05 01\n09\n", "line 2: R: promises 3 bytes and the line has 2"),
    (b"R: 0a 01", "line 1: R: is not followed by a length"),
    (b"R: 0", "0 bytes"),
    (b"05 01\nHello", 'line 2: "Hello"'),
    (recorded(REPORTS, "x").encode(), "line 3: I:"),
    ((recorded(VENDOR) + recorded(TOUCHPAD)).encode(), "line 1 (1234:5678), line 5 (1234:5678)"),
    (REPORTS + b"\x26\xff", f"offset {len(REPORTS)} is cut short"),
    (REPORTS + b"\xc0", "without a Collection"),
    (REPORTS + b"\xb4", "Pop"), (REPORTS + b"\xa4" * 5, "Push"), (REPORTS + b"\x85\0", "Report ID"),
    (REPORTS + b"\x76\1\1", "Report Size"), (REPORTS + b"\x96\1\x30", "Report Count"),
    (bytes(100), "no Collection"), (REPORTS * 200, "not 1 to 4096"),
    (bytes(HidDescriptor.fitting(REPORTS))[:-1], "29 bytes"),
    (bytes(HidDescriptor.fitting(REPORTS, bcd_version=0x200)), "bcdVersion"),
    (bytes(HidDescriptor()), "wReportDescLength"),
], ids=range(20))
def test_a_bad_override_is_explained_and_not_installed(pad, content, complaint):
    assert complaint in pad.override(content, code=6)
    assert not (pad.root / "lib").exists()


def test_override_of_the_hid_descriptor(pad):
    descriptor = bytes(HidDescriptor.fitting(REPORTS))
    pad.override(descriptor.hex())
    assert (pad.root / OVERRIDE).with_suffix(".hid-descriptor").read_bytes() == descriptor
    assert pad.device("status")["overrides"] == ["hid-descriptor"]


def test_override_warns_of_another_devices_recording(pad):
    assert "recorded from 04f3:3045" in pad.override(recorded(REPORTS, "04F3 3045"))


def test_override_of_what_is_not_a_file(pad):
    assert "No such file" in pad.run("override", "MSFT0010", "nothing", code=6)
    assert "directory" in pad.run("override", "MSFT0010", "sys", code=6)


def test_a_malformed_hid_names_no_file_and_no_rule(system):
    system.add("A/../B0001", driver=None, probed=False)
    name = "i2c-A!..!B0001:00"
    system.run("override", name, system.put("file", REPORTS), code=6)
    system.run("quirk", name, "poll", "--save", code=6)
    assert not (system.root / "lib").exists() and not (system.root / "etc").exists()


def test_damaged_files_never_crash_it(pad):
    dice = random.Random(1)
    for sample in (REPORTS, TEXT.encode(), TEXT.encode("utf-16")) * 25:
        data = bytearray(sample[:dice.choice([None, dice.randrange(len(sample))])])
        for _ in range(3 * bool(data)):
            data[dice.randrange(len(data))] = dice.randrange(256)
        pad.override(bytes(data), code=(0, 6))


def test_real_descriptors_are_accepted_and_measured(pad, shared):
    paths = sorted(shared.glob("devices/**/*.hid"))
    assert paths
    for path in paths:
        expected = recording.read(path)[0].descriptor
        pad.run("override", "MSFT0010", path)
        assert (pad.root / OVERRIDE).read_bytes() == expected
        pad.put("sys/bus/i2c/devices/i2c-MSFT0010:00/0018:1234:5678.0001/report_descriptor",
                expected)
        longest = max(descriptors.report_sizes(expected)["input"].values())
        assert f" {longest + 2}: the longest input" in pad.run("check", code=(0, 1)), path


def test_a_report_can_serve_as_an_override(pad):
    pad.override(pad.run("report"))
    assert (pad.root / OVERRIDE).read_bytes() == REPORTS


def dump(command, data):
    return subprocess.run(command.split(), input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize("command", [
    "xxd", "xxd -a", "xxd -p", "xxd -i", "xxd -g1", "xxd -u -c8", "hexdump -C", "od -tx1",
    "od -Ax -tx1z", "od -Ad -tx1", "od -An -v -tx1"])
def test_override_reads_dumps(pad, command):
    pad.override(dump(command, LONG))
    assert (pad.root / OVERRIDE).read_bytes() == LONG


@pytest.mark.parametrize("data", [
    REPORTS, REPORTS + b"\x14", bytes(HidDescriptor.fitting(REPORTS))], ids=["even", "odd", "HID"])
@pytest.mark.parametrize("command", ["od -x", "od -An -x", "hexdump", "xxd -e", "od -An -tx4"])
def test_swapped_words_are_never_installed(pad, command, data):
    assert "swapped" in pad.override(dump(command, data), code=6)


C_ARRAY = ("/* Pad { 0x01 } */\nstatic const __u8 rdesc[38] = { // 0xff\n" + "".join(
    f"\t0x{byte:02x},\t/* Item ({byte}) */ // }}\n" for byte in REPORTS) + "};\n")
RDESC = REPORTS.hex(" ") + " \n\n  INPUT(1)[INPUT]\n    Field(0)\n\nButton.0001 ---> Key.LeftBtn\n"


@pytest.mark.parametrize("text", [C_ARRAY, RDESC, TEXT], ids=["C", "rdesc", "recording"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_override_reads_source_text_and_utf_16_with_no_mark(pad, text, encoding):
    pad.override(text.encode(encoding))
    assert (pad.root / OVERRIDE).read_bytes() == REPORTS


def test_override_names_what_it_refuses(pad):
    for content, form in ((gzip.compress(REPORTS), "gzip"), (lzma.compress(REPORTS), "xz"),
                          (b"<!DOCTYPE html>", "web page"), (dump("od -b", REPORTS), "octal"),
                          (dump("od -An -tx1", LONG), "-v"), (b"\0" + TEXT.encode(), "like text"),
                          (dump("xxd", LONG).replace(b"00000010", b"#"), "line missing")):
        assert form in pad.override(content, code=6)
    assert not (pad.root / "lib").exists()


def test_an_endless_file_is_refused_at_once(pad):
    pad.memory_mb = 100
    assert "too large" in pad.run("override", "MSFT0010", "/dev/zero", code=6)


def test_fields_of_the_hid_descriptor_can_be_changed_one_by_one(pad):
    assert "32 (0x0020), was 14" in pad.run("override", "MSFT0010", "wMaxInputLength=32")
    pad.run("override", "MSFT0010", "wvendorid = 0x04F3")
    assert (pad.root / HID_OVERRIDE).read_bytes() == bytes(
        HidDescriptor.fitting(REPORTS, max_input_length=32, vendor=0x04f3))


@pytest.mark.parametrize("field, why", [
    ("wMaxInput=3", "the fields are"), ("wVendorID=04f3", "not a number"),
    ("wVendorID=0020", "not a number"), ("wVendorID=65536", "not a number"),
    ("wVendorID=", "not a number"), ("bcdVersion=2", "bcdVersion is 0x0002")])
def test_a_bad_field_installs_nothing(pad, field, why):
    assert why in pad.run("override", "MSFT0010", field, code=6)
    assert not (pad.root / "lib").exists()


def test_a_field_cannot_be_changed_in_a_descriptor_that_was_never_read(system):
    system.add(driver=STOCK, probed=False)
    assert "hidi2cctl try" in system.run("override", "MSFT0010", "wVendorID=1", code=5)


def test_an_edited_report_installs_the_descriptor_that_was_edited(pad):
    old, new = (bytes(HidDescriptor.fitting(REPORTS, max_input_length=n)) for n in (14, 32))
    report = pad.run("report")
    pad.override(report.replace(old.hex(" "), new.hex(" ")))
    assert (pad.root / HID_OVERRIDE).read_bytes() == new and not (pad.root / OVERRIDE).exists()
    pad.run("override", "MSFT0010", "--remove")
    assert "are those in use" in pad.override(report)
