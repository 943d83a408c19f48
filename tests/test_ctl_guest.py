# SPDX-License-Identifier: GPL-2.0
"""hidi2cctl in the simulated laptop, with the real drivers; and sysfs against its description."""

import json
import re

import pytest

from laptop import HidDescriptor, Node, parts
from laptop.host import BUILD, ROOT, run, stale
from laptop.model import SIM, Empty, Line

one_kernel = pytest.mark.kernels("newest")

MOUSE = bytes.fromhex("0501 0902 a101 0930 0931 1581 257f 7508 9502 8106 c0")
CONF = "/etc/modprobe.d/hidi2c-quirks.conf"
LIVE = "/sys/module/hidi2c/parameters/quirks"
EVIOCGRAB = 0x40044590
# Its input stays open, like a terminal's, and gets what is written to /tmp/keys.
ASKING = "mkfifo /tmp/keys; exec hidi2cctl try 0<>/tmp/keys"


@pytest.fixture(scope="module", autouse=True)
def program():
    """For a run of pytest alone; "make test" has built it."""
    with stale(BUILD / "hidi2cctl"):
        run("make", "hidi2cctl", f"TOOL={BUILD}/hidi2cctl", cwd=ROOT)


def ctl(laptop, arguments, code=0):
    result = laptop.run(f"hidi2cctl --json {arguments} 2>/dev/null")
    assert result.status == code, result.output
    return json.loads(result.output)


def ask(laptop):
    job = laptop.spawn(ASKING)
    laptop.wait_for(lambda: "type y" in job.output())
    return job


def assert_works(laptop, pad, driver):
    pad.wait_ready()
    assert pad.driver() == driver
    touchpad = pad.evdev()
    pad.model.stroke(3)
    laptop.sleep(0.2)
    assert touchpad.events()
    touchpad.close()


def test_the_reading_commands_on_a_working_device(laptop):
    # Without this flag, the kernel ignores a GpioInt's wish to wake the machine.
    laptop.write(f"{SIM}/low_power_s0", 1)
    pad = laptop.start(Node(hid='"MSFT0010"', hrv=2, sub='"INTL1234"', sharing="ExclusiveAndWake"))
    device, = ctl(laptop, "status")["devices"]
    assert device.items() >= dict(
        device=pad.name, driver="hidi2c", state="running", input="interrupt", wakeup="enabled",
        vid_pid="1234:5678", name=f"{pad.acpi_name} 1234:5678", quirks=[], failure=None).items()
    files = {path.rpartition("/")[2] for path in laptop.glob(f"{pad.sysfs}/hidi2c/*")}
    assert device["counters"] == {name: pad.count(name) for name in files - {
        "state", "input", "poll_reason", "quirks", "restart"}}

    device, = ctl(laptop, "ids")["devices"]
    assert device["hardware_ids"][0] == r"ACPI\Vid_MSFT&Pid_0010&Rev_0002"
    assert "HID_DEVICE_UP:000D_U:0005" in str(device["collections"])

    device, = ctl(laptop, "check")["devices"]
    values = {check["name"]: check["value"] for check in device["checks"]}
    assert values.items() >= {
        "_HRV": "0x0002", "_SUB": "INTL1234", "_CRS bus": "400000 Hz", "_DSM function 0": "0x03",
        "_DSM function 1": "0x0020", "wVendorID": "0x1234"}.items()


