# SPDX-License-Identifier: GPL-2.0
"""What healing may do, what it must leave alone, and when it gives up."""

import errno

import pytest

from laptop import ALWAYS, Node, parts
from laptop.evdev import ABS_MT_TRACKING_ID, BTN_LEFT, BTN_TOUCH, EV_ABS, EV_KEY
from laptop.faults import DAMAGE, DEAD, HAPTICS, STUCK, stroke
from trials import ALL_KERNELS, commands, logged, recoveries, works

KEY_A, KEY_LEFTSHIFT = 30, 42
SHIFT_A = bytes([0x02, 0x04, 0, 0, 0, 0, 0])
PRESSED_TOUCH = bytes.fromhex("02 03 c800 6400 0000 01 01")
MOUSE_MOVE = bytes([1, 0, 1, 0])


def start_keyboard(laptop, **switches):
    laptop.model().describe(parts.keyboard())
    keyboard = laptop.start(**switches)
    return keyboard, keyboard.evdev("")


@pytest.mark.kernels(*ALL_KERNELS)
@pytest.mark.parametrize("node", [Node(), Node(trigger="Edge")], ids=["level", "edge"])
def test_a_sound_device_sees_one_reset_no_unasked_read_and_no_idle_transfer(laptop, node):
    pad = laptop.start(node)
    assert works(pad)
    laptop.sleep(0.1)
    before = pad.model.status()["transfers"]
    laptop.sleep(60)
    assert pad.model.status()["transfers"] == before
    laptop.suspend()
    pad.wait_ready()
    assert works(pad)

    status = pad.model.status()
    assert (status["resets"], status["unasked_reads"], status["lost"]) == (1, 0, 0)
    assert commands(pad) == ["_DSM", "ON", "RESET", "ON", "SLEEP", "ON"]
    assert (recoveries(pad), logged(laptop, pad)) == ([], [])


def test_a_reset_that_takes_most_of_a_second_is_not_repeated(laptop):
    pad = laptop.start(reset_us=900_000, blank_in_reset=1)
    assert works(pad)
    assert (pad.model.status()["resets"], recoveries(pad)) == (1, [])


@pytest.mark.parametrize("node, reset_us", [
    (Node(interrupt=None), 400_000), (Node(), 3_000_000)], ids=["polled", "late-sentinel"])
def test_a_device_that_is_mute_while_it_resets_gets_time_to_finish(laptop, node, reset_us):
    pad = laptop.plug(node, reset_us=reset_us, mute_in_reset=1, log=0)
    laptop.load()
    laptop.sleep(9)
    assert (pad.driver(), pad.model.status()["resets"]) == ("hidi2c", 1)
    assert works(pad)


def test_a_report_that_crosses_reset_on_the_wire_does_not_pass_for_the_sentinel(laptop):
    """Its interrupt reads as 0, since the device has dropped the report by then."""
    pad = laptop.start(bus_khz=100, report_us=1811, reset_us=70_000, log=0)
    for phase in range(20):
        pad.model.stroke(100)
        laptop.sleep(phase * 0.0001)
        pad.write("restart", 1)
        laptop.sleep(0.5)
    assert (recoveries(pad), pad.model.status()["resets"]) == (["restart"], 21)


@pytest.mark.parametrize("length", [2, 0xffff, 2141, 1])
def test_stray_frames_are_counted_and_dropped(laptop, length):
    counter = {2: "bare_frames", 0xffff: "empty_reads"}.get(length, "bad_lengths")
    pad = laptop.start(stray_every=1, stray_length=length)
    before = pad.count(counter)
    assert stroke(pad, pad.evdev(), 299) == list(range(299))
    assert pad.count(counter) - before == 300
    assert (pad.model.status()["resets"], recoveries(pad), logged(laptop, pad)) == (1, [], [])


def test_modes_come_back_after_each_of_many_self_resets(laptop):
    pad = laptop.start(log=0)
    touchpad = pad.evdev()
    for _ in range(20):
        pad.model.do("self_reset")
        laptop.sleep(0.15)
        assert stroke(pad, touchpad, 5) == list(range(1, 5))
    assert (pad.count("recoveries_self_reset"), pad.model.status()["resets"]) == (20, 1)
    assert (pad.count("recoveries_mouse_mode"), len(logged(laptop, pad))) == (20, 1)


def test_a_pointing_stick_is_soon_left_alone(laptop):
    pad = laptop.start(log=0)
    mouse = pad.evdev("Mouse")
    pad.model.play((time, MOUSE_MOVE) for time in range(0, 2_000_000, 20_000))
    laptop.sleep(2.1)
    assert pad.count("recoveries_mouse_mode") == 3
    assert sum(event.value for event in mouse.events() if event.type == 2) == 100


