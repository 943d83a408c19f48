# SPDX-License-Identifier: GPL-2.0
"""What is odd about a device. A habit is a function that changes a script before it begins.

Some last all the time. Others are upsets, which come while a key or a finger is down, or belong to
a sleep. A habit that does not fit the device, or its other habits, returns False.
"""

import errno
from collections.abc import Callable
from dataclasses import replace

from ..model import ALWAYS, Empty, Line
from .script import Script

Habit = Callable[[Script], bool | None]
Act = Callable[[Script], None]
HABITS: list[Habit] = []

# All scripts of a batch take this long from meeting to sleep.
BEDTIME_MS = 500
# Lengths that no report has, as on the wire
JUNK = (0, 0, 2, 0xffff, 0xffff, 1, 0x3fff, 0xa5a5, 512)
# Devices that either driver treats in a way of its own
KNOWN_PADS = ((0x044e, 0x1234), (0x0457, 0x1234), (0x0488, 0x1063), (0x04f3, 0x1234),
              (0x06cb, 0x7a13), (0x0911, 0x5288), (0x2386, 0x4b33), (0x27c6, 0x01f0),
              (0x27c6, 0x0d42), (0x27c6, 0x0d42), (0x6243, 0x0001))
# Under stock, what these do together depends on timing, or the evidence table allows the loss.
EMPTY_READS = {"releases_late", "chatters_while_held", "line_sticks", "stuck_through_sleep",
               "stuck_at_wake", "interrupts_after_writes", "floods_at_wake", "interrupts_in_sleep",
               "releases_very_late", "fails_empty_read", "bus_times_out"}
POLLING = {"line_sticks", "stuck_through_sleep", "stuck_at_wake", "bus_refuses", "fails_empty_read",
           "fails_reports", "bus_times_out", "releases_very_late"}
CLASHES = [({"repeats_when_empty"}, EMPTY_READS), ({"short_queue"}, POLLING)]


def habit(function: Habit) -> Habit:
    HABITS.append(function)
    return function


def likely(function: Habit) -> Habit:
    return habit(habit(function))


def upset(act: Act) -> Act:
    def adopt(script: Script) -> None:
        script.upsets.append(act)

    adopt.__name__ = act.__name__
    likely(adopt)
    return act


def at_bedtime(act: Act) -> Act:
    def adopt(script: Script) -> None:
        script.bedtime.append(act)

    adopt.__name__ = act.__name__
    habit(adopt)
    return act


def clashes(script: Script, name: str) -> bool:
    had = set(script.habits)
    return name in had or any(name in one and had & other or name in other and had & one
                              for one, other in CLASHES)


def frame(length: int) -> str:
    return f"frame {length.to_bytes(2, 'little').hex()}"


def gap(script: Script, longest: int) -> int:
    """Well short of the 100 ms after which hid-multitouch lifts a silent finger, or well past."""
    return script.between(3, 30) if script.chance(30) else script.between(250, longest)


# The line, and reads that find nothing


@likely
def releases_late(script: Script) -> None:
    script.switches["release_us"] = script.between(100, 5000)


@habit
def releases_very_late(script: Script) -> bool:
    """Long enough to pass for a stuck line. Only a keyboard sends few enough reports."""
    if script.part.kind != "keyboard":
        return False
    script.switches |= {"release_us": script.between(20_000, 150_000), "bus_khz": 50}
    script.calm = 500
    return True


@habit
def interrupts_once_more(script: Script) -> None:
    script.switches["slow_release"] = script.dice.choice((1, 2))


@likely
def repeats_when_empty(script: Script) -> bool:
    script.still_silent |= script.chance(60)
    return script.switches.setdefault("empty_read", Empty.REPEAT) == Empty.REPEAT


@likely
def refuses_when_empty(script: Script) -> bool:
    script.still_silent |= script.chance(60)
    return script.switches.setdefault("empty_read", Empty.ERROR) == Empty.ERROR


@likely
def ones_when_empty(script: Script) -> bool:
    return script.switches.setdefault("empty_read", Empty.ONES) == Empty.ONES


@likely
def stray_frames(script: Script) -> None:
    script.switches |= {"stray_every": script.between(1, 9),
                        "stray_length": script.dice.choice(JUNK)}