@one_kernel
def test_status_and_report_explain_refused_devices(laptop):
    laptop.plug(Node(slot=0, hid='"HSIM0100"', register="Buffer () { 0 }"))
    laptop.plug(Node(slot=1, hid='"HSIM0101"'), absent=1)
    laptop.plug(Node(slot=2, hid='"HSIM0102"'), hid_descriptor=bytes(HidDescriptor(bcd_version=0)))
    laptop.plug(Node(slot=3, hid='"HSIM0103"', crs=False))
    laptop.plug(Node(slot=4, hid='"HSIM0104"'), no_sentinel=1)
    assert {d["state"] for d in ctl(laptop, "status", 1)["devices"]} == {"unbound", "no-bus"}
    laptop.load(params="quirks=HSIM0101:single-try,HSIM0102:single-try,HSIM0104:single-try")
    laptop.sleep(6)

    assert [d["failure"] and (d["failure"]["step"], d["failure"]["reason"])
            for d in ctl(laptop, "status", 1)["devices"]] == [
        (1, "_DSM gives no register"), (2, "no acknowledge"), (2, "the descriptor is malformed"),
        None, (4, "no answer to RESET")]
    assert re.search(r"FAIL +bcdVersion +0x0000", laptop.run("hidi2cctl check HSIM0102").output)
    assert "] hidi2c i2c-HSIM0104:00: " in laptop.sh("hidi2cctl report")


@pytest.mark.kernels("newest", "6.1")
@pytest.mark.parametrize("switches, problem", [
    (dict(refuse_on_ms=1000), "failed-resume"),
    (dict(flood_us=1000, empty_read=Empty.ONES), "empty-flood")], ids=["refused", "flood"])
def test_status_names_what_killed_stock_in_sleep_and_try_mends_it(laptop, switches, problem):
    pad = laptop.start(driver="stock")
    laptop.allow_violations = True
    touchpad = pad.evdev()
    ctl(laptop, "status")
    pad.model.set(**switches)
    laptop.suspend()
    laptop.sleep(0.1)
    found = ctl(laptop, "status", 1)["devices"][0]["problem"]
    assert (found["id"], found["hidi2c_mends"]) == (problem, "yes")
    touchpad.close()

    laptop.sh(ctl(laptop, "doctor", 1)["next"] + " --yes")
    assert_works(laptop, pad, "hidi2c")
    ctl(laptop, "status")


@one_kernel
def test_status_sees_a_storm_that_logs_nothing(laptop):
    pad = laptop.start(driver="stock")
    pad.model.set(log=0, line=Line.STUCK)
    assert ctl(laptop, "status", 1)["devices"][0]["problem"]["id"] == "interrupt-storm"
    pad.model.set(line=Line.SOUND)


def watch(laptop, act):
    job = laptop.spawn("hidi2cctl --json watch --seconds 1 2>/tmp/live")
    laptop.sleep(0.2)
    act()
    result = job.wait()
    answer = json.loads(result.output)
    assert result.status == bool(answer["problem"])
    return answer


@one_kernel
@pytest.mark.parametrize("driver", ["stock", "hidi2c"])
def test_watch_says_where_input_stops(laptop, driver):
    pad = laptop.start(driver=driver)
    answer = watch(laptop, lambda: pad.model.stroke(10))
    assert (answer["stops_at"], answer["mode"]) == (None, "touchpad")
    assert answer["interrupts"] >= answer["reports"] >= 10 and answer["events"] >= 10
    assert f"reports {answer['reports']} in touchpad mode" in laptop.read("/tmp/live")
    assert watch(laptop, lambda: None)["stops_at"] == "interrupts"

    grabber = laptop.open("/dev/input/" + laptop.glob(
        f"{pad.hid_sysfs()}/input/input*/event*")[-1].rpartition("/")[2])
    grabber.ioctl(EVIOCGRAB, 1)
    assert watch(laptop, lambda: pad.model.stroke(10))["stops_at"] == "events"

    pad.model.set(bogus_length=2)
    assert watch(laptop, lambda: pad.model.stroke(10))["stops_at"] == "reports"


@one_kernel
def test_watch_sees_mouse_mode_and_a_missing_driver(laptop):
    pad = laptop.start(driver="stock")
    answer = watch(laptop, lambda: pad.model.do("forget", "stroke 10"))
    assert (answer["stops_at"], answer["problem"]["hidi2c_mends"]) == ("mode", "yes")
    pad.unbind()
    assert ctl(laptop, "watch", 1)["stops_at"] == "device"


