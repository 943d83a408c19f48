# SPDX-License-Identifier: GPL-2.0
"""The simulated laptop does what its switches say. The stock driver is the witness."""

import errno

import pytest

from laptop import ALWAYS, VENDOR_PART, Hang, Line, Node, parts
from laptop.acpi import ISA_LINES
from laptop.evdev import ABS_MT_POSITION_X, BTN_LEFT, BTN_TOUCH, EV_ABS


def moves(device, evdev):
    evdev.events()
    device.model.stroke(5)
    device.guest.sleep(0.1)
    return sum(event[1:3] == (EV_ABS, ABS_MT_POSITION_X) for event in evdev.events()) == 5


def status(device, *names):
    return tuple(device.model.status()[name] for name in names)


def rebind(device):
    device.unbind()
    device.bind("stock")
    device.wait_ready()


@pytest.mark.kernels("newest", "6.1")
@pytest.mark.parametrize("rail", ["methods", "resource"])
def test_sleep_and_unbinding_cut_the_rail(laptop, rail):
    laptop.modprobe("i2c-dev")
    pad = laptop.start(Node(rail=rail), "stock", vendor_register=0x300)
    tool, touchpad = pad.i2c_dev(), pad.evdev()
    tool.write(b"\0\3")
    laptop.suspend()
    assert status(pad, "cuts", "powered", "vendor_writes") == (1, 1, 1) and moves(pad, touchpad)
    pad.unbind()
    assert status(pad, "cuts", "powered", "mode") == (2, 0, 0)
    with pytest.raises(OSError, match="Remote I/O"):
        tool.write(b"\0\3")


def test_a_shared_resource_stays_on_for_the_sibling(laptop):
    first = laptop.start(Node(rail="resource"), "stock")
    second = laptop.start(Node(slot=1, rail="resource", shares=0), "stock")
    first.unbind()
    assert status(first, "cuts") == status(second, "cuts") == (0,)
    second.unbind()
    assert status(first, "cuts") == status(second, "cuts") == (1,)


@pytest.mark.parametrize("rail, cured", [(None, False), ("methods", True)])
def test_only_a_cut_ends_a_hang(laptop, rail, cured):
    screen = laptop.plug(Node(rail=rail))
    screen.model.do("touchscreen", f"when wake hung {Hang.SILENT}")
    laptop.load("stock")
    screen.wait_ready()
    assert moves(screen, screen.evdev(""))
    laptop.suspend()
    assert not moves(screen, screen.evdev(""))
    rebind(screen)
    assert moves(screen, screen.evdev("")) == cured


def test_each_isa_line_interrupts_until_it_dies(laptop):
    for slot, irq in enumerate(ISA_LINES):
        pad = laptop.start(Node(slot=slot, interrupt="Interrupt", irq=irq), "stock")
        assert moves(pad, pad.evdev())
        pad.model.set(line=Line.UNDELIVERED)
        assert not moves(pad, pad.evdev())


def test_a_pin_that_lost_its_set_up_needs_its_trigger_set(laptop):
    pad = laptop.start(Node(), "stock")
    pad.model.do(f"when sleep line {Line.UNSET}")
    laptop.suspend()
    assert not moves(pad, pad.evdev())
    before, = status(pad, "trigger_sets")
    rebind(pad)
    assert status(pad, "trigger_sets") > (before,) and moves(pad, pad.evdev())


@pytest.mark.parametrize("node, release_us, reads", [
    (Node(), 0, [1]), (Node(), 4000, range(12, 16)),
    (Node(trigger="Edge", polarity="ActiveBoth"), 150, [2]),
], ids=["prompt", "late", "both edges"])
def test_a_late_release_costs_empty_reads(laptop, node, release_us, reads):
    pad = laptop.start(node, "stock", release_us=release_us)
    before, = status(pad, "input_reads")
    pad.model.queue(bytes([1, 0, 1, 0]))
    laptop.sleep(0.1)
    assert status(pad, "input_reads")[0] - before in reads


@pytest.mark.parametrize("silent", [0, 1])
def test_a_still_finger_is_reported_or_not(laptop, silent):
    pad = laptop.start(Node(), "stock", silent_when_still=silent, button=1)
    touchpad, hidraw = pad.evdev(), pad.hidraw()
    pad.model.do("press 2")
    laptop.sleep(0.078)
    assert len(hidraw.reports()) == (2 if silent else 10)
    assert {BTN_TOUCH, BTN_LEFT} <= touchpad.keys_held()
    pad.model.do("lift")
    laptop.sleep(0.02)
    assert not touchpad.keys_held()


def test_cues_run_at_their_times_and_events(laptop):
    pad = laptop.start(Node(), "stock")
    hidraw = pad.hidraw()
    pad.model.do("every 100 after 2 queue 01000100", "whenever mode empty",
                 "when write queue 01000200")
    before, = status(pad, "input_reads")
    for report in (b"\3\3", b"\4\3") * 2:
        hidraw.set("feature", report)
        laptop.sleep(0.06)
    pad.model.do("no_cues")
    laptop.sleep(1)
    assert [report[2] for report in hidraw.reports()] == [2, 1, 1]
    assert status(pad, "input_reads") == (before + 5,)


def test_a_pad_whose_feature_reads_fail_is_silent_until_it_is_bound_again(laptop):
    pad = laptop.start(Node(), "stock", refuse_gets=ALWAYS, bus_error=errno.EAGAIN, needs_get=1)
    assert not moves(pad, pad.evdev())
    pad.model.set(refuse_gets=0)
    rebind(pad)
    assert moves(pad, pad.evdev())


def test_only_a_finger_spoils_descriptors(laptop):
    laptop.modprobe("i2c-dev")
    pad = laptop.start(Node(), "stock", spoil_percent=100)
    good = laptop.read_bytes(f"{pad.hid_sysfs()}/report_descriptor")
    assert status(pad, "spoiled") == (0,)
    pad.unbind()
    pad.model.do("press 1")
    laptop.run(f"echo {pad.name} >/sys/bus/i2c/drivers/i2c_hid_acpi/bind")
    assert not pad.hid_sysfs() or laptop.read_bytes(f"{pad.hid_sysfs()}/report_descriptor") != good


@pytest.mark.kernels("newest", "6.1")
def test_a_part_that_only_its_own_driver_can_power(laptop):
    part = laptop.plug(Node(hid=VENDOR_PART), power=0)
    laptop.load("stock")
    assert part.driver() is None
    laptop.load_vendor_driver()
    assert part.driver() == "hidsim-vendor"


def test_a_second_cid_is_seen(laptop):
    part = laptop.plug(Node(cid='Package () { "CHPN0001", "PNP0C50" }'))
    laptop.load("stock")
    assert (part.driver(), *status(part, "transfers")) == (None, 0)


def test_the_wheel_has_a_resolution_multiplier(laptop):
    laptop.model().describe(parts.keyboard(1) + parts.wheel(2))
    keyboard = laptop.start(Node(), "stock")
    assert keyboard.hidraw().get("feature", 2, 2) == b"\2\1"
