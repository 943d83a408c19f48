# SPDX-License-Identifier: GPL-2.0
"""Devices that depart from the protocol, and the words that set and clear their remedies."""

import errno
import re
from collections.abc import Callable
from typing import NamedTuple

import pytest

from laptop import Node
from laptop.evdev import EV_KEY
from laptop.host import ROOT
from trials import (BOTH_KERNELS, STROKE, WAKER, allow_wake_up, commands, recoveries,
                    sleep_for_real, stroke, wire, works)

PARAMETER = "/sys/module/hidi2c/parameters/quirks"
# Eight modifier keys, and an output report without LEDs, which the kernel would write by itself.
KEYBOARD = bytes.fromhex("05010906a101 1500250175019508 050719e029e78102 0600ff09019102 c0")
KEY_LEFTCTRL = 29
ONES = 1


def starts(pad):
    """The trials. Each gets a device that has been bound, and tells whether all went well."""
    pad.guest.sleep(3)
    return pad.ready() and works(pad)


def resumes(pad):
    if not starts(pad):
        return False
    pad.guest.suspend()
    pad.guest.sleep(3)
    return works(pad)


def starts_at_once(pad):
    return starts(pad) and not recoveries(pad) and not pad.count("polls")


def resumes_at_once(pad):
    return resumes(pad) and not recoveries(pad)


def resumes_while_open(pad):
    """An open() would set the mode again."""
    pad.wait_ready()
    pad.evdevs()
    return resumes_at_once(pad)


def resumes_after_retries(pad):
    pad.model.set(refuse_on_ms=2000)
    pad.guest.suspend()
    pad.guest.sleep(3)
    return works(pad)


def sleeps_in_peace(pad):
    return starts(pad) and sleep_for_real(pad.guest, 1) and starts(pad)


def types(pad):
    pad.wait_ready()
    keyboard = pad.evdevs()[0]
    pad.model.queue(b"\x01", b"\x00")
    pad.guest.sleep(0.1)
    return [(e.code, e.value) for e in keyboard.events() if e.type == EV_KEY] == [
        (KEY_LEFTCTRL, 1), (KEY_LEFTCTRL, 0)]


def has_no_bad_lengths(pad):
    pad.wait_ready()
    pad.model.do("frame 0400")
    pad.guest.sleep(0.1)
    return (pad.count("bad_lengths"), pad.count("bare_frames")) == (0, 1)


class Habit(NamedTuple):
    switches: dict
    trial: Callable
    remedy: str = ""  # the quirk; none if a general mechanism covers it
    hidden_by_healing: bool = False  # so its absence is shown under single-try


HABITS = {
    "no sentinel": Habit({"no_sentinel": 1}, starts_at_once, "silent-reset"),
    "length a5a5": Habit({"bogus_length": 0xa5a5}, starts_at_once, "clamp-length"),
    "length 4 of 2": Habit({"max_input": 2}, has_no_bad_lengths, "clamp-length"),
    "blank after ON": Habit({"blank_ms": 40}, starts_at_once, "slow-start", True),
    "deaf after ON": Habit({"deaf_ms": 55, "sleep_forgets": 1}, resumes_at_once, "slow-start",
                           True),
    "boot code": Habit({"on_after_reset_kills": 1}, starts_at_once, "single-power-on"),
    "dies of RESET": Habit({"reset_after_sleep_kills": 1}, resumes_after_retries, "avoid-reset"),
    "storm at resume": Habit({"flood_us": 1000}, resumes_at_once, "reset-on-resume", True),
    "slow to sleep": Habit({"min_sleep_ms": 1400}, resumes_at_once, "late-resume"),
    "quick ON": Habit({"min_sleep_ms": 20}, resumes_at_once, "rest-after-sleep"),
    "answers SLEEP": Habit({"sleep_interrupts": 1}, sleeps_in_peace, "stay-awake"),
    "needs a late ON": Habit({"needs_late_on": 1}, starts_at_once, "late-power-on"),
    "slow to boot": Habit({"boot_ms": 1000}, starts_at_once, "slow-boot", True),
    "read before mode": Habit({"get_before_mode": 1, "deaf_ms": 55, "deaf_writes_only": 1,
                               "sleep_forgets": 1}, resumes_while_open, "slow-start"),
    "needs output": Habit({"needs_output": 1}, types, "prime-output"),
    "length ffff": Habit({"slow_release": 1, "empty_read": ONES}, resumes_at_once),
    "needs ON after RESET": Habit({"needs_on_after_reset": 1}, resumes_at_once),
    "dozes": Habit({"dozes": 1}, resumes_at_once),
    "dies of a read asleep": Habit({"dozes": 1, "sleep_read_kills": 1}, resumes_at_once),
    "blank in reset": Habit({"blank_in_reset": 1}, starts_at_once),
    "ignores early writes": Habit({"deaf_ms": 55, "deaf_writes_only": 1, "sleep_forgets": 1},
                                  resumes_at_once),
}

