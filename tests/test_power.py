# SPDX-License-Identifier: GPL-2.0
"""Sleep, hibernation, wake-up, removal and shutdown, as the device and its firmware see them."""

import re

import pytest

from laptop import GuestDied, Node
from trials import (BOTH_KERNELS, COMMANDS, GIVE_UP_SECONDS, TOUCH, TRACING, WAKER, allow_wake_up,
                    commands, pass_through_sleep, recoveries, sleep_for_real, wire, works)

pytestmark = pytest.mark.kernels(*BOTH_KERNELS)

START = ["_DSM", "ON", "RESET", "ON"]
STUCK = 3


@pytest.mark.parametrize("node, down, up", [
    (Node(), [], []),
    (Node(power_methods=True), ["_PS3"], ["_PS0"]),
], ids=["plain", "methods"])
def test_suspend_sends_sleep_and_resume_sends_on(laptop, node, down, up):
    pad = laptop.start(node, sleep_forgets=1)
    hid = pad.hid_sysfs()
    for _ in range(2):
        pad.model.clear_log()
        pass_through_sleep(laptop)
        pad.wait_ready()
        assert commands(pad) == ["SLEEP", *down, *up, "ON"]
        assert pad.hid_sysfs() == hid and works(pad)
    assert (recoveries(pad), pad.model.status()["unasked_reads"]) == ([], 0)


@pytest.mark.kernels("newest")
def test_a_pad_that_firmware_cuts_off_in_sleep_comes_back(laptop):
    laptop.reusable = False  # Linux does not survive unloading a table with a power resource.
    pad = laptop.start(Node(power_methods=True, power_resource=True, extra="Name (_S0W, 4)"),
                       boots_at_ps0=1)
    hid = pad.hid_sysfs()
    pad.model.clear_log()
    pass_through_sleep(laptop)
    laptop.sleep(0.5)
    assert commands(pad) == ["SLEEP", "_PS3", "_OFF", "_ON", "_PS0", "ON"]
    assert pad.hid_sysfs() == hid and works(pad)


def test_a_device_that_refuses_sleep_does_not_stop_the_suspend(laptop):
    pad = laptop.start()
    pad.model.set(absent=1)
    laptop.suspend()
    pad.model.set(absent=0)
    pad.wait_ready()
    assert works(pad)


def test_no_device_holds_up_the_resume(laptop):
    pad = laptop.start(params="quirks=1234:5678:late-resume")
    laptop.suspend()
    assert (pad.state(), pad.model.status()["asleep"]) == ("waking", 1)
    pad.wait_ready()
    assert works(pad)


@pytest.mark.parametrize("how", ["rebind", "reload"])
def test_removal_sends_sleep_and_the_next_bind_resets(laptop, how):
    pad = laptop.start()
    leave, come = (pad.unbind, pad.bind) if how == "rebind" else (laptop.unload, laptop.load)
    assert commands(pad) == START
    pad.model.clear_log()
    leave()
    laptop.sleep(5)
    assert wire(pad)[-1] == "SLEEP" and commands(pad) == ["SLEEP"] and not pad.hid_sysfs()
    assert pad.acpi_name not in laptop.read("/proc/interrupts")
    come()
    pad.wait_ready()
    assert commands(pad) == ["SLEEP", *START] and works(pad)


@pytest.mark.parametrize("fault", [{"absent": 1}, {"reset_us": 900_000}, {"no_sentinel": 1}],
                         ids=lambda fault: next(iter(fault)))
def test_suspend_during_start_up(laptop, fault):
    pad = laptop.plug(**fault)
    laptop.load()
    assert pad.state() == "starting"
    assert sleep_for_real(laptop, 3) and longest_silence(pad) > 2.5
    pad.model.set(absent=0)
    pad.wait_ready()
    assert works(pad)


def longest_silence(pad):
    times = [entry.time for entry in pad.model.log()] + [pad.guest.now()]
    return max(later - earlier for earlier, later in zip(times, times[1:]))


def test_suspend_does_not_save_a_part_that_is_not_fitted(laptop):
    pad = laptop.plug(absent=1)
    laptop.load()
    laptop.sleep(5)
    laptop.suspend()
    laptop.sleep(GIVE_UP_SECONDS)
    assert pad.driver() is None


@pytest.mark.parametrize("quirks, habit", [
    ("no-poll", {}),
    ("slow-start", {"deaf_ms": 55}),
    ("late-resume", {"min_sleep_ms": 1400}),
    ("reset-on-resume", {"reset_us": 300_000}),
    ("no-poll", {"refuse_on_ms": 500}),
], ids=["sound", "settling", "waiting", "resetting", "retrying"])
def test_suspend_during_wake_up(laptop, quirks, habit):
    pad = laptop.start(params=f"quirks=1234:5678:{quirks}", sleep_forgets=1, **habit)
    hid = pad.hid_sysfs()
    for pause in (0, 0.001, 0.02, 0.07):
        laptop.suspend()
        laptop.sleep(pause)
    pad.wait_ready()
    assert pad.hid_sysfs() == hid and works(pad)


