# SPDX-License-Identifier: GPL-2.0
"""hidi2cctl on the host, under ASan and UBSan, in a folder that stands for the system."""

import fcntl
import json
import os
import random
import re
import subprocess

import pytest

from laptop import HidDescriptor, descriptors, recording
from laptop.host import BUILD, ROOT, run, stale

pytestmark = pytest.mark.xdist_group("ctl")

SANITIZERS_FOUND_A_BUG = 99
VENDOR = bytes.fromhex("0600ff 0901 a101 8501 7508 9504 8102 c0")
TOUCHPAD = bytes.fromhex("050d 0905 a101 8502 0922 a102 7508 950b 8102 c0 9502 9102 c0")
REPORTS = VENDOR + TOUCHPAD
CONF = "etc/modprobe.d/hidi2c-quirks.conf"
LIVE = "sys/module/hidi2c/parameters/quirks"
OVERRIDE = "lib/firmware/hidi2c/MSFT0010.report-descriptor"
FACTS = dict(failed_step=0, error=0, reason="", descriptor_register=32, dsm_functions=3,
             subsystem_id="INTL1234", bus_speed=400000, irq_resource="GpioInt",
             irq_trigger="level", irq_polarity="low")
BOUND = dict(state="running", input="interrupt", poll_reason="none", quirks="poll+overlap",
             interrupts=7, polls=0, reports=6, empty_reads=0, bare_frames=0, bad_lengths=0,
             bus_errors=0, resets=1, recoveries_wake=2, recoveries_storm=0)


@pytest.fixture(scope="session")
def program():
    path = BUILD / "hidi2cctl-sanitized"
    with stale(path):
        run("make", "hidi2cctl", f"TOOL={path}", "CPPFLAGS=-DROOT='\".\"'",
            "CFLAGS=-g -Werror -fsanitize=address,undefined -fno-sanitize-recover=all", cwd=ROOT)
    return path


class System:
    def __init__(self, program, root):
        self.program, self.root = program, root
        self.put("sys/bus/i2c/drivers_probe", "")
        self.put(LIVE, "")

    def put(self, path, value):
        path = self.root / path
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(value if isinstance(value, bytes) else f"{value}\n".encode("latin-1"))
        return path

    def fill(self, folder, files):
        for name, value in files.items():
            if value is not None:
                self.put(f"{folder}/{name}", value)

    def text(self, path):
        return (self.root / path).read_text()

    def add(self, hid="MSFT0010", number=0, driver="hidi2c", on_bus=True, probed=True, acpi={},
            facts={}, bound={}, reports=REPORTS, product="1234:5678", **words):
        node = f"{hid.replace('/', '!')}:{number:02}"
        self.fill(f"sys/bus/acpi/devices/{node}", {
            "hid": hid, "hrv": 2, "modalias": f"acpi:{hid}:PNP0C50:", "path": r"\_SB_.TPD0",
            **acpi})
        if not on_bus:
            return
        client = f"sys/bus/i2c/devices/i2c-{node}"
        self.put(f"{client}/name", node)
        (self.root / client / "firmware_node").symlink_to(f"../{node}")
        if probed:
            descriptor = bytes(HidDescriptor.fitting(reports, **words)).hex()
            self.fill(f"sys/kernel/hidi2c/i2c-{node}",
                      {**FACTS, "hid_descriptor": descriptor, **facts})
        if driver:
            (self.root / client / "driver").symlink_to(f"../{driver}")
            folder = f"{client}/0018:{product}.0001"
            self.fill(folder, {"report_descriptor": reports,
                               "uevent": f"HID_NAME={node} {product}\nHID_UNIQ=SECRET"})
            (self.root / folder / "driver").symlink_to("../hid-multitouch")
        if driver == "hidi2c":
            self.fill(f"{client}/hidi2c", {**BOUND, **bound})

    def add_program(self, path, status=0):
        self.put(path, f'#!/bin/sh\necho "${{0##*/}} $*" | tee -a ran\nexit {status}').chmod(0o755)

    def run(self, *args, code=0):
        """Return both streams, which must be printable ASCII."""
        options = f"detect_leaks=0:exitcode={SANITIZERS_FOUND_A_BUG}"
        done = subprocess.run([self.program, *args], cwd=self.root, capture_output=True, timeout=60,
                              env={"ASAN_OPTIONS": options, "UBSAN_OPTIONS": options})
        both = done.stdout + done.stderr
        assert done.returncode in (code if isinstance(code, tuple) else (code,)), both
        assert re.fullmatch(rb"[\n -~]*", both)
        self.stdout = done.stdout.decode()
        return both.decode()

    def json(self, *args, code=0):
        self.run("--json", *args, code=code)
        answer = json.loads(self.stdout)
        assert answer["exit_code"] == code or answer["exit_code"] in code
        return answer

    def device(self, command, code=0):
        device, = self.json(command, code=code)["devices"]
        return device

    def checks(self, code=(0, 1, 5)):
        return {check["name"]: (check["result"], check["value"])
                for check in self.device("check", code)["checks"]}

    def override(self, content, code=0):
        return self.run("override", "MSFT0010", self.put("file", content).name, code=code)