@likely
def interrupts_after_writes(script: Script) -> None:
    delay = script.dice.choice(("", f"after {script.between(1, 90)} "))
    script.cues += [f"whenever {event} {delay}empty" for event in ("mode", "write")]


@habit
def unreadable_level(script: Script) -> None:
    script.switches["busy_gpio"] = 1


@upset
def one_junk_frame(script: Script) -> None:
    script.model(frame(script.dice.choice(JUNK)))
    script.wait(gap(script, 600))


@upset
def chatters_while_held(script: Script) -> None:
    period = script.between(4, 60)
    script.model(f"every {period} empty")
    script.wait(max(period * script.between(10, 150), 250))
    script.drop_cues()


@upset
def line_sticks(script: Script) -> None:
    """The gesture goes on meanwhile."""
    ms = script.between(20, 300)
    script.model(f"line {Line.STUCK}", f"after {ms} line {Line.SOUND}")
    script.polled = True
    if script.chance(50):
        script.wait(max(ms - 40, 250))
    script.calm = max(script.calm, 400)


@habit
def line_dies(script: Script) -> None:
    def die(script: Script) -> None:
        script.model(f"line {script.dice.choice((Line.DEAD, Line.UNDELIVERED, Line.UNSET))}")
        script.wait(gap(script, 500))
        script.model(f"after {script.between(10, 200)} line {Line.SOUND}")
        script.polled = script.now.line_dies = True

    script.upsets.append(die)


# The bus


@habit
def slow_bus(script: Script) -> None:
    script.switches["bus_khz"] = 100
    script.period = max(script.period, 16)


@upset
def fails_reports(script: Script) -> None:
    script.model(f"fail_count {script.between(1, 4)}", "after 5 fail_count 0")


@upset
def fails_empty_read(script: Script) -> None:
    script.model(f"fail_count {script.between(1, 4)}", "empty")
    script.wait(20)
    script.model("fail_count 0")


@upset
def bus_times_out(script: Script) -> None:
    """After a poll at rest would have taken the last report."""
    script.wait(25)
    script.model(f"bus_error {errno.ETIMEDOUT}", "fail_count 1", "empty")
    script.wait(1300)
    script.model(f"bus_error {errno.EREMOTEIO}", "fail_count 0")


@upset
def bus_refuses(script: Script) -> None:
    """For less time than the evidence table takes for proof, with an interrupt waiting or not."""
    ms = gap(script, 4500 if script.part.main.fingers or script.chance(70) else 28000)
    refuse(script, ms, script.chance(50))
    script.wait(ms + 5)


def refuse(script: Script, ms: int, interrupting: bool) -> None:
    """Stock tries without a pause, so each try takes a while, for the host's sake."""
    error = script.dice.choice((errno.EREMOTEIO, errno.ENXIO, errno.EAGAIN))
    interrupting &= script.switches.get("empty_read") != Empty.REPEAT
    script.model(f"bus_error {error}", f"refusal_us {min(ms * 15, 30000)}", f"bus_down {ms}",
                 f"after {ms} refusal_us 0", f"after {ms} bus_error {errno.EREMOTEIO}",
                 *["empty"] * interrupting)


@habit
def dozes(script: Script) -> None:
    script.switches["dozes"] = 1


@habit
def refuses_feature_reads(script: Script) -> bool:
    if script.part.kind != "sensorhub":
        script.switches["refuse_gets"] = ALWAYS
    return "refuse_gets" in script.switches


# Reports


@likely
def silent_under_a_still_finger(script: Script) -> bool:
    script.still_silent = True
    return bool(script.part.main.fingers)


@habit
def reports_slowly(script: Script) -> None:
    script.period = script.between(16, 55)


@likely
def odd_report_length(script: Script) -> None:
    script.resize = script.dice.choice((-2, -1, -1, 1, 4))


@habit
def short_queue(script: Script) -> None:
    script.switches["queue_depth"] = script.between(2, 4)