@pytest.mark.parametrize("wakeup", ["enabled", "disabled"])
def test_the_line_is_armed_as_power_wakeup_says(laptop, wakeup):
    allow_wake_up(laptop)
    pad, other = laptop.start(WAKER), laptop.start(Node(slot=1))
    assert laptop.read(f"{pad.sysfs}/power/wakeup") == "enabled"
    assert not laptop.exists(f"{other.sysfs}/power/wakeup")
    laptop.write(f"{pad.sysfs}/power/wakeup", wakeup)
    pass_through_sleep(laptop)
    assert [p.model.status()["wake_armings"] for p in (pad, other)] == [wakeup == "enabled", 0]
    pad.wait_ready()
    assert works(pad)


def test_a_stuck_line_is_not_armed_until_it_is_sound_again(laptop):
    allow_wake_up(laptop)
    pad = laptop.start(WAKER)
    pad.evdev()
    pad.model.set(line=STUCK, log=0)
    laptop.wait_for(lambda: pad.read("poll_reason") == "stuck-line")
    for pause in (0, 0.1, 2, 0.5):
        laptop.sleep(pause)
        pass_through_sleep(laptop)
    assert pad.model.status()["wake_armings"] == 0
    pad.model.set(line=0)
    laptop.sleep(10)
    pass_through_sleep(laptop)
    assert pad.model.status()["wake_armings"] == 1


@pytest.mark.parametrize("wakeup", ["enabled", "disabled"])
def test_a_touch_wakes_the_machine_if_allowed(laptop, wakeup):
    allow_wake_up(laptop)
    pad = laptop.start(WAKER)
    laptop.write(f"{pad.sysfs}/power/wakeup", wakeup)
    pad.model.do(f"script 2000000 {TOUCH}", "play")
    assert sleep_for_real(laptop, 10) == (wakeup == "disabled")
    pad.wait_ready()
    # The touch that was waiting is read, not lost.
    assert pad.count("reports") == 1
    assert works(pad)


def test_input_counts_as_a_wake_event(laptop):
    allow_wake_up(laptop)
    pad = laptop.start(WAKER)
    assert works(pad)
    assert int(laptop.read(f"{pad.sysfs}/power/wakeup_active_count")) == 6


@pytest.mark.kernels("6.1", "checked")
def test_shutdown_sends_sleep_and_ends_in_d3cold(laptop):
    """Only D3cold turns off a resource that _PR3 lists."""
    # Linux does not survive unloading a table with a power resource, so all of that is here.
    laptop.reusable = False
    pads = [laptop.start(Node(slot=slot, power_methods=True, power_resource=True), **switches)
            for slot, switches in enumerate([{}, {"vendor": 0x0488, "product": 0x1063}])]
    assert commands(pads[0]).index("_ON") < commands(pads[0]).index("_DSM")
    pads.append(laptop.plug(Node(slot=2, power_methods=True, power_resource=True), no_sentinel=1))
    assert laptop.wait_for(pads[2].state) == "starting"
    for pad in pads:
        pad.model.do("clear_log", "log_at_shutdown 1")
    pads[0].model.stroke(1000)
    with pytest.raises(GuestDied):
        laptop.sh("poweroff -f")
    console = laptop.console()
    assert "Power down" in console
    for slot in range(len(pads)):
        last = re.findall(rf"hidsim {slot}: \d+ (?!ready)(.*)", console)[-3:]
        assert [COMMANDS.get(text, text) for text in last] == ["SLEEP", "_PS3", "_OFF"]


@pytest.mark.kernels("newest")
def test_restore_from_hibernation_runs_dsm_before_any_transfer(laptop):
    """With test_resume, the kernel writes its image and restores it at once; 6.1 cannot."""
    laptop.reusable = False
    pad = laptop.start(Node(power_methods=True), sleep_forgets=1)
    hid = pad.hid_sysfs()
    laptop.sh("busybox modprobe brd rd_nr=1 rd_size=262144 && mkswap /dev/ram0 && swapon /dev/ram0")
    laptop.write("/sys/power/resume", "1:0")
    laptop.write("/sys/power/disk", "test_resume")
    pad.model.clear_log()
    laptop.write("/sys/power/state", "disk")
    pad.wait_ready()
    # The model is part of the image, so its log goes from the freeze straight to the restore.
    assert [text for text in wire(pad)[wire(pad).index("SLEEP"):] if text != "_PS0"][:3] == [
        "SLEEP", "_DSM", "ON"]
    assert pad.hid_sysfs() == hid and works(pad)


def test_tracepoints_tell_the_story(laptop):
    laptop.load()
    laptop.write(f"{TRACING}/trace", "")
    laptop.write(f"{TRACING}/events/hidi2c/enable", 1)
    pad = laptop.start(fail_count=4)
    laptop.suspend()
    pad.wait_ready()
    pad.write("restart", 1)
    laptop.write(f"{TRACING}/events/hidi2c/enable", 0)
    assert re.findall(rf"hidi2c_\w+: dev={pad.name} (.*)", laptop.read(f"{TRACING}/trace")) == [
        "step=1 error=0", "step=2 error=-121", "cause=start rung=4",
        *(f"step={step} error=0" for step in (2, 3, 4, 5)), "state=running",
        "state=suspended", "state=waking", "step=3 error=0", "state=running",
        "cause=restart rung=5", "state=recovering",
        *(f"step={step} error=0" for step in (2, 3, 4, 5)), "state=running"]
