# SPDX-License-Identifier: GPL-2.0
"""Input without a sound interrupt."""

import pytest

from laptop import Node
from laptop.evdev import EV_REL
from laptop.faults import DEAD, READS, STUCK, UNDELIVERED, stroke

pytestmark = pytest.mark.kernels("newest", "checked")

NO_INTERRUPT = Node(interrupt=None)


def idle_transfers(pad, seconds):
    before = pad.model.status()["transfers"]
    pad.guest.sleep(seconds)
    return pad.model.status()["transfers"] - before


@pytest.mark.kernels("newest")
@pytest.mark.parametrize("empty", ["0", "ffff", "repeat"])
@pytest.mark.parametrize("khz", [100, 400])
def test_a_stroke_arrives_from_a_device_with_no_queue(laptop, empty, khz):
    pad = laptop.start(NO_INTERRUPT, empty_read=READS[empty], queue_depth=1, bus_khz=khz, log=0)
    touchpad, hidraw = pad.evdev(), pad.hidraw()
    assert (pad.read("input"), pad.read("poll_reason")) == ("polling", "no-interrupt")
    for _ in range(2):
        arrived = stroke(pad, touchpad, 125)
        laptop.sleep(0.5)
        reports = hidraw.reports()
        assert len(arrived) >= 123 and arrived == sorted(set(arrived))
        assert len(reports) == len(set(reports)) == len(arrived) + 1
        assert not touchpad.keys_held()
    assert 30 < idle_transfers(pad, 1) <= 50


def test_a_stray_frame_does_not_make_repeats_pass_for_reports(laptop):
    pad = laptop.start(NO_INTERRUPT, empty_read=READS["repeat"], log=0)
    touchpad, hidraw = pad.evdev(), pad.hidraw()
    stroke(pad, touchpad, 5)
    laptop.sleep(0.5)
    hidraw.reports()
    pad.model.stroke(30)
    for _ in range(10):
        laptop.sleep(0.0213)
        pad.model.do("frame 0200")
    laptop.sleep(0.5)
    reports = hidraw.reports()
    assert len(reports) == len(set(reports)) == 31


def test_a_poll_that_fails_is_not_repeated(laptop):
    pad = laptop.start(empty_read=READS["error"], log=0)
    pad.write("quirks", "poll")
    assert 30 < idle_transfers(pad, 1) <= 50


@pytest.mark.parametrize("empty", ["0", "ffff"])
def test_the_equal_reports_of_a_steady_mouse_all_arrive(laptop, empty):
    pad = laptop.start(NO_INTERRUPT, empty_read=READS[empty], log=0)
    mouse = pad.evdev("Mouse")
    hidraw = pad.hidraw()
    hidraw.set("feature", bytes([3, 0]))
    pad.model.stroke(124)
    laptop.sleep(1.1)
    assert sum(event.value for event in mouse.events() if event.type == EV_REL) == 125


@pytest.mark.parametrize("line, reason", [(DEAD, "dead-line"), (UNDELIVERED, "undelivered"),
                                          (STUCK, "stuck-line")])
def test_polling_ends_when_interrupts_come_back(laptop, line, reason):
    pad = laptop.start(line=line if line == DEAD else 0, log=0)
    touchpad = pad.evdev()
    pad.model.set(line=line)
    laptop.sleep(1)
    stroke(pad, touchpad, 250)  # The look at the level waits until something wakes the CPU.
    assert (pad.read("input"), pad.read("poll_reason")) == ("polling", reason)

    pad.model.set(line=0)
    laptop.sleep(2.5)
    assert stroke(pad, touchpad, 50) == list(range(50))
    assert pad.read("input") == "interrupt"
    assert idle_transfers(pad, 5) == 0
    assert pad.count("recoveries_self_reset") == 0


def test_a_poll_that_beats_the_interrupt_to_a_report_does_not_condemn_the_line(laptop):
    pad = laptop.start(bus_khz=100, max_input=64, log=0)
    touchpad = pad.evdev()
    pad.model.set(no_sentinel=1)
    for phase in range(10):
        pad.write("restart", 1)
        laptop.sleep(0.5 + phase * 0.0026)
        assert pad.read("poll_reason") == "unproven"
        assert stroke(pad, touchpad, 5) == list(range(5))
    assert (pad.read("input"), pad.count("recoveries_lost_interrupt")) == ("interrupt", 0)


def test_a_line_that_can_be_read_is_polled_without_idle_transfers(laptop):
    pad = laptop.start(log=0)
    pad.model.set(line=UNDELIVERED)
    stroke(pad, pad.evdev(), 100)
    laptop.sleep(1)
    assert pad.read("poll_reason") == "undelivered"
    assert (idle_transfers(pad, 2), pad.model.status()["unasked_reads"]) == (0, 0)


def test_a_line_that_stays_stuck_gets_one_reset_and_little_traffic(laptop):
    pad = laptop.start(log=0)
    pad.model.set(line=STUCK)
    laptop.sleep(1)
    assert max(idle_transfers(pad, 1) for _ in range(12)) < 70
    assert pad.model.status()["resets"] == 2


@pytest.mark.kernels("newest")
@pytest.mark.parametrize("stuck_for", [0, 1], ids=["in-mid-stroke", "before-it"])
def test_a_stuck_line_on_a_slow_bus_is_not_taken_for_self_resets(laptop, stuck_for):
    """Only one or two empty reads fit between reports, so the stroke hides the storm."""
    pad = laptop.start(bus_khz=100, max_input=40, log=0)
    touchpad = pad.evdev()
    pad.model.set(line=STUCK)
    laptop.sleep(stuck_for * 3)
    assert stroke(pad, touchpad, 800) == list(range(800))
    laptop.sleep(4)
    assert (pad.count("recoveries_self_reset"), pad.model.status()["resets"]) == (0, 2)


@pytest.mark.kernels("newest")
def test_real_input_is_never_taken_for_a_storm(laptop):
    pad = laptop.start(report_us=1000, log=0)
    assert stroke(pad, pad.evdev(), 2000)[:2000] == list(range(2000))
    assert (pad.read("input"), pad.count("polls")) == ("interrupt", 0)
