# SPDX-License-Identifier: GPL-2.0
"""Input without a sound interrupt."""

import pytest

from laptop import Empty, Line, Node
from laptop.evdev import EV_REL
from laptop.faults import DEAD, NO_LEVEL, READS, STUCK, UNDELIVERED, stroke
from trials import logged, recoveries

NO_INTERRUPT = Node(interrupt=None)
# The look at the level wakes no CPU, and an idle guest may have no timer that does.
DESKTOP = "every 100 tick"


def idle_transfers(pad, seconds):
    before = pad.model.status()["transfers"]
    pad.guest.sleep(seconds)
    return pad.model.status()["transfers"] - before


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
    pad.evdev()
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


def test_an_equal_report_that_only_the_level_tells_of_arrives(laptop):
    pad = laptop.start(slow_release=1, log=0)
    hidraw = pad.hidraw()
    step = bytes([1, 0, 1, 0])
    pad.model.do(DESKTOP)
    for line in (0, 0, UNDELIVERED):
        pad.model.set(line=line)
        pad.model.queue(step)
        laptop.sleep(0.5)
    assert hidraw.reports() == [step] * 3


@pytest.mark.parametrize("line, reason", [(DEAD, "dead-line"), (UNDELIVERED, "undelivered"),
                                          (STUCK, "stuck-line")])
def test_polling_ends_when_interrupts_come_back(laptop, line, reason):
    pad = laptop.start(line=line if line == DEAD else 0, log=0)
    touchpad = pad.evdev()
    pad.model.set(line=line)
    pad.model.do(DESKTOP)
    laptop.sleep(1)
    stroke(pad, touchpad, 250)
    assert (pad.read("input"), pad.read("poll_reason")) == ("polling", reason)

    pad.model.set(line=0)
    laptop.sleep(2.5)
    assert stroke(pad, touchpad, 50) == list(range(50))
    assert pad.read("input") == "interrupt"
    assert idle_transfers(pad, 5) == 0
    assert pad.model.status()["resets"] == (2 if line == DEAD else 1)


def test_a_poll_that_beats_the_interrupt_to_a_report_does_not_condemn_the_line(laptop):
    pad = laptop.start(bus_khz=100, max_input=64, log=0)
    touchpad = pad.evdev()
    pad.model.set(no_sentinel=1)
    for phase in range(10):
        pad.write("restart", 1)
        laptop.sleep(0.975 + phase * 0.0026)
        assert pad.read("poll_reason") == "unproven"
        assert stroke(pad, touchpad, 5) == list(range(5))
    assert (pad.read("input"), pad.count("recoveries_lost_interrupt")) == ("interrupt", 0)


def test_a_line_that_can_be_read_is_polled_without_idle_transfers(laptop):
    pad = laptop.start(log=0)
    pad.model.do(f"line {UNDELIVERED}", DESKTOP)
    stroke(pad, pad.evdev(), 100)
    laptop.sleep(1)
    assert pad.read("poll_reason") == "undelivered"
    assert (idle_transfers(pad, 2), pad.model.status()["unasked_reads"]) == (0, 0)


@pytest.mark.kernels("newest", "checked")
def test_a_line_that_stays_stuck_gets_no_reset_and_little_traffic(laptop):
    pad = laptop.start(log=0)
    touchpad = pad.evdev()
    pad.model.set(line=STUCK)
    laptop.sleep(1)
    assert max(idle_transfers(pad, 1) for _ in range(5)) < 60
    for _ in range(3):
        laptop.suspend()
        laptop.sleep(0.5)
    assert stroke(pad, touchpad, 10) == list(range(10))
    assert pad.model.status()["resets"] == 1
    assert ["line is stuck" in line for line in logged(laptop, pad)] == [True]


@pytest.mark.parametrize("khz", [100, 400])
def test_a_line_that_sticks_in_use_costs_no_report(laptop, khz):
    pad = laptop.start(bus_khz=khz, max_input=40, empty_read=Empty.ONES, log=0)
    touchpad = pad.evdev()
    pad.model.do(f"after 300 line {STUCK}")
    for _ in range(3):
        assert stroke(pad, touchpad, 150) == list(range(150))
        laptop.sleep(0.6)
    assert (pad.read("poll_reason"), pad.model.status()["resets"]) == ("stuck-line", 1)