@one_kernel
def test_watch_says_the_same_whichever_key_is_pressed(laptop):
    def press(key):
        job = laptop.spawn("hidi2cctl watch")
        laptop.sleep(0.1)
        keyboard.model.queue(bytes([0, key, 0, 0, 0, 0, 0]), bytes(7))
        return job.wait(timeout=4)

    laptop.model().describe(parts.keyboard())
    keyboard = laptop.start()
    first = press(4)
    assert first.status == 0 and "events 2" in first.output and first == press(22)


@one_kernel
def test_commands_without_a_device_pass_over_a_part_that_is_not_fitted(laptop):
    laptop.plug(Node(slot=2, hid='"AWAY0001"'), absent=1)
    laptop.model(1).describe(parts.keyboard())
    devices = [laptop.plug(Node(slot=1, hid='"HSIM0101"')), laptop.start(driver="stock")]
    assert [d["absent"] for d in ctl(laptop, "status")["devices"]] == [True, False, False]

    assert [d["driver"] for d in ctl(laptop, "try --yes")["devices"]] == ["hidi2c"] * 2
    assert ctl(laptop, "restart")["device"] == devices[1].name
    assert [d["absent"] for d in ctl(laptop, "status")["devices"]] == [True, False, False]
    ctl(laptop, "revert")
    assert [device.driver() for device in devices] == ["stock"] * 2


def test_try_and_revert(laptop):
    pad = laptop.start(driver="stock")
    assert ctl(laptop, "status")["devices"][0]["driver"] == "i2c_hid_acpi"
    ctl(laptop, "check", 5)
    ctl(laptop, "restart", 5)

    pad.model.set(min_sleep_ms=59)
    job = ask(laptop)
    laptop.sleep(18)
    ctl(laptop, "revert", 7)
    laptop.write("/tmp/keys", "\nY\n")
    assert job.wait().status == 0
    laptop.sleep(25)
    assert_works(laptop, pad, "hidi2c")

    laptop.unload("stock")
    assert ctl(laptop, "revert")["driver"] == "i2c_hid_acpi"
    assert_works(laptop, pad, "stock")
    assert ctl(laptop, "try --yes")["driver"] == "hidi2c"
    assert_works(laptop, pad, "hidi2c")


@one_kernel
def test_try_gives_the_device_back_unless_confirmed(laptop):
    pad = laptop.start(driver="stock")
    job = ask(laptop)
    laptop.sleep(19)
    assert pad.driver() == "hidi2c"
    assert job.wait(timeout=2).status == 8
    assert_works(laptop, pad, "stock")

    assert laptop.run("echo n | hidi2cctl try").status == 8
    assert laptop.run("hidi2cctl try <&-").status == 8
    assert_works(laptop, pad, "stock")


@one_kernel
@pytest.mark.parametrize("name", ["KILL", "HUP", "STOP"])
def test_try_gives_the_device_back_without_its_terminal(laptop, name):
    pad = laptop.start(driver="stock")
    job = ask(laptop)
    laptop.sh(f"kill -{name} -{job.pid}")
    laptop.sleep(21)
    assert_works(laptop, pad, "stock")


@one_kernel
def test_try_survives_the_end_of_the_session_in_mid_move(laptop):
    pad = laptop.start(driver="stock")
    laptop.load()
    job = laptop.spawn(ASKING)
    laptop.wait_for(lambda: pad.driver() is None)
    watchdog = laptop.read(f"/proc/{job.pid}/task/{job.pid}/children")
    job.kill()
    laptop.sh(f"kill -TERM {watchdog}")
    laptop.sleep(2)
    assert_works(laptop, pad, "stock")


