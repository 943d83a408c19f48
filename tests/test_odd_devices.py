# SPDX-License-Identifier: GPL-2.0
"""Devices that work under stock, though they show the signs of a fault. Each must work the same."""

import pytest

from laptop import VENDOR_PART, Empty, Node, parts
from laptop.evdev import BTN_LEFT, EV_KEY
from laptop.faults import HAPTICS
from laptop.parity import under_both
from trials import TRACING, works

pytestmark = pytest.mark.kernels("newest", "6.12", "6.1")

A, B, BACKSPACE = 0x04, 0x05, 0x2a
KEY_A, KEY_B, KEY_BACKSPACE, KEY_LEFTSHIFT = 30, 48, 14, 42
STICK = bytes([1, 0, 1, 0])
# A finger that moves along
TOUCHES = [bytes([2, 3, x, 1, 0, 1, 0, 0, 1, 0]) for x in range(4)]


def keys(*usages, modifiers=0, number=0):
    return bytes([number] * bool(number) + [modifiers, *usages]).ljust(7 + bool(number), b"\0")


def changes(evdev, code=None):
    """Presses and releases, without the input core's repeats."""
    return [(event.code, event.value) for event in evdev.events()
            if event.type == EV_KEY and event.value < 2 and code in (None, event.code)]


def commands_in(device, use):
    """What `use` returns, and the RESETs, power-ons and writes meanwhile."""
    before = device.model.status()
    result = use()
    after = device.model.status()
    return result, [after[name] - before[name] for name in ("resets", "power_ons", "sets")]


def alike(laptop, device, observe):
    stock, ours = under_both(laptop, [device], observe)
    assert ours == stock
    return ours


@pytest.mark.parametrize("habit, reports, events", [
    ([], [keys(A), None, keys(A, B), keys()], [(KEY_A, 1), (KEY_B, 1), (KEY_A, 0), (KEY_B, 0)]),
    (["release_us 4000"], [keys(BACKSPACE)], [(KEY_BACKSPACE, 1)]),
    ([f"empty_read {Empty.ONES:d}", "every 8 empty"], [keys(modifiers=2)], [(KEY_LEFTSHIFT, 1)]),
], ids=["a length of 0", "slow to release", "0xffff at 125 Hz"])
def test_a_keyboard_types_what_was_typed(laptop, habit, reports, events):
    laptop.model().describe(parts.keyboard())
    keyboard = laptop.plug(log=0)

    def type_them(evdev):
        keyboard.model.do(*habit)
        for report in reports:
            keyboard.model.do(f"queue {report.hex()}" if report else "frame 0000")
            laptop.sleep(0.2)
        laptop.sleep(2)
        keyboard.model.do("no_cues", "release_us 0")
        return changes(evdev)

    def observe():
        evdev = keyboard.evdev("")
        return commands_in(keyboard, lambda: type_them(evdev))

    assert alike(laptop, keyboard, observe) == (events, [0, 0, 0])


def test_a_keyboard_with_a_wheel_keeps_its_nodes_after_a_length_of_0(laptop):
    laptop.model().describe(parts.keyboard(1) + parts.wheel(2))
    keyboard = laptop.plug()

    def observe():
        evdev = keyboard.evdevs()[0]
        keyboard.model.do("frame 0000")
        laptop.sleep(0.5)
        keyboard.model.queue(keys(A, number=1))
        laptop.sleep(0.1)
        return evdev.keys_held()

    assert alike(laptop, keyboard, observe) == {KEY_A}


@pytest.mark.parametrize("habit", ["whenever mode after 3 empty", f"every 30 queue {STICK.hex()}"],
                         ids=["empty interrupt after its mode", "pointing stick"])
def test_a_drag_is_one_click(laptop, habit):
    pad = laptop.plug(button=1, log=0)
    pad.model.do(habit)

    def observe():
        touchpad = pad.evdev()
        laptop.sleep(0.5)
        pad.model.stroke(120)
        laptop.sleep(1.2)
        return changes(touchpad, BTN_LEFT), commands_in(pad, lambda: laptop.sleep(1))[1]

    assert alike(laptop, pad, observe) == ([(BTN_LEFT, 1), (BTN_LEFT, 0)], [0, 0, 0])


def test_a_pad_that_repeats_itself_and_sends_empty_frames_gives_no_report_twice(laptop):
    pad = laptop.plug(empty_read=Empty.REPEAT, stray_every=2, stray_length=0, log=0)

    def observe():
        pad.evdev()
        hidraw = pad.hidraw()
        for report in TOUCHES:
            pad.model.queue(report)
            laptop.sleep(0.3)
        return hidraw.reports()

    assert alike(laptop, pad, observe) == TOUCHES


