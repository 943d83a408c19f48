# SPDX-License-Identifier: GPL-2.0
"""The faults that a touchpad should survive, and one trial that judges any driver on them."""

import errno
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from .acpi import Node
from .device import Device
from .evdev import ABS_MT_POSITION_X, EV_ABS, Evdev
from .machine import Laptop
from .model import ALWAYS, Hang, Line

DEAD, UNDELIVERED, STUCK = map(int, (Line.DEAD, Line.UNDELIVERED, Line.STUCK))
READS = {"0": 0, "ffff": 1, "repeat": 2, "error": 3}  # enums of tests/sim/sim.h
DAMAGE = {"zeros": 1, "ones": 2, "short": 3, "byte": 4}

FIRST_X = 100
REPORT_SECONDS = 0.008
EDGE = Node(trigger="Edge")
NO_LEVEL = Node(interrupt="Interrupt")
HAPTICS = bytes([5, 5])  # a feature report that is no mode report
Strike = Callable[[Laptop, Device], None]


@dataclass(frozen=True)
class Fault:
    name: str
    looks: str  # to its owner, without healing; empty if no bug report shows this very form
    switches: Mapping[str, int] = field(default_factory=dict)  # set before the driver loads
    strike: Strike | None = None  # run once the device works
    lasts: float = 0  # seconds from then until the fault ends; 0 if it is over, or stays
    node: Node = Node()
    patience: float = 3  # seconds after that, for hidi2c; 0 if it does not mend this
    causes: frozenset[str] = frozenset()  # the recoveries that hidi2c should count
    may_cause: frozenset[str] = frozenset()  # and those that depend on when the finger moves


@dataclass
class Outcome:
    seconds: float | None = None  # from the fault's end until a stroke arrives whole
    flaw: str = ""
    idle_rate: float = 0  # transfers a second afterwards
    log: list[str] = field(default_factory=list)


def positions(touchpad: Evdev) -> list[int]:
    return [event.value - FIRST_X for event in touchpad.events()
            if (event.type, event.code) == (EV_ABS, ABS_MT_POSITION_X)]


def stroke(pad: Device, touchpad: Evdev, count: int) -> list[int]:
    """Move a finger. If all is well, this returns range(count)."""
    touchpad.events()
    pad.model.stroke(count)
    pad.guest.sleep(count * REPORT_SECONDS + 0.04)
    return positions(touchpad)


def act(*lines: str, touching: bool = False, sleep: bool = False) -> Strike:
    """Give the model these lines: at rest, in mid-stroke, or just before a suspend."""
    def strike(laptop: Laptop, pad: Device) -> None:
        if touching:
            pad.model.stroke(25)
            laptop.sleep(0.1)
        pad.model.do(*lines)
        if touching:
            laptop.sleep(0.11)
        if sleep:
            try:
                laptop.suspend()
            except OSError:
                pass  # The trial shows what came of it.
    return strike


def drop_mode_under_daemon(laptop: Laptop, pad: Device) -> None:
    hidraw = pad.hidraw()
    for _ in range(2):
        laptop.sleep(1)
        hidraw.set("feature", HAPTICS)
    pad.model.do("forget")


def causes(*names: str) -> frozenset[str]:
    return frozenset(names)