@upset
def resets_itself(script: Script) -> None:
    script.model("self_reset")
    script.wait(script.switches.get("reset_us", 0) // 1000 + 250)
    script.now.renewals += 1


@upset
def forgets_with_zeros(script: Script) -> None:
    """As 06CB:CF00 does: no sentinel, but a report of zeros and one of the vendor's."""
    script.model("forget", f"queue {bytes(script.part.main.size).hex()}")
    script.wait(2)
    script.model("queue 23010203")
    script.wait(250)
    script.now.renewals += 1


# Start-up


@habit
def known_id(script: Script) -> bool:
    if script.part.is_pad:
        vendor, product = script.dice.choice(KNOWN_PADS)
        script.part = replace(script.part, vendor=vendor, product=product)
        script.patience += 1700
    return script.part.is_pad


@likely
def no_sentinel(script: Script) -> None:
    script.switches["no_sentinel"] = 1
    script.answers_reset = False
    script.patience += 1300


@habit
def slow_reset(script: Script) -> None:
    ms = script.between(30, 900)
    script.switches["reset_us"] = ms * 1000
    script.switches[script.dice.choice(("mute_in_reset", "blank_in_reset", "chatter"))] = 1
    script.patience += ms


@habit
def late_sentinel(script: Script) -> bool:
    if "reset_us" in script.switches:
        return False
    ms = script.between(1500, 4000)
    script.switches["reset_us"] = ms * 1000
    script.answers_reset = False
    script.patience += ms
    return True


@habit
def odd_sentinel(script: Script) -> None:
    script.switches["sentinel_length"] = script.dice.choice((2, 0xffff, 0x3fff))
    script.answers_reset = False
    script.patience += 1300


@likely
def deaf_after_power_on(script: Script) -> None:
    how = script.dice.choice(("deaf_ms", "deaf_ms", "busy_ms", "blank_ms"))
    script.switches |= {how: script.between(5, 55), "deaf_writes_only": script.chance(50)}


@habit
def noisy_reserved_bytes(script: Script) -> None:
    script.switches["noisy_reserved"] = 1


@habit
def needs_coaxing(script: Script) -> None:
    script.switches[script.dice.choice(("needs_on_after_reset", "needs_dsm"))] = 1


# Sleep


@habit
def forgets_in_sleep(script: Script) -> None:
    script.switches["sleep_forgets"] = 1


@likely
def boots_after_sleep(script: Script) -> None:
    script.node = replace(script.node, rail=script.node.rail or "methods")
    script.switches |= {"boot_sentinel": 1, "sags": script.chance(30)}


@habit
def dies_of_a_read_in_sleep(script: Script) -> None:
    script.switches["sleep_read_kills"] = 1


@habit
def interrupts_in_sleep(script: Script) -> None:
    script.switches["sleep_interrupts"] = 1


@at_bedtime
def junk_at_wake(script: Script) -> None:
    script.model(f"when wake after {script.between(1, 200)} {frame(script.dice.choice(JUNK))}")


@at_bedtime
def forgets_just_after_wake(script: Script) -> None:
    script.model(f"when wake after {script.between(1, 50)} forget")
    script.now.renewals += 1


@at_bedtime
def floods_at_wake(script: Script) -> None:
    """With pauses between the interrupts, so it is no stuck line."""
    script.model(f"when wake every {script.between(8, 20)} empty")


@at_bedtime
def stuck_at_wake(script: Script) -> None:
    ms = script.between(5, 60) if script.chance(60) else script.between(100, 200)
    script.model(f"when wake line {Line.STUCK}", f"when wake after {ms} line {Line.SOUND}")
    script.now.proof |= ms + script.switches.get("release_us", 0) // 1000 > 80
    script.polled = True


@at_bedtime
def stuck_through_sleep(script: Script) -> None:
    """But for a gap: stock's own reads keep it from the bus, so it cannot suspend until then."""
    script.model(f"line {Line.STUCK}", f"after {BEDTIME_MS // 2 + 20} line {Line.SOUND}",
                 f"when wake line {Line.STUCK}", f"when wake after 200 line {Line.SOUND}")
    script.wait(BEDTIME_MS // 2)
    script.polled = True


@at_bedtime
def wake_fails(script: Script) -> None:
    ms = script.between(5, 3000)
    script.model(f"when wake bus_down {ms}")
    script.now.proof = True