@one_kernel
def test_try_gives_back_a_device_that_hidi2c_cannot_start(laptop):
    pad = laptop.start(driver="stock")
    # The wrong register: hidi2c tries for 10 s, and then lets go by itself.
    wrong = HidDescriptor.fitting(MOUSE, report_descriptor_register=0x77)
    laptop.allow_violations = True
    laptop.put_firmware("hidi2c/HSIM5678.hid-descriptor", bytes(wrong))
    answer = ctl(laptop, "try --yes", 1)
    assert answer["driver"] == "i2c_hid_acpi" and answer["failure"]["step"] == 5
    assert_works(laptop, pad, "stock")


@one_kernel
def test_try_gives_back_a_device_that_no_hid_driver_takes(laptop):
    pad = laptop.start(driver="stock")
    laptop.put_firmware("hidi2c/HSIM5678.report-descriptor", b"\xb4" + MOUSE)
    ctl(laptop, "try --yes", 1)
    assert_works(laptop, pad, "stock")


@one_kernel
def test_revert_gives_back_a_device_that_stock_cannot_drive(laptop):
    pad = laptop.start(Node(interrupt=None))
    assert ctl(laptop, "revert", 1)["driver"] == "hidi2c"
    assert_works(laptop, pad, "hidi2c")


@one_kernel
def test_try_moves_nothing_if_the_module_does_not_load(laptop):
    pad = laptop.start(driver="stock")
    hid = pad.hid_sysfs()
    laptop.sh(f"mkdir /etc/modprobe.d; echo install hidi2c false >{CONF}")
    assert "cannot load hidi2c" in ctl(laptop, "try --yes", 5)["error"]
    assert pad.hid_sysfs() == hid


@one_kernel
def test_restart(laptop):
    pad = laptop.start()
    ctl(laptop, "restart")
    assert pad.count("resets") == 2

    # The driver holds it back for a while after a write through hidraw.
    pad.hidraw().set("feature", bytes([3, 3]))
    ctl(laptop, "restart")
    assert pad.count("resets") == 3

    pad.model.set(absent=1)
    assert ctl(laptop, "restart", 1)["failure"]["reason"] == "no acknowledge"


@one_kernel
def test_a_saved_quirk_applies_now_and_at_the_next_load(laptop):
    pad = laptop.start()
    assert ctl(laptop, "quirk HSIM5678 overlap")["quirks"] == ["overlap"]
    ctl(laptop, "quirk 1234:5678 poll --save")
    assert pad.read("input") == "polling" and laptop.read(LIVE) == "HSIM5678:poll"

    laptop.unload()
    ctl(laptop, "quirk HSIM5678 slow-start", 5)
    ctl(laptop, "quirk HSIM5678 slow-start --save")
    ctl(laptop, "try --yes")
    assert pad.read("quirks") == "poll+slow-start"
    ctl(laptop, "quirk HSIM5678 --remove")
    assert laptop.read(LIVE) == "" and not laptop.exists(CONF)


@one_kernel
def test_the_tool_and_the_driver_agree_on_quirk_rules(laptop):
    pad = laptop.start()
    names = re.findall(r"[\w-]+", laptop.sh("hidi2cctl --help").partition("Quirks:")[2])
    assert names == ctl(laptop, f"quirk HSIM5678 {'+'.join(names)}")["quirks"]
    pad.write("quirks", "+".join(f"no-{name}" for name in names))

    laptop.sh("mkdir /etc/modprobe.d")
    for rules in ("0x4F3:*:NO-Poll,,", "1:2:poll + overlap", "A_CDEFG:poll", "ABCDEF:poll",
                  "A" * 15 + ":poll", "A" * 16 + ":poll", "*:1:poll", "1:2:3:poll", "1::poll",
                  "1:10000:poll", "1:2:", "1:2:po ll", "1:2:no-no-poll", "ABC-1234:poll",
                  "i2c-ELAN1200:00:poll", "ELAN1200:0a:poll", "ELAN1200:0:poll",
                  "i2c-ELAN1200:poll", "1-002c:poll", "1-2c:poll"):
        try:
            laptop.write(LIVE, rules)
            code = 0
        except OSError:
            code = 6
        laptop.write(CONF, f'options hidi2c quirks="{rules}"\n')
        ctl(laptop, "quirk HSIM5678 no-poll --save", code)