START, LOST_IRQ, STORM = causes("start"), causes("lost_interrupt"), causes("storm")
BUS, MOUSE, ZERO = causes("bus"), causes("mouse_mode"), causes("self_reset")
MISSING = "No touchpad after boot"
FAULTS = [
    Fault("slow-chip", f"{MISSING}: the chip is silent for its first 0.4 s",
          {"bus_down": 400}, lasts=0.4, causes=START),
    Fault("no-ack", f"{MISSING}: the chip is silent for its first 2 s",
          {"bus_down": 2000}, lasts=2, may_cause=START),
    Fault("dozing", f"{MISSING}: the first transfer only wakes the chip",
          {"dozes": 1, "doze": -1}),
    Fault("one-in-four", f"{MISSING}: one transfer in four is acknowledged (04F3:3140)",
          {"pass_every": 4, "bus_khz": 100, "after 2500 pass_every 0": -1}, causes=START,
          may_cause=causes("lost_write", "mouse_mode")),
    Fault("arbitration", f"{MISSING}: arbitration is lost four times in a row",
          {"bus_error": errno.EAGAIN, "fail_after": 5, "fail_count": 4}, causes=START),
    Fault("timeouts", f"{MISSING}: the I2C controller times out for 8 s",
          {"bus_error": errno.ETIMEDOUT, "bus_down": 8000}, lasts=8, causes=START),
    *(Fault(f"{which}-descriptor-{kind}",
            f"{MISSING}: the {text} descriptor reads as {kind} once"
            if (which, kind) in (("hid", "zeros"), ("report", "ones")) else "",
            {f"{which}_damage": damage, "damage_count": 1})
      for which, text in (("hid", "HID"), ("report", "report")) for kind, damage in DAMAGE.items()),
    Fault("touched-at-boot", f"{MISSING}: a finger spoils the descriptors (0911:5288)",
          {"spoil_percent": 60, "seed": 5, "press": 1, "after 400 lift": -1}, lasts=0.4,
          may_cause=START | MOUSE),
    Fault("failed-feature-reads", "Listed and silent: feature reads fail at boot (2808:5662)",
          {"bus_error": errno.EAGAIN, "refuse_gets": 20, "needs_get": 1}),
    Fault("no-sentinel", "No touchpad, or a late one: RESET is never answered", {"no_sentinel": 1}),
    Fault("late-sentinel", "", {"reset_us": 3_000_000, "blank_in_reset": 1}, lasts=3),
    Fault("late-sentinel-awake", "", {"reset_us": 3_000_000}, lasts=3),
    Fault("short-sentinel", "", {"sentinel_length": 2}),
    Fault("long-sentinel", "", {"sentinel_length": 0x3fff}),
    Fault("early-reports", "Nothing, if handled: reports come before the answer to RESET",
          {"chatter": 6}),

    Fault("no-interrupt", f"{MISSING}: firmware gives it no interrupt", node=Node(interrupt=None)),
    Fault("dead-line", "The touchpad is listed and never moves", {"line": DEAD}, causes=LOST_IRQ),
    Fault("undelivered", "The pointer freezes in mid-touch",
          strike=act(f"line {UNDELIVERED}", touching=True), causes=LOST_IRQ),
    Fault("undelivered-no-level", "The same, on an `Interrupt()` node",
          strike=act(f"line {DEAD}", touching=True), node=NO_LEVEL, causes=LOST_IRQ),
    Fault("undelivered-after-sleep", "Dead after sleep: the pin no longer interrupts",
          strike=act(f"line {UNDELIVERED}", sleep=True), causes=LOST_IRQ),
    Fault("unset-after-sleep", "Dead after sleep: the pin lost its interrupt set-up",
          strike=act(f"when sleep line {Line.UNSET:d}", sleep=True), causes=LOST_IRQ),
    Fault("missed-edge", "Frozen after one missed interrupt on an edge-triggered line",
          strike=act("miss_edges 1", touching=True), node=EDGE, causes=LOST_IRQ),
    *(Fault(f"stuck-at-boot-{read}", "", {"line": STUCK, "empty_read": READS[read]},
            causes=BUS if read == "error" else STORM) for read in ("0", "ffff", "error")),
    *(Fault(f"stuck-{read}", "Heat and battery drain: the line is stuck" if read == "ffff" else "",
            strike=act(f"empty_read {READS[read]}", f"line {STUCK}"),
            causes=BUS if read == "error" else STORM, may_cause=ZERO)
      for read in ("0", "ffff", "error")),
    Fault("stuck-across-sleep", "", strike=act(f"line {STUCK}", sleep=True), causes=STORM,
          may_cause=ZERO | causes("relapse")),

    Fault("self-reset", "Scrolling and gestures stop: the pad reset itself",
          strike=act("self_reset", touching=True), causes=ZERO | MOUSE),
    Fault("quiet-self-reset", "The same, with no length of 0 and no GET_REPORT (06CB:CF00)",
          {"refuse_gets": ALWAYS, "max_input": 15},
          strike=act("forget", "queue " + "00" * 13, "after 2 queue 0c01"), causes=MOUSE),
    Fault("mouse-mode", "Scrolling and gestures stop, and nothing is logged",
          strike=act("forget"), causes=MOUSE),
    Fault("mouse-mode-haptics", "The same, while a daemon writes to hidraw (06CB:D01A)",
          strike=drop_mode_under_daemon, lasts=2, causes=MOUSE),
    Fault("deaf-after-sleep", "No gestures after sleep: writes are ignored for 60 ms",
          strike=act("deaf_ms 60", "sleep_forgets 1", sleep=True)),
    Fault("refused-power-on", "Dead after sleep: power-on is refused for 1 s",
          strike=act("refuse_on_ms 1000", sleep=True), lasts=1, causes=causes("wake")),
    Fault("flood-after-sleep", "Dead after sleep, with a flood of empty interrupts",
          strike=act("flood_us 1000", "empty_read 1", sleep=True),
          causes=causes("storm", "relapse"), may_cause=MOUSE),
    Fault("zero-flood-after-sleep", "", strike=act("flood_us 1000", sleep=True),
          causes=causes("storm", "relapse"), may_cause=ZERO | MOUSE),
    # Working devices interrupt for nothing at this pace, so it proves nothing.
    Fault("slow-flood-after-sleep", "", strike=act("flood_us 20000", "empty_read 1", sleep=True),
          patience=0),
    Fault("hung-after-sleep", "Dead after sleep, until its power is cut", node=Node(rail="methods"),
          strike=act(f"when wake hung {Hang.REFUSING:d}", sleep=True), patience=10,
          causes=causes("wake"), may_cause=MOUSE),
    Fault("hung-in-touch", "Frozen in mid-touch, until its power is cut",
          node=Node(rail="resource"), strike=act(f"hung {Hang.REFUSING:d}", touching=True),
          patience=10, causes=BUS | causes("hang"), may_cause=MOUSE),
    Fault("lost-mode-write", "", {"sleep_forgets": 1},
          strike=act("when wake refuse_writes 15", sleep=True), causes=causes("lost_write"),
          may_cause=MOUSE),
    Fault("flaky-bus", "", {"fail_every": 7}),
    Fault("flaky-bus-edge", "", {"fail_every": 7, "pulse": 1}, node=EDGE),
    Fault("bus-down", "", strike=act("bus_down 2000", touching=True), lasts=2.1, causes=BUS),
    Fault("bus-down-edge", "", strike=act("bus_down 2000", touching=True), lasts=2.1, node=EDGE,
          causes=BUS),
    Fault("timeouts-in-use", "A freeze: the I2C controller times out for 5 s",
          strike=act(f"bus_error {errno.ETIMEDOUT}", "bus_down 5000", touching=True), lasts=5.1,
          causes=BUS),
    Fault("bare-frames", "A log full of incomplete reports, of length 2",
          {"stray_every": 2, "stray_length": 2}),
    Fault("bad-lengths", "A log full of incomplete reports, of impossible length",
          {"stray_every": 2, "stray_length": 2141}),
]