@pytest.fixture
def system(program, tmp_path):
    return System(program, tmp_path)


@pytest.fixture
def pad(system):
    system.add()
    return system


@pytest.mark.parametrize("line", [
    "", "frob", "status --frob", "status -x", "status a b", "status --save", "quirk MSFT0010",
    "override", "override MSFT0010 file --remove", "quirk MSFT0010 pol", "quirk MSFT0010 poll+"])
def test_wrong_usage_is_explained(pad, line):
    assert pad.run(*line.split(), code=2).startswith("hidi2cctl: ") and not pad.stdout
    assert pad.json(*line.split(), code=2)["error"]


def test_help_and_manual_cover_every_command_and_option(system):
    source = (ROOT / "tools/main.c").read_text()
    words = re.findall(r'\.name = "(\w+)"', source) + [
        f"--{name}" for name in re.findall(r'"(\w+)", no_argument', source) if name != "help"]
    manual = (ROOT / "tools/hidi2cctl.8").read_text().replace("\\-", "-")
    assert len(words) == 13
    for text in (system.run("--help"), manual):
        assert [word for word in words if word not in text] == []


def test_every_json_field_is_documented(pad):
    def keys(value):
        if isinstance(value, dict):
            return set(value).union(*(keys(v) for k, v in value.items() if k != "counters"))
        return set().union(*map(keys, value)) if isinstance(value, list) else set()

    pad.add(number=1, driver=None, facts=dict(failed_step=2, error=-6))
    answers = [pad.json("report"), pad.json("quirk", "MSFT0010:00", "poll", "--save"),
               pad.json("override", "MSFT0010:00", pad.put("file", REPORTS))]
    page = (ROOT / "Documentation/hidi2cctl.md").read_text()
    assert keys(answers) - set(re.findall(r"`(\w+)`", page)) == set()


def test_status_of_a_working_device(pad):
    pad.put("sys/bus/i2c/devices/i2c-MSFT0010:00/power/wakeup", "enabled")
    pad.put("sys/bus/acpi/devices/PNP0C0A:00/modalias", "acpi:PNP0C0A:XPNP0C50:")
    pad.put("sys/bus/acpi/devices/PNP0C0A:00/hid", "PNP0C0A")
    assert pad.run("status") == """\
i2c-MSFT0010:00
  Name:         MSFT0010:00 1234:5678
  Kind:         touchpad
  ACPI ID:      MSFT0010
  ACPI path:    \\_SB_.TPD0
  VID:PID:      1234:5678
  Driver:       hidi2c
  HID driver:   hid-multitouch
  State:        running
  Input:        interrupt
  Wake-up:      enabled
  Quirks:       poll+overlap
  Counters:     interrupts=7 polls=0 reports=6 empty_reads=0 bare_frames=0
                bad_lengths=0 bus_errors=0 resets=1
  Recoveries:   wake=2
"""
    device = pad.device("status")
    assert device["quirks"] == ["poll", "overlap"] and device["failure"] is None
    assert device["counters"]["recoveries_wake"] == 2