def test_a_pad_that_was_taken_for_a_stick_is_healed_again_after_the_next_sleep(laptop):
    pad = laptop.start(log=0)
    touchpad = pad.evdev()
    pad.model.play((time, MOUSE_MOVE) for time in range(0, 1_000_000, 20_000))
    laptop.sleep(1.1)
    laptop.suspend()
    pad.wait_ready()
    assert works(pad)
    laptop.sleep(2)
    pad.model.do("forget")
    assert stroke(pad, touchpad, 10) == list(range(1, 10))


def test_mouse_mode_that_the_user_chose_is_kept(laptop):
    pad = laptop.start()
    hidraw = pad.hidraw()
    hidraw.set("feature", bytes([3, 0]))
    laptop.sleep(3)
    assert not works(pad)
    assert (pad.model.status()["mode"], recoveries(pad)) == (0, [])


@pytest.mark.kernels("newest", "6.1")
@pytest.mark.parametrize("fault", ["restart", "bus_down"])
def test_the_ladder_releases_keys_and_their_next_press_arrives(laptop, fault):
    keyboard, keys = start_keyboard(laptop, log=0)
    keyboard.model.queue(SHIFT_A)
    laptop.sleep(0.05)
    if fault == "bus_down":
        keyboard.model.do("bus_down 32000", "queue " + bytes(7).hex())
        laptop.sleep(29)
    assert keys.keys_held() == {KEY_LEFTSHIFT, KEY_A}
    if fault == "restart":
        keyboard.write("restart", 1)
    laptop.sleep(2)
    assert not keys.keys_held()

    laptop.sleep(2)
    keys.events()
    keyboard.model.queue(SHIFT_A)
    laptop.sleep(0.05)
    assert {(EV_KEY, KEY_LEFTSHIFT, 1), (EV_KEY, KEY_A, 1)} <= {e[1:] for e in keys.events()}


def test_restart_releases_a_touch_and_keeps_the_input_node(laptop):
    pad = laptop.start()
    other = laptop.start(Node(slot=1))
    touchpad = pad.evdev()
    pad.model.queue(PRESSED_TOUCH)
    laptop.sleep(0.005)
    assert {BTN_LEFT, BTN_TOUCH} <= touchpad.keys_held()
    pad.model.clear_log()

    pad.write("restart", "1\n")
    assert pad.state() == "running"
    assert not touchpad.keys_held()
    assert (EV_ABS, ABS_MT_TRACKING_ID, -1) in [event[1:] for event in touchpad.events()]
    assert commands(pad) == ["_DSM", "ON", "RESET", "ON"]
    assert stroke(pad, touchpad, 10) == list(range(10))
    assert (recoveries(pad), other.model.status()["resets"]) == (["restart"], 1)
    with pytest.raises(OSError) as refusal:
        pad.write("restart", "2")
    assert refusal.value.errno == errno.EINVAL


def test_restart_replaces_the_hid_device_if_the_descriptors_changed(laptop):
    pad = laptop.start()
    pad.model.set(product=0x9999)
    pad.write("restart", 1)
    pad.wait_ready()
    assert ":1234:9999." in pad.hid_sysfs()
    assert works(pad)


def test_requests_fail_while_tries_do_and_the_log_says_why(laptop):
    pad = laptop.start()
    hidraw = pad.hidraw()
    pad.model.do("bus_down 3000")
    pad.write("restart", 1)
    assert pad.state() == "recovering"
    with pytest.raises(OSError) as refusal:
        hidraw.get("feature", 5, 2)
    assert refusal.value.errno == errno.ESHUTDOWN
    laptop.sleep(2)
    assert (pad.fact("failed_step"), pad.fact("reason")) == ("3", "no acknowledge")
    assert ["no acknowledge" in line for line in logged(laptop, pad)] == [True]

    pad.wait_ready()
    assert hidraw.get("feature", 5, 2) == bytes([5, 5])


def test_a_hidraw_write_that_fails_is_not_repeated(laptop):
    pad = laptop.start()
    hidraw = pad.hidraw()
    before = pad.model.status()["sets"]
    pad.model.set(refuse_writes=1)
    with pytest.raises(OSError):
        hidraw.set("feature", HAPTICS)
    laptop.sleep(6)
    assert pad.model.status()["sets"] == before + 1


def test_a_write_that_is_always_refused_starts_no_loop(laptop):
    pad = laptop.start(refuse_writes=ALWAYS)
    laptop.sleep(2)
    before = pad.model.status()["transfers"]
    laptop.sleep(30)
    assert (pad.model.status()["transfers"], pad.model.status()["resets"]) == (before, 1)
    assert pad.count("recoveries_lost_write") == 4