# Product 0001 stands for any of that vendor's.
DEVICES = {
    "044e:0001": ["storm at resume"],
    "0457:0001": ["needs ON after RESET", "dies of RESET"],
    "0488:1063": ["answers SLEEP"],
    "0488:d0c1": ["no sentinel"],
    "048d:837a": ["length 4 of 2"],
    "048d:83db": ["no sentinel"],
    "049f:5343": ["needs output"],
    "04f3:0001": ["length ffff", "boot code"],
    "06cb:7a13": ["storm at resume"],
    "0911:5288": ["no sentinel", "length a5a5", "blank after ON", "quick ON"],
    "103c:184f": ["no sentinel"],
    "1fd2:8001": ["quick ON"],
    "2386:3118": ["no sentinel", "dies of RESET"],
    "2386:4b33": ["dies of RESET", "quick ON"],
    "2575:0001": ["dozes"],
    "2575:0910": ["dies of a read asleep"],
    "27c6:0001": ["deaf after ON"],
    "27c6:01f0": ["deaf after ON", "quick ON"],
    "27c6:0d42": ["deaf after ON", "slow to sleep"],
    "35cc:0104": ["slow to boot", "read before mode"],
    "36b6:c001": ["no sentinel"],
    "6243:0001": ["needs a late ON"],
    "1234:5678": ["dozes", "blank in reset", "ignores early writes", "needs ON after RESET"],
}
ROWS = [(ids, name) for ids, names in DEVICES.items() for name in names]


def act_out(laptop, ids, habit, quirks=""):
    vendor, product = (int(word, 16) for word in ids.split(":"))
    model = laptop.model()
    if habit.trial is types:
        model.describe(KEYBOARD)
    if "dozes" in habit.switches:
        model.do("doze")
    allow_wake_up(laptop)
    pad = laptop.plug(WAKER, vendor=vendor, product=product, **habit.switches)
    laptop.load(params=quirks and f"quirks={ids}:{quirks}")
    return pad


@pytest.mark.parametrize("ids, name", ROWS)
def test_a_known_device_works(laptop, ids, name):
    pad = act_out(laptop, ids, HABITS[name])
    assert HABITS[name].trial(pad)
    assert set(pad.read("quirks").split("+")) - {""} == {
        HABITS[habit].remedy for habit in DEVICES[ids]} - {""}


@pytest.mark.kernels("newest")
@pytest.mark.parametrize("ids, name", [row for row in ROWS if HABITS[row[1]].remedy])
def test_a_known_device_fails_without_its_remedy(laptop, ids, name):
    habit = HABITS[name]
    quirks = f"no-{habit.remedy}" + "+single-try" * habit.hidden_by_healing
    assert not habit.trial(act_out(laptop, ids, habit, quirks))


@pytest.mark.kernels("checked")
@pytest.mark.parametrize("name", {habit.remedy: name for name, habit in reversed(HABITS.items())
                                  if habit.remedy}.values())
def test_a_remedy_can_be_given_to_any_device(laptop, name):
    habit = HABITS[name]
    assert habit.trial(act_out(laptop, "1234:5678", habit, habit.remedy))


@pytest.mark.parametrize("name", ["no sentinel", "blank after ON", "deaf after ON",
                                  "storm at resume"])