@pytest.mark.parametrize("step, error, advice", [
    (1, -19, "its own driver"), (1, -61, "not fitted"), (1, -2, "override i2c-MSFT0010:00 FILE"),
    (2, -6, "Nothing answers"), (2, -121, "Nothing answers"), (2, -74, "check i2c-MSFT0010:00"),
    (2, -90, "impossible length"), (2, -5, "power button"), (3, -110, "controller is at fault"),
    (3, -121, "slow-start"), (4, -62, "silent-reset"), (5, -11, "using the bus"),
    (5, -84, "noisy"), (5, -74, "report descriptor with")])
def test_status_gives_the_step_the_error_and_what_to_try(system, step, error, advice):
    system.add(driver=None, facts=dict(failed_step=step, error=error, reason="why"))
    device = system.device("status", code=1)
    assert (device["failure"]["step"], device["failure"]["error"]) == (step, error)
    assert advice in device["advice"] and "\n" not in device["advice"]
    text = system.run("status", code=1)
    assert f"step {step} of 5" in text and f"why ({error})" in text and "What to try" in text


@pytest.mark.parametrize("node, state, code, advice", [
    (dict(driver="i2c_hid_acpi", probed=False), "other-driver", 0, "hidi2cctl try"),
    (dict(driver="elan_i2c", facts=dict(failed_step=2, error=-19)), "other-driver", 0, "own"),
    (dict(driver=None, probed=False), "unbound", 1, "No driver"),
    (dict(on_bus=False), "no-bus", 1, "controller has no driver"),
    (dict(hid="PNP0C50", on_bus=False, acpi=dict(status=0, modalias="")), "disabled", 0, "off"),
    (dict(bound=dict(input="polling", poll_reason="stuck-line")), "running", 0, "stuck")])
def test_status_in_other_states(system, node, state, code, advice):
    system.add(**node)
    device = system.device("status", code)
    assert device["state"] == state and advice in device["advice"]
    system.run("report")


def test_a_device_that_is_starting_is_not_said_to_lack_an_interrupt(system):
    system.add(bound=dict(state="starting", input="polling", poll_reason="no-interrupt"))
    device = system.device("status")
    assert (device["input"], device["poll_reason"], device["advice"]) == (None, None, None)


def test_no_device(system):
    assert "PNP0C50" in system.run("status", code=3)
    assert system.json("status", code=3)["devices"] == []
    system.run("try", code=3)
    system.run("report")


def test_a_device_goes_by_several_names(pad):
    pad.add(number=1, product="04F3:30AB")
    for name in ("i2c-MSFT0010:01", "msft0010:01", "04f3:30ab"):
        assert [d["device"] for d in pad.json("status", name)["devices"]] == ["i2c-MSFT0010:01"]
    assert "i2c-MSFT0010:00, i2c-MSFT0010:01" in pad.run("restart", "MSFT0010", code=2)
    assert "i2c-MSFT0010:00, i2c-MSFT0010:01" in pad.run("status", "nothing", code=3)


@pytest.mark.parametrize("command", ["status", "ids", "check", "report"])
def test_text_from_firmware_is_escaped(system, command):
    nasty = 'A"\\\x1b[2J\x9b\x7f\xff\r%s\tZ'
    system.add(acpi=dict(hid=nasty, path=nasty), facts=dict(subsystem_id=nasty))
    assert "\\x1b[2J\\x9b" in system.run(command, code=(0, 1))
    assert json.dumps(nasty)[1:-1] in json.dumps(system.json(command, code=(0, 1)))