@pytest.mark.parametrize("fault", ["self_reset", "forget", "line 2", f"line {STUCK}"])
def test_single_try_heals_nothing(laptop, fault):
    pad = laptop.start(params="quirks=1234:5678:single-try", log=0)
    laptop.sleep(0.3)
    pad.evdev()
    pad.model.do(fault)
    laptop.sleep(1)
    assert not works(pad)
    laptop.sleep(3)
    assert not works(pad)
    assert (recoveries(pad), pad.count("polls"), pad.model.status()["power_ons"]) == ([], 0, 2)


@pytest.mark.parametrize("switches, step, reason", [
    ({"fail_count": 1}, "2", "no acknowledge"), ({"line": DEAD}, "4", "no answer to RESET")])
def test_single_try_tries_once(laptop, switches, step, reason):
    pad = laptop.plug(**switches)
    laptop.load(params="quirks=HSIM5678:single-try")
    laptop.sleep(6)
    assert (pad.driver(), pad.fact("failed_step"), pad.fact("reason")) == (None, step, reason)
    assert len(logged(laptop, pad)) == 1


def test_after_a_failed_single_try_at_resume_restart_still_works(laptop):
    pad = laptop.start(params="quirks=HSIM5678:single-try", refuse_on_ms=500)
    laptop.suspend()
    laptop.sleep(2)
    assert (pad.state(), pad.fact("failed_step")) == ("failed", "3")
    pad.model.set(refuse_on_ms=0)
    pad.write("restart", 1)
    assert works(pad)


@pytest.mark.kernels("newest", "6.1")
@pytest.mark.parametrize("switches", [{"absent": 1}, {"hid_damage": 1, "damage_count": 1000}],
                         ids=["silent", "no descriptor"])
def test_a_driver_loaded_later_gets_what_never_answered(laptop, switches):
    pad = laptop.plug(**switches)
    laptop.load()
    laptop.sleep(15)
    transfers = pad.model.status()["transfers"]
    assert pad.driver() is None and len(logged(laptop, pad)) == 1
    laptop.sleep(60)
    assert pad.model.status()["transfers"] == transfers

    pad.model.set(absent=0, damage_count=0)
    laptop.load("stock")
    pad.wait_ready()
    assert pad.driver() == "stock"


def test_a_controller_that_times_out_keeps_a_slow_retry(laptop):
    pad = laptop.plug(bus_error=errno.ETIMEDOUT, bus_down=3_600_000)
    laptop.load()
    laptop.sleep(1200)
    before = pad.model.status()["transfers"]
    laptop.sleep(125)
    assert pad.model.status()["transfers"] - before in (3, 4)
    assert pad.state() == "starting"
    assert ["controller timed out" in line for line in logged(laptop, pad)] == [True]

    pad.model.set(bus_down=0)
    pad.wait_ready(timeout=35)
    assert works(pad)


@pytest.mark.parametrize("switches", [{"absent": 1}, {"no_sentinel": 1}], ids=["absent", "waiting"])
def test_load_suspend_and_unload_do_not_wait_for_the_retries(laptop, switches):
    pad = laptop.plug(**switches)
    laptop.load()
    assert pad.state() == "starting"
    laptop.suspend()
    laptop.sleep(0.2)
    assert pad.state() == "starting"
    laptop.unload()
    assert pad.model.status()["report_descriptor_reads"] == 0


def test_a_power_on_that_is_refused_for_a_second_earns_no_reset(laptop):
    pad = laptop.start(refuse_on_ms=1000)
    laptop.suspend()
    pad.wait_ready()
    assert works(pad) and pad.model.status()["resets"] == 1


def test_a_trickle_of_interrupts_with_no_data_is_only_dropped(laptop):
    pad = laptop.start(log=0)
    for _ in range(60):
        pad.model.do("frame ffff")
        laptop.sleep(0.05)
    assert (recoveries(pad), pad.read("input")) == ([], "interrupt")


def test_a_bad_descriptor_does_not_replace_a_working_hid_device(laptop):
    pad = laptop.start()
    hid = pad.hid_sysfs()
    pad.model.set(report_damage=DAMAGE["short"], damage_count=8)
    pad.write("restart", 1)
    pad.wait_ready()
    assert pad.hid_sysfs() == hid and works(pad)


def test_a_hid_driver_whose_probe_met_a_bus_error_is_probed_again(laptop):
    laptop.modprobe("hid-elan")
    laptop.model().describe(
        parts.mouse(1) + parts.vendor_reports(("input", 0x5d, 31), ("feature", 0x0d, 4)),
        vendor=0x04f3, product=0x0401)
    pad = laptop.start(refuse_writes=2)
    assert (pad.hid_driver(), recoveries(pad)) == ("elan", ["start"])