@one_kernel
def test_the_tool_and_the_driver_agree_on_overrides(laptop):
    pad = laptop.start()
    sound = HidDescriptor.parse(bytes.fromhex(pad.fact("hid_descriptor")))
    full = MOUSE + b"\x14" * (4096 - len(MOUSE))
    samples = [("report", data) for data in (
        MOUSE, full, full + b"\x14", MOUSE[:-1], MOUSE + b"\xc0", MOUSE + b"\x05", MOUSE[:4],
        MOUSE + b"\xfe\0\0")] + [("hid", data) for data in (
            bytes(sound), bytes(sound) + b"\0", b"\x1e\0\0\2" + bytes(sound)[4:])]
    for kind, data in samples:
        name = f"hidi2c/HSIM5678.{kind}-descriptor"
        laptop.write("/tmp/file", data)
        accepted = laptop.run("hidi2cctl override HSIM5678 /tmp/file").status == 0
        if not accepted:
            laptop.put_firmware(name, data)
        pad.unbind()
        pad.bind()
        assert ("using" if accepted else "ignoring") in laptop.dmesg(name)[-1], data.hex()
        if accepted and kind == "report":
            assert laptop.read_bytes(f"{pad.hid_sysfs()}/report_descriptor") == data
        ctl(laptop, "override HSIM5678 --remove")


@one_kernel
def test_the_tool_and_the_driver_agree_on_the_name_of_a_prp0001_node(laptop):
    pad = laptop.start(Node(hid='"PRP0001"', cid=None, extra="""Name (_DSD, Package () {
        ToUUID ("daffd814-6eba-4d8c-8a91-bc9bbf4aa301"), Package () {
            Package () { "compatible", "hid-over-i2c" }, Package () { "hid-descr-addr", 32 } } })
        """))
    ctl(laptop, "quirk PRP0001 poll --save")
    ctl(laptop, "override PRP0001 wProductID=0x1111")
    pad.unbind()
    ctl(laptop, "try --yes")
    device, = ctl(laptop, "status")["devices"]
    assert (device["quirks"], device["vid_pid"]) == (["poll"], "1234:1111")


@one_kernel
def test_anyone_may_look_and_only_root_may_change(laptop):
    laptop.start()
    laptop.write("/etc/passwd", "user:x:1000:1000::/:/bin/sh\n")
    laptop.write("/tmp/file", MOUSE)
    for command, code in (("status", 0), ("check", 0), ("report", 0), ("doctor", 0),
                          ("watch", 4), ("revert", 4), ("restart", 4),
                          ("quirk HSIM5678 poll", 4), ("override HSIM5678 /tmp/file", 4)):
        result = laptop.run(f"su user -c 'hidi2cctl {command}'")
        assert result.status == code, result.output
    laptop.sh("rm /etc/passwd")


@one_kernel
def test_sysfs_is_as_documented(laptop):
    pad = laptop.start()
    pages = "".join(path.read_text() for path in (ROOT / "Documentation/ABI").rglob("sysfs-*"))
    described = {path.replace("<device>", pad.name)
                 for path in re.findall(r"^What:\s+(\S+)", pages, re.M)}
    listing = laptop.sh(f"stat -c '%n %u %a' {pad.sysfs}/hidi2c/* /sys/kernel/hidi2c/{pad.name}/* "
                        "/sys/module/hidi2c/parameters/*")
    files = {path: (int(user), int(mode, 8))
             for path, user, mode in map(str.split, listing.splitlines())}
    assert set(files) == described
    for path, (user, mode) in files.items():
        assert user == 0 and not mode & 0o022, path
        assert not mode & 0o400 or "\n" not in laptop.read(path), path