def test_ids_match_the_example_in_microsofts_documentation(pad):
    device = pad.device("ids")
    assert device["hardware_ids"] == [
        r"ACPI\Vid_MSFT&Pid_0010&Rev_0002", r"ACPI\Vid_MSFTPid_0010", r"ACPI\MSFT0010"]
    assert device["compatible_ids"] == [r"ACPI\PNP0C50"]
    first, second = (collection["hardware_ids"] for collection in device["collections"])
    assert first == [
        r"HID\VEN_MSFT&DEV_0010&REV_0002&Col01", r"HID\VEN_MSFT&DEV_0010&Col01",
        r"HID\MSFT0010&Col01", r"HID\*MSFT0010Col01", "HID_DEVICE_UP:FF00_U:0001", "HID_DEVICE"]
    assert second[3:5] == [r"HID\*MSFT0010Col02", "HID_DEVICE_UP:000D_U:0005"]
    assert "".join(f"    {line}\n" for line in first) in pad.run("ids")


@pytest.mark.parametrize("hid, expected", [
    ("ALP0001", [r"ACPI\Vid_ALPPid_0001", r"ACPI\ALP0001"]), ("AB", [r"ACPI\AB"])])
def test_ids_without_a_revision_or_a_driver(system, hid, expected):
    system.add(hid, driver=None, acpi=dict(hrv=None))
    device = system.device("ids")
    assert device["hardware_ids"] == expected and device["collections"] is None


def test_ids_follow_push_pop_and_long_usages(system):
    system.add(reports=bytes.fromhex("0501 a4 050d b4 0906 a101 c0 0b01000c00 a101 c0"))
    assert [(c["usage_page"], c["usage"]) for c in system.device("ids")["collections"]] == [
        (1, 6), (12, 1)]


def test_check_passes_a_sound_device(pad):
    checks = pad.checks(code=0)
    assert {result for result, _ in checks.values()} == {"pass"}
    assert checks["wMaxInputLength"] == ("pass", "14") and checks["_SUB"] == ("pass", "INTL1234")


@pytest.mark.parametrize("node, name, result, value", [
    (dict(hid="DLL079f"), "_HID", "fail", "DLL079f"),
    (dict(hid="ALP0001"), "_HID", "warn", "ALP0001"),
    (dict(hid="PNP0C50", acpi=dict(hid="PNP0C50", modalias="acpi:PNP0C50:")),
     "_CID", "fail", "missing"),
    (dict(acpi=dict(hrv=None)), "_HRV", "fail", "missing"),
    (dict(acpi=dict(hrv=0x10000)), "_HRV", "fail", "0x10000"),
    (dict(facts=dict(subsystem_id="")), "_SUB", "pass", "missing"),
    (dict(facts=dict(subsystem_id="INTLXXXX")), "_SUB", "fail", "INTLXXXX"),
    (dict(on_bus=False), "_CRS bus", "fail", "no I2C device"),
    (dict(facts=dict(irq_resource="none")), "_CRS interrupt", "fail", "none"),
    (dict(facts=dict(irq_resource="Interrupt")), "_CRS interrupt", "warn", "Interrupt"),
    (dict(facts=dict(irq_trigger="edge")), "_CRS trigger", "fail", "edge, active low"),
    (dict(facts=dict(dsm_functions=1)), "_DSM function 0", "fail", "0x01"),
    (dict(facts=dict(dsm_functions="")), "_DSM function 0", "fail", "no buffer"),
    (dict(facts=dict(descriptor_register="")), "_DSM function 1", "fail", "missing"),
    (dict(facts=dict(descriptor_register=0)), "_DSM function 1", "pass", "0x0000"),
    (dict(length=28), "wHIDDescLength", "fail", "28"),
    (dict(bcd_version=0), "bcdVersion", "fail", "0x0000"),
    (dict(report_descriptor_length=4097), "wReportDescLength", "fail", "4097"),
    (dict(report_descriptor_register=0), "wReportDescRegister", "fail", "0x0000"),
    (dict(input_register=0), "wInputRegister", "fail", "0x0000"),
    (dict(output_register=0), "wOutputRegister", "fail", "0x0000"),
    (dict(reports=VENDOR), "wOutputRegister", "warn", "0x0025"),
    (dict(command_register=0), "wCommandRegister", "fail", "0x0000"),
    (dict(data_register=0), "wDataRegister", "fail", "0x0000"),
    (dict(data_register=0x21), "registers", "fail", "21 24 25 22 21"),
    (dict(vendor=0), "wVendorID", "fail", "0x0000"),
    (dict(version=0x1a), "wVersionID", "warn", "0x001a"),
    (dict(reserved=1 << 24), "reserved", "warn", "0x01000000"),
    (dict(max_input_length=13), "wMaxInputLength", "fail", "13"),
    (dict(max_input_length=15), "wMaxInputLength", "warn", "15"),
    (dict(max_output_length=2), "wMaxOutputLength", "fail", "2"),
    (dict(max_output_length=3), "wMaxOutputLength", "pass", "3"),
    (dict(reports=REPORTS[:-1]), "report descriptor", "fail", "a Collection has no End Collection"),
])
def test_check_judges_each_rule(system, node, name, result, value):
    system.add(**node)
    checks = system.checks(code=int(result == "fail"))
    assert checks[name] == (result, value)


