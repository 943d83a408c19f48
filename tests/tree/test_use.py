# SPDX-License-Identifier: GPL-2.0
"""Nodes in use: properties, sleep, recovery, quirks and overrides."""

import errno
from dataclasses import replace

import pytest

from laptop import Hang, HidDescriptor, parts
from laptop.evdev import ABS_MT_POSITION_X, ABS_MT_POSITION_Y, EV_ABS, EV_KEY, EV_LED, LED_CAPSL
from trials import STROKE, TOUCH, commands, stroke, wire, works

from .source import Part, Socket, Tree

PAD = Socket(Part())
BARE = Socket(Part(register=0, supplies=(), reset=False))
WAKER = Socket(Part(extra="wakeup-source;"))
KEYBOARD = Socket(Part(register=1, reset=False, extra="wakeup-source;"))
SLOW = Socket(Part("elan,ekth6915", supplies=("vcc33", "vccio")))
INVERTED = {axes: Socket(Part(extra="".join(f"touchscreen-inverted-{axis};" for axis in axes)))
            for axes in ("x", "y", "xy")}
NO_REGISTER = {"missing": Socket(Part(register=None)), "too large": Socket(Part(register=0x10020))}
TREE = Tree(sockets=(PAD, BARE, WAKER, KEYBOARD, SLOW, *INVERTED.values(), *NO_REGISTER.values()))

UP = ["first high", "second high", "reset high"]
DOWN = ["reset low", "second low", "first low"]
KEY_A = 30


def test_a_node_needs_neither_supply_nor_reset_and_its_register_may_be_0(board, driver):
    pad = board.run_with(driver, BARE)
    assert works(pad) and pad.edges() == []
    assert pad.evdev().name == "hid-over-i2c 1234:5678 Touchpad"


@pytest.mark.parametrize("name", NO_REGISTER)
def test_a_node_without_a_usable_register_is_refused(board, driver, name):
    pad = board.fit(NO_REGISTER[name])
    board.load(driver)
    board.sleep(10)
    assert pad.driver() is None and pad.model.status()["transfers"] == 0
    if driver == "hidi2c":
        assert (pad.fact("failed_step"), pad.fact("error")) == ("1", str(-errno.EDESTADDRREQ))


@pytest.mark.parametrize("axes", INVERTED)
def test_each_axis_can_be_inverted(board, driver, axes):
    pad = board.run_with(driver, INVERTED[axes])
    touchpad = pad.evdev()
    pad.model.queue(bytes.fromhex("02 03 6400 c800 0000 01 00"))  # at 100, 200
    board.sleep(0.05)
    at = {event.code: event.value for event in touchpad.events() if event.type == EV_ABS}
    assert at[ABS_MT_POSITION_X] == (3900 if "x" in axes else 100)
    assert at[ABS_MT_POSITION_Y] == (2200 if "y" in axes else 200)


def test_sleep_takes_the_power_and_the_pad_gets_its_mode_back(board, driver):
    pad = board.run_with(driver, PAD)
    touchpad = pad.evdev()
    pad.model.clear_log()
    board.sleep_system()
    pad.wait_ready()
    edges = pad.edges()
    assert edges[:3] + sorted(edges[3:5]) + edges[5:] == DOWN + UP
    assert commands(pad) == ["SLEEP", "ON"]
    assert works(pad) and not touchpad.keys_held()


def test_a_wake_up_source_keeps_its_power_and_a_touch_wakes_the_system(board, driver):
    pad = board.run_with(driver, WAKER)
    pad.model.clear_log()
    board.sleep_system()
    pad.wait_ready()
    assert pad.edges() == [] and commands(pad) == ["SLEEP", "ON"] and works(pad)

    pad.model.do(f"script 1000000 {TOUCH}", "play")
    board.sleep_system(30)
    irq = board.read("/sys/power/pm_wakeup_irq")
    assert board.read(f"/sys/kernel/irq/{irq}/chip_name") == "hidsim"


def test_a_wake_up_source_that_the_owner_has_disabled_loses_its_power(board, driver):
    pad = board.run_with(driver, WAKER)
    board.write(f"{pad.sysfs}/power/wakeup", "disabled")
    pad.model.clear_log()
    board.sleep_system()
    pad.wait_ready()
    assert pad.edges()[:3] == DOWN and pad.model.status()["wake_armings"] == 0 and works(pad)


def test_the_system_resumes_while_the_part_is_still_starting(board):
    pad = board.run_with("hidi2c", SLOW)
    # A HID driver's own resume may wait for the device; hid-generic has none.
    pad.unbind_hid()
    pad.model.clear_log()
    board.sleep_system()
    assert commands(pad) == ["SLEEP"]
    board.sleep(0.5)
    assert commands(pad) == ["SLEEP", "ON"] and pad.state() == "running"


def test_a_keyboard_types_and_lights_before_and_after_sleep(board, driver):
    board.model().describe(parts.keyboard())
    keyboard = board.run_with(driver, KEYBOARD)
    node, = keyboard.evdevs()
    for _ in range(2):
        keyboard.model.clear_log()
        keyboard.model.queue(bytes([0, 4, 0, 0, 0, 0, 0]), bytes(7))
        node.send(EV_LED, LED_CAPSL, 1)
        board.sleep(0.05)
        assert [(e.code, e.value) for e in node.events() if e.type == EV_KEY] == [
            (KEY_A, 1), (KEY_A, 0)]
        assert any(text.endswith(" 03 00 02") for text in wire(keyboard))
        node.send(EV_LED, LED_CAPSL, 0)
        board.sleep_system()
        keyboard.wait_ready()


def test_restart_cuts_the_supplies_and_asserts_reset(board):
    pad = board.run_with("hidi2c", PAD)
    pad.model.set(hung=Hang.REFUSING, min_cut_ms=100)
    pad.model.clear_log()
    pad.write("restart", 1)
    pad.wait_ready()
    assert pad.edges() == DOWN + UP and works(pad)


def test_a_part_that_hangs_in_its_sleep_is_cut_until_it_works(board):
    pad = board.run_with("hidi2c", WAKER)
    pad.model.set(hung=Hang.REFUSING)
    pad.model.clear_log()
    board.sleep_system()
    pad.wait_ready(timeout=10)
    assert pad.edges() == DOWN + UP and works(pad)


@pytest.mark.parametrize("match, applies", [
    ("0-002c", True), ("1234:5678", True), ("1-002c", False), ("0-0015", False)])
def test_a_quirk_rule_names_the_device_or_the_product(board, match, applies):
    pad = board.run_with("hidi2c", PAD, f"quirks={match}:invert-axes")
    assert stroke(pad) == ([4000 - x for x in STROKE] if applies else STROKE)


def test_overrides_are_named_after_the_device(board):
    mouse = parts.mouse(1)
    board.put_firmware("hidi2c/0-002c.report-descriptor", mouse)
    board.put_firmware("hidi2c/0-002c.hid-descriptor",
                       bytes(replace(HidDescriptor.fitting(mouse), product=0x4321)))
    pad = board.run_with("hidi2c", PAD)
    assert ":1234:4321." in pad.hid_sysfs()
    assert board.read_bytes(f"{pad.hid_sysfs()}/report_descriptor") == mouse