def test_a_hid_driver_that_the_user_unbound_stays_unbound(laptop):
    pad = laptop.plug(Node(rail="methods"), boot_sentinel=1)

    def observe():
        pad.unbind_hid()
        laptop.suspend()
        laptop.sleep(1)
        return pad.hid_driver()

    assert alike(laptop, pad, observe) is None


def test_a_chip_that_erases_its_flash_is_sent_nothing(laptop):
    """Not beside stock, whose reads back to back take the emulator minutes."""
    pad = laptop.start(log=0)
    pad.hidraw().set("feature", HAPTICS)
    laptop.write(f"{TRACING}/trace", "")
    laptop.write(f"{TRACING}/events/i2c/i2c_write/enable", 1)
    pad.model.do("self_reset", "bus_down 8000")
    laptop.sleep(10)
    laptop.write(f"{TRACING}/events/enable", 0)
    assert pad.count("recoveries_bus") == 1
    assert "i2c_write" not in laptop.read(f"{TRACING}/trace")


def test_a_tool_on_i2c_dev_has_the_bus_to_itself(laptop):
    laptop.modprobe("i2c-dev")
    pad = laptop.plug(vendor_register=0x300, log=0)

    def flash(tool):
        for page in range(30):
            tool.write(bytes([0x00, 0x03, page]))
            if page == 5:
                pad.model.do("self_reset")
            laptop.sleep(0.01)

    def observe():
        pad.evdev()
        return commands_in(pad, lambda: flash(pad.i2c_dev()))[1]

    assert alike(laptop, pad, observe) == [0, 0, 0]


def test_reserved_bytes_that_vary_do_not_count(laptop):
    pad = laptop.start(noisy_reserved=1, log=0)
    pad.model.do("when wake bus_down 7000")
    laptop.suspend()
    laptop.sleep(1)
    laptop.suspend()
    pad.wait_ready(10)
    assert works(pad)
    pad.write("restart", 1)
    assert works(pad)


def test_a_device_with_no_sentinel_is_read_once_a_second_until_it_interrupts(laptop):
    pad = laptop.start(no_sentinel=1, log=0)
    pad.evdev()
    for reads in (10, 0):
        laptop.sleep(0.5)
        before = pad.model.status()["transfers"]
        laptop.sleep(10)
        assert pad.model.status()["transfers"] - before == reads
        assert works(pad)


@pytest.mark.parametrize("polarity", ["ActiveBoth", "ActiveLow"])
def test_an_edge_line_that_is_released_late_is_silent_when_idle(laptop, polarity):
    pad = laptop.plug(Node(trigger="Edge", polarity=polarity), release_us=150, log=0)

    def observe():
        pad.evdev()
        arrived = works(pad)
        before = pad.model.status()["transfers"]
        laptop.sleep(3)
        return arrived, pad.model.status()["transfers"] - before

    assert alike(laptop, pad, observe) == (True, 0)


def test_a_part_that_only_its_own_driver_can_power_goes_to_that(laptop):
    part = laptop.plug(Node(hid=VENDOR_PART), power=0)
    laptop.load()
    laptop.sleep(0.5)
    laptop.load_vendor_driver()
    laptop.sleep(0.5)
    assert part.driver() == "hidsim-vendor"
    laptop.sleep(15)
    assert (part.driver(), part.model.status()["vendor_probes"]) == ("hidsim-vendor", 1)


@pytest.mark.parametrize("foreign", ["CHPN0001", "IDEA5002"])
def test_a_foreign_part_is_refused_by_its_cid_too(laptop, foreign):
    part = laptop.plug(Node(cid=f'Package () {{ "{foreign}", "PNP0C50" }}'))
    laptop.load()
    assert (part.driver(), part.model.log()) == (None, [])


def test_opening_a_pad_that_wakes_late_does_not_wait_for_it(laptop):
    pad = laptop.start(vendor=0x27c6, product=0x0d42)
    laptop.suspend()
    pad.evdevs()
    assert pad.state() == "waking"
    pad.wait_ready()
    assert works(pad)


@pytest.mark.kernels("newest")
def test_a_short_report_reaches_hidraw_at_its_true_length(laptop):
    laptop.model().describe(parts.vendor_reports(("input", 1, 8)))
    device = laptop.plug()
    short = [bytes(range(1, 9)), bytes([1])]

    def observe():
        hidraw = device.hidraw()
        device.model.queue(*short)
        laptop.sleep(0.05)
        return hidraw.reports()

    assert alike(laptop, device, observe) == short