def test_an_unknown_device_with_a_known_habit_works_in_the_end(laptop, name):
    pad = act_out(laptop, "1234:5678", HABITS[name])
    assert resumes(pad) and pad.read("quirks") == ""


def test_no_read_is_longer_than_the_descriptor_allows(laptop):
    """Though the report descriptor declares a frame of 259 bytes."""
    pad = laptop.start()
    assert works(pad) and pad.model.status()["longest_read"] == 12


def test_opening_and_closing_send_nothing(laptop):
    pad = laptop.start(min_sleep_ms=20)
    pad.model.clear_log()
    for pause in (0, 10):
        pad.evdev().close()
        pad.hidraw().close()
        laptop.sleep(pause)
    assert commands(pad) == [] and works(pad)


def test_stay_awake_covers_removal(laptop):
    pad = laptop.start(vendor=0x0488, product=0x1063)
    pad.unbind()
    assert "SLEEP" not in commands(pad)


@pytest.mark.kernels("newest", "checked")
@pytest.mark.parametrize("blank", [0, 1])
def test_overlap_reads_the_first_copy_during_the_reset(laptop, blank):
    pad = laptop.start(params="quirks=1234:5678:overlap", blank_in_reset=blank, reset_us=30_000)
    log = wire(pad)
    sentinel = next(n for n, text in enumerate(log) if text.startswith("R 12: 00 00"))
    assert log[log.index("RESET"):sentinel].count("W 21 00") == 1
    assert log[sentinel:].count("W 21 00") == 1 + blank
    assert works(pad) and recoveries(pad) == []


@pytest.mark.kernels("newest")
@pytest.mark.options(vendor="Dynabook Inc.", product="dynabook K50/FR")
def test_the_dynabook_has_its_axes_reversed(laptop):
    pad = laptop.start(vendor=0x04f3, product=0x2dcd)
    other = laptop.start(Node(slot=1), vendor=0x04f3, product=0x2dce)
    assert stroke(pad) == [4000 - x for x in STROKE] and works(other)
    pad.write("quirks", "no-invert-axes")
    pad.write("restart", 1)
    pad.wait_ready()
    assert works(pad)


@pytest.mark.kernels(*BOTH_KERNELS)
def test_the_same_panel_in_another_machine_has_not(laptop):
    pad = laptop.start(vendor=0x04f3, product=0x2dcd)
    assert works(pad)
    pad.write("quirks", "invert-axes")
    pad.write("restart", 1)
    pad.wait_ready()
    assert stroke(pad) == [4000 - x for x in STROKE]


@pytest.mark.kernels(*BOTH_KERNELS)
def test_the_parameter_in_each_spelling(laptop):
    pad = laptop.start(params="quirks=04f3:3045:poll+reset-on-resume,ELAN1200:slow-start",
                       vendor=0x04f3, product=0x3045)
    assert pad.read("quirks") == "poll+reset-on-resume+single-power-on"
    for text, expected in {
        "04F3:3045:OVERLAP": "overlap+single-power-on",
        "0x04f3:0X3045:no-Single-Power-On": "",
        " 4f3 : 3045 : poll + overlap \n": "poll+overlap+single-power-on",
        "04f3:*:no-single-power-on+slow-start": "slow-start",
        "hsim5678:poll": "poll+single-power-on",
        "04f3:*:poll+overlap, HSIM5678:no-poll,": "overlap+single-power-on",
        "04f3:3046:poll,04f4:*:poll,HSIM5679:poll,HSIM567:poll": "single-power-on",
        "\n": "single-power-on",
    }.items():
        laptop.write(PARAMETER, text)
        pad.write("restart", 1)
        assert (laptop.read(PARAMETER), pad.read("quirks")) == (text.strip(), expected)


def refused(laptop, path, text):
    """Return what the kernel says of a write that it must refuse."""
    before = laptop.read(path)
    with pytest.raises(OSError) as error:
        laptop.write(path, text)
    assert (error.value.errno, laptop.read(path)) == (errno.EINVAL, before)
    return laptop.dmesg("quirks: ")[-1].partition("quirks: ")[2]


