# SPDX-License-Identifier: GPL-2.0
"""The reader of hid-recorder files, and the HID descriptor made to fit one."""

import pytest

from laptop.descriptors import HidDescriptor, report_sizes
from laptop.recording import Recording, RecordingError, parse, read

TEXT = """\
# A mouse
D: 0
R: 3 05 01 c0
N: Souris à molette #2
P: usb-0000:00:14.0-1/input0
I: 3 04f3 30ab

# Button 1
E: 000000.000000 2 01 ff
E: 000012.500000 2 00 0a
"""
MOUSE = Recording(b"\x05\x01\xc0", "Souris à molette #2", 3, 0x04f3, 0x30ab,
                  [(0, b"\x01\xff"), (12_500_000, b"\x00\x0a")])
FORMS = {
    "plain": TEXT.encode(),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 with no mark": TEXT.encode("utf-16-le"),
    "no last newline": TEXT.rstrip().encode(),
    "upper-case hex": TEXT.replace("c0", "C0").replace("ff", "FF").replace("ab", "AB").encode(),
    "indented": TEXT.replace("\n", " \n\t").encode(),
    "comment after bytes": TEXT.replace("01 ff", "01 ff # pressed").encode(),
    "short time": TEXT.replace("000012.500000", "12.5").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_reads_the_same(form):
    assert parse(FORMS[form]) == [MOUSE]


def test_reports_go_to_the_device_that_was_named_last():
    devices = parse(b"D: 0\nR: 1 aa\nD: 1\nR: 1 bb\nE: 0.1 1 01\nD: 0\nE: 0.2 1 02\n")
    assert [(d.descriptor, d.events) for d in devices] == [
        (b"\xaa", [(200_000, b"\x02")]), (b"\xbb", [(100_000, b"\x01")])]


def test_joined_files_are_two_devices():
    assert parse(TEXT.encode("utf-8-sig") * 2) == [MOUSE, MOUSE]


@pytest.mark.parametrize("line, cause", [
    ("E: 13.0 3 01 02", "the length says 3 bytes, but 2 follow"),
    ("E: 13.0 2 01 0g", "'0g' is not a byte in hex"),
    ("E: 13.0", "expected a decimal length"),
    ("E: soon 1 01", "expected a time"),
    ("E: 1.0 1 01", "the time is earlier"),
    ("I: 3 04f3", "expected bus, vendor and product"),
    ("D: first", "expected a device number"),
    ("01 02 03", "expected R:, N:"),
])
def test_a_broken_line_is_named_by_its_number(line, cause):
    with pytest.raises(RecordingError, match=f"^mouse.hid, line 11: {cause}"):
        parse((TEXT + line).replace("\n", "\r\n").encode(), "mouse.hid")


@pytest.mark.parametrize("data", [b"", b"# nothing\n", b"N: name\n", b"E: 0.0 1 01\n"])
def test_a_file_without_a_descriptor_is_refused(data):
    with pytest.raises(RecordingError, match="R: line"):
        parse(data)


HID = bytes(HidDescriptor(vendor=0x04f3))
REPORT = f"""\
System
  Module:       loaded

i2c-ELAN0001:00
  ACPI ID:      ELAN0001
# HID descriptor: {bytes(30).hex(" ")}

i2c-ELAN1200:00
  Name:         Pad
  ACPI ID:      ELAN1200
  pass _DSM function 1     0x0001               the HID descriptor's register
# HID descriptor: {HID.hex(" ")}
R: 3 05 01 c0
I: 18 04f3 3045

Kernel log
"""


@pytest.mark.parametrize("start", ["", "    ", "> "], ids=["plain", "indented", "quoted"])
def test_a_report_gives_the_devices_that_had_come_up(start):
    assert parse(REPORT.replace("\n", "\n" + start).encode()) == [
        Recording(b"\x05\x01\xc0", "Pad", 0x18, 0x04f3, 0x3045, [], "ELAN1200", HID, 1)]


@pytest.mark.parametrize("text, cause", [
    (REPORT.replace("R: 3", "R: 4"), "line 13: the length says 4"),
    (REPORT.replace("1e 00 ", ""), "line 12: a HID descriptor has 30 bytes, not 28"),
    (REPORT.partition("R:")[0], "no device in this report had come up"),
    ('{"devices": [{}]}', "not the JSON of hidi2cctl report")])
def test_a_report_that_cannot_be_booted_is_explained(text, cause):
    with pytest.raises(RecordingError, match=cause):
        parse(text.encode())


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(RecordingError, match="absent.hid: No such file"):
        read(tmp_path / "absent.hid")


def test_the_hid_descriptor_fits_the_longest_reports():
    # Report 1: 12 bits in, with a pushed size of 8 for 3 bytes out. Report 2: 4 bits in.
    descriptor = bytes.fromhex("8501 7504 9503 8102 a4 7508 9102 b4 8502 9501 8102")
    assert report_sizes(descriptor) == {"input": {1: 3, 2: 2}, "output": {1: 4}, "feature": {}}
    assert bytes(HidDescriptor.fitting(descriptor, vendor=0x04f3)) == bytes.fromhex(
        "1e00 0001 1400 2100 2400 0500 2500 0600 2200 2300 f304 7856 0001 00000000")


def test_the_real_recordings_hold_what_their_index_says(shared):
    rows = [line.split("|") for line in (shared / "devices/README.md").read_text().splitlines()]
    counts = {row[1].strip(): int(row[4]) for row in rows
              if len(row) == 8 and (shared / "devices" / row[1].strip()).is_file()
              and row[3].strip().isalnum() and not row[3].strip().isdigit()}
    assert counts == {path.name: len(read(path)[0].events) for path in shared.glob("devices/*.hid")}