def test_a_bus_that_fails_in_mid_touch_is_named_and_not_hammered(laptop):
    pad = laptop.start(log=0)
    touchpad = pad.evdev()
    pad.model.do("stroke 300", "after 100 bus_down 2000")
    laptop.sleep(2.6)
    assert 100 < pad.model.status()["failed_transfers"] < 600
    assert ["I2C bus" in line for line in logged(laptop, pad)] == [True]
    assert stroke(pad, touchpad, 10) == list(range(10))
    assert (pad.read("input"), pad.model.status()["resets"]) == ("interrupt", 1)


@pytest.mark.kernels("newest", "checked", "6.1")
def test_a_pin_that_lost_its_set_up_interrupts_again(laptop):
    pad = laptop.start(log=0)
    touchpad = pad.evdev()
    pad.model.do(f"when sleep line {Line.UNSET:d}")
    laptop.suspend()
    pad.model.do(DESKTOP)
    laptop.sleep(0.2)
    assert stroke(pad, touchpad, 100) == list(range(100))
    assert (pad.read("input"), pad.count("recoveries_lost_interrupt")) == ("interrupt", 1)
    laptop.sleep(0.1)
    assert idle_transfers(pad, 2) == 0


def test_a_touch_that_breaks_off_finds_a_dead_line_whose_level_cannot_be_read(laptop):
    pad = laptop.start(NO_LEVEL, log=0)
    touchpad = pad.evdev()
    pad.model.do(f"after 100 line {DEAD}")
    assert stroke(pad, touchpad, 50) == list(range(50))
    assert pad.read("poll_reason") == "dead-line"
    assert ["no interrupt" in line for line in logged(laptop, pad)] == [True]


@pytest.mark.parametrize("empty", ["0", "repeat"])
def test_a_screen_that_is_silent_under_a_still_finger_gets_three_reads(laptop, empty):
    laptop.model().do("touchscreen")
    screen = laptop.start(NO_LEVEL, silent_when_still=1, empty_read=READS[empty], log=0)
    hidraw = screen.hidraw()
    for _ in range(6):
        screen.model.do("press 3", "after 300 lift")
        laptop.sleep(0.4)
    assert (len(hidraw.reports()), screen.model.status()["unasked_reads"]) == (6 * 4, 3)
    assert (screen.read("input"), recoveries(screen)) == ("interrupt", [])


@pytest.mark.parametrize("line, node", [(0, NO_INTERRUPT), (STUCK, Node())], ids=["none", "stuck"])
def test_nothing_is_polled_while_closed_and_nothing_from_then_arrives(laptop, line, node):
    pad = laptop.start(node, log=0)
    pad.evdev().close()
    pad.model.set(line=line)
    laptop.sleep(0.2)
    pad.model.do("frame ffff")
    pad.model.queue(*(bytes([1, 0, step, 0]) for step in range(1, 6)))
    assert idle_transfers(pad, 3) == 0
    hidraw = pad.hidraw()
    laptop.sleep(0.1)
    assert (hidraw.reports(), pad.model.status()["waiting"]) == ([], 0)
    assert stroke(pad, pad.evdev(), 10) == list(range(10))


def test_what_was_kept_while_closed_is_dropped_behind_a_refused_read_too(laptop):
    pad = laptop.start(NO_INTERRUPT, empty_read=READS["error"], log=0)
    pad.evdev().close()
    pad.model.do("empty")
    pad.model.queue(bytes([1, 0, 1, 0]))
    hidraw = pad.hidraw()
    laptop.sleep(0.1)
    assert (hidraw.reports(), pad.model.status()["waiting"]) == ([], 0)


def test_real_input_is_never_taken_for_a_storm(laptop):
    pad = laptop.start(report_us=1000, log=0)
    assert stroke(pad, pad.evdev(), 2000)[:2000] == list(range(2000))
    assert (pad.read("input"), pad.count("polls")) == ("interrupt", 0)