@pytest.mark.kernels(*BOTH_KERNELS)
def test_a_mistake_in_the_parameter_is_named_and_changes_nothing(laptop):
    pad = laptop.start(params="quirks=1234:5678:pol,1234:5678:overlap")
    assert laptop.dmesg('"pol" is not the name of a quirk; skipping its rule')
    assert laptop.read(PARAMETER) == "1234:5678:overlap"
    for text, complaint in {
        "1234:5678:poll,1:2:slow_start": '"slow_start" is not the name of a quirk',
        "1234:5678:poll+": '"" is not the name of a quirk',
        "1234:5678:no-such": '"no-such" is not the name of a quirk',
        "1234:5678": '"1234" is not VID:PID, a _HID or a device\'s name',
        "1234:poll": '"1234" is not VID:PID, a _HID or a device\'s name',
        "12345:5678:poll": '"12345" is not a vendor ID',
        "*:5678:poll": '"*" is not a vendor ID',
        "1234:567g:poll": '"567g" is not a product ID',
        "poll": '"poll" is not DEVICE:NAME',
    }.items():
        assert refused(laptop, PARAMETER, text) == complaint
    with pytest.raises(OSError):
        laptop.write(PARAMETER, "1234:5678:poll," * 100)
    pad.write("restart", 1)
    assert pad.read("quirks") == "overlap"


@pytest.mark.kernels(*BOTH_KERNELS)
def test_the_sysfs_file_in_each_spelling_and_with_mistakes(laptop):
    pad = laptop.start(params="quirks=HSIM5678:overlap", vendor=0x27c6)
    for text, expected in {
        "POLL\n": "poll+slow-start+overlap",
        " no-slow-start + No-Overlap ": "poll",
        "\n": "poll",
        "no-poll+stay-awake+poll": "poll+stay-awake",
    }.items():
        pad.write("quirks", text)
        assert pad.read("quirks") == expected
    for text, word in {"no-poll+overlapp": "overlapp", "no-poll overlap": "no-poll overlap",
                       "no-poll,overlap": "no-poll,overlap", "no-": "no-"}.items():
        assert refused(laptop, f"{pad.sysfs}/hidi2c/quirks", text) == (
            f'"{word}" is not the name of a quirk')

    pad.write("restart", 1)
    assert pad.read("quirks") == "poll+stay-awake"
    pad.unbind()
    pad.bind()
    assert pad.read("quirks") == "slow-start+overlap"


@pytest.mark.kernels(*BOTH_KERNELS)
def test_the_sysfs_file_acts_without_a_rebind(laptop):
    pad = laptop.start()
    hid = pad.hid_sysfs()
    for quirk, source, idle in (("poll", "polling", "interrupts"),
                                ("no-poll", "interrupt", "polls")):
        pad.write("quirks", quirk)
        laptop.sleep(0.1)
        before = pad.count(idle)
        assert works(pad) and (pad.read("input"), pad.count(idle)) == (source, before)

    pad.write("quirks", "reset-on-resume")
    pad.model.clear_log()
    laptop.suspend()
    pad.wait_ready()
    assert commands(pad) == ["SLEEP", "ON", "RESET", "ON"]
    assert pad.hid_sysfs() == hid and works(pad)


@pytest.mark.kernels("newest")
def test_the_manual_names_every_quirk_and_device(laptop):
    manual = (ROOT / "Documentation/quirks.md").read_text()
    source = (ROOT / "quirks/table.c").read_text()
    names = re.findall(r"^\| `([a-z-]+)` \|", manual, re.MULTILINE)
    pad = laptop.start()
    pad.write("quirks", "+".join(names))
    assert pad.read("quirks").count("+") + 1 == (ROOT / "quirks/quirks.h").read_text().count("BIT(")
    for vendor, product in re.findall(r"\{ 0x(\w{4}), (?:0x(\w{4})|ANY_PRODUCT)", source):
        assert f"{vendor}:{product or '0001'}" in DEVICES
        assert f"{vendor}:{product}".upper() in manual