def await_touches(laptop: Laptop, pad: Device, touchpad: Evdev | None,
                  since: float, patience: float) -> tuple[float, Evdev] | None:
    """Keep trying the pad, as its owner would."""
    while (began := laptop.now()) < since + patience:
        if not touchpad and pad.hid_driver():
            try:
                touchpad = pad.evdev("Touchpad")
            except (LookupError, OSError):
                pass  # Not there yet.
        if not touchpad:
            laptop.sleep(0.05)
        elif stroke(pad, touchpad, 10) == list(range(10)):
            return max(began - since, 0), touchpad
    return None


def intact(pad: Device) -> bool:
    """Whether the bytes that the model damages have reached the HID core as they should be."""
    hid = pad.hid_sysfs() or ""
    return ":1234:5678." in hid and pad.guest.read_bytes(f"{hid}/report_descriptor")[3] == 2


def trial(laptop: Laptop, fault: Fault, driver: str, patience: float) -> tuple[Device, Outcome]:
    """Let the fault happen, wait for touches, and then see whether all is well."""
    pad = laptop.plug(fault.node)
    pad.model.do("log 0", *(name if value < 0 else f"{name} {value}"
                            for name, value in fault.switches.items()))
    since = laptop.now()
    laptop.load(driver)
    touchpad = None
    if fault.strike:
        pad.wait_ready()
        touchpad = pad.evdev("Touchpad")
        laptop.sleep(0.3)
        since = laptop.now()
        fault.strike(laptop, pad)
    since += fault.lasts
    laptop.sleep(max(since - laptop.now(), 0))

    outcome = Outcome()
    if back := await_touches(laptop, pad, touchpad, since, patience):
        outcome.seconds, touchpad = back
        laptop.sleep(max(since + 3 - laptop.now(), 0))
        if stroke(pad, touchpad, 50) != list(range(50)):
            outcome.flaw = "loses or repeats touches"
        elif touchpad.keys_held():
            outcome.flaw = "something stays pressed"
        elif not intact(pad):
            outcome.flaw = "keeps a wrong descriptor"
        laptop.sleep(0.5)
        before = pad.model.status()["transfers"]
        laptop.sleep(1)
        outcome.idle_rate = pad.model.status()["transfers"] - before
    outcome.log = laptop.dmesg(f"{pad.name}: ")
    return pad, outcome