def test_check_does_not_pass_what_it_cannot_see(system):
    system.add(driver="i2c_hid_acpi", probed=False)
    assert [name for name, (result, _) in system.checks(code=5).items() if result != "unknown"] == [
        "_HID", "_CID", "_HRV", "_CRS bus", "report descriptor"]


def test_report_has_the_facts_and_nothing_private(pad):
    pad.fill("sys/class/dmi/id", dict(product_name="Book 13", product_serial="SECRET",
                                      board_serial="SECRET", product_uuid="SECRET"))
    pad.put("proc/cmdline", "root=UUID=SECRET")
    pad.put("dev/kmsg", "".join(f"6,{n},1,-;hidi2c i2c-X: old {n}\n" for n in range(100)) + """\
7,1,1,-;i2c_hid_acpi i2c-X: input: SECRET
6,2,1,-;usb 1-1: SerialNumber: SECRET
14,3,1,-;hidi2c from user space SECRET
3,4,2000005,-;hidi2c i2c-X: step 2 failed
 DEVICE=+i2c:SECRET""")
    for text in (pad.run("report"), json.dumps(pad.json("report"))):
        assert "SECRET" not in text and "old 40" not in text
        for fact in ("Book 13", "[2.000005] hidi2c i2c-X: step 2", REPORTS.hex(" "), "Col02"):
            assert fact in text


def test_a_report_can_serve_as_an_override(pad):
    pad.override(pad.run("report"))
    assert (pad.root / OVERRIDE).read_bytes() == REPORTS


@pytest.mark.parametrize("before, names, after", [
    (None, "poll", "options hidi2c quirks=MSFT0010:poll\n"),
    ("options hidi2c quirks=MSFT0010:poll+overlap", "no-poll + slow-start",
     "options hidi2c quirks=MSFT0010:overlap+no-poll+slow-start\n"),
    ("options hidi2c quirks=MSFT0010:poll", "poll", "options hidi2c quirks=MSFT0010:poll\n"),
    ("options hidi2c quirks=msft0010:poll,1234:*:no-poll", "poll",
     "options hidi2c quirks=1234:*:no-poll,MSFT0010:poll\n"),
    (b'\xef\xbb\xbf# mine\noptions  hidi2c\tquirks="1:2:poll, 3:4:overlap" dyndbg\n'
     b"options hidi2c \\\n quirks=ELAN1200:poll\r\n#options hidi2c quirks=x\noptions e quirks=1",
     "poll", "# mine\noptions  hidi2c dyndbg\n#options hidi2c quirks=x\noptions e quirks=1\n"
     "options hidi2c quirks=1:2:poll,3:4:overlap,ELAN1200:poll,MSFT0010:poll\n")])
def test_saved_quirks_are_merged(pad, before, names, after):
    if before:
        pad.put(CONF, before)
    pad.put(LIVE, "9:9:overlap")
    pad.run("quirk", "MSFT0010", names, "--save")
    assert pad.text(CONF) == after
    assert pad.text(LIVE) == f"9:9:overlap,MSFT0010:{names.replace(' ', '')}\n"
    assert os.listdir(pad.root / "etc/modprobe.d") == ["hidi2c-quirks.conf"]
    assert (pad.root / CONF).stat().st_mode & 0o777 == 0o644


@pytest.mark.parametrize("rules, word", [
    ("ELAN1200:pol", "pol"), ("poll", "DEVICE:NAME"), ("10000:1:poll", "10000:1"),
    ("ELAN:poll", "ELAN"), (",".join(["1:2:poll"] * 113), "longer")])
def test_an_invalid_list_is_never_saved(pad, rules, word):
    pad.put(CONF, f"options hidi2c quirks={rules}")
    assert word in pad.run("quirk", "MSFT0010", "overlap", "--save", code=6)
    assert pad.text(CONF) == f"options hidi2c quirks={rules}\n" and pad.text(LIVE) == "\n"


def test_twins_get_quirks_by_product(pad):
    pad.add(number=1, product="04F3:30AB")
    assert pad.json("quirk", "MSFT0010:01", "poll", "--save")["saved"] == "04f3:30ab:poll"


def test_removing_quirks_keeps_those_of_other_devices(pad):
    pad.put(CONF, "options hidi2c quirks=MSFT0010:poll,ELAN1200:poll,1234:5678:overlap")
    pad.add("ELAN1200", product="04F3:3045")
    pad.run("quirk", "MSFT0010", "--remove")
    assert pad.text(CONF) == "options hidi2c quirks=ELAN1200:poll\n"
    pad.run("quirk", "ELAN1200", "--remove")
    assert not (pad.root / CONF).exists()


def test_rival_settings_are_pointed_out(pad):
    pad.put("etc/modprobe.d/z.conf", "options hidi2c quirks=1:2:poll")
    pad.put("proc/cmdline", "ro hidi2c.quirks=1:2:poll")
    text = pad.run("quirk", "MSFT0010", "poll", "--save")
    assert text.count("Warning") == 2 and "z.conf" in text and "command line" in text


@pytest.mark.parametrize("tool", [
    "sbin/update-initramfs -uk all", "bin/dracut -f --regenerate-all", "bin/mkinitcpio -P"])
def test_changes_reach_the_initramfs(pad, tool):
    pad.add_program("usr/" + tool.split()[0])
    pad.json("quirk", "MSFT0010", "poll")
    pad.json("quirk", "MSFT0010", "poll", "--save")
    pad.json("quirk", "MSFT0010", "--remove")
    pad.override(REPORTS)
    pad.json("override", "MSFT0010", "--remove")
    assert pad.text("ran").splitlines() == [tool.partition("/")[2]] * 4
    assert not (pad.root / OVERRIDE).parent.exists()


def test_an_initramfs_that_was_not_refreshed_is_reported(pad):
    assert "NOT refreshed" in pad.override(REPORTS)
    pad.add_program("usr/bin/dracut", status=1)
    assert '"dracut -f --regenerate-all" failed' in pad.override(REPORTS, code=7)


def test_one_change_at_a_time(pad):
    with open(pad.root / "sys/bus/i2c/drivers_probe") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another hidi2cctl" in pad.override(REPORTS, code=7)
    assert not (pad.root / OVERRIDE).exists()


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


def test_install_and_uninstall(program, tmp_path):
    def make(target):
        run("make", target, f"TOOL={program}", f"DESTDIR={tmp_path}", cwd=ROOT)
        return sorted(str(p.relative_to(tmp_path)) for p in tmp_path.rglob("*") if p.is_file())

    assert make("install-tool") == [
        "usr/local/bin/hidi2cctl", "usr/local/sbin/hidi2cctl",
        "usr/local/share/bash-completion/completions/hidi2cctl",
        "usr/local/share/fish/vendor_completions.d/hidi2cctl.fish",
        "usr/local/share/man/man8/hidi2cctl.8", "usr/local/share/zsh/site-functions/_hidi2cctl"]
    assert make("uninstall-tool") == []
