# SPDX-License-Identifier: GPL-2.0
"""The faults that a touchpad should survive, and one trial that judges any driver on them."""

import errno
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from .acpi import Node
from .device import Device
from .evdev import ABS_MT_POSITION_X, EV_ABS, Evdev
from .machine import Laptop

# The enums of tests/sim/sim.h
DEAD, UNDELIVERED, STUCK = 1, 2, 3
READS = {"0": 0, "ffff": 1, "repeat": 2, "error": 3}
DAMAGE = {"zeros": 1, "ones": 2, "short": 3, "byte": 4}

FIRST_X = 100
REPORT_SECONDS = 0.008
EDGE = Node(trigger="Edge")
Strike = Callable[[Laptop, Device], None]


@dataclass(frozen=True)
class Fault:
    name: str
    looks: str  # to its owner, without healing; empty if no bug report shows this very form
    switches: Mapping[str, int] = field(default_factory=dict)  # set before the driver loads
    strike: Strike | None = None  # run once the device works
    lasts: float = 0  # seconds from then until the fault ends; 0 if it is over, or stays
    node: Node = Node()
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


def causes(*names: str) -> frozenset[str]:
    return frozenset(names)


START, LOST_IRQ, STORM = causes("start"), causes("lost_interrupt"), causes("storm", "relapse")
MISSING = "No touchpad after boot"
FAULTS = [
    Fault("no-ack", f"{MISSING}: the chip is silent for its first 2 s",
          {"bus_down": 2000}, lasts=2, causes=START),
    Fault("dozing", f"{MISSING}: the first transfer only wakes the chip",
          {"dozes": 1, "doze": -1}),
    Fault("arbitration", f"{MISSING}: arbitration is lost four times in a row",
          {"bus_error": errno.EAGAIN, "fail_after": 5, "fail_count": 4}, causes=START),
    Fault("timeouts", f"{MISSING}: the I2C controller times out for 20 s",
          {"bus_error": errno.ETIMEDOUT, "bus_down": 20000}, lasts=20, causes=START),
    *(Fault(f"{which}-descriptor-{kind}",
            f"{MISSING}: the {text} descriptor reads as {kind} once"
            if (which, kind) in (("hid", "zeros"), ("report", "ones")) else "",
            {f"{which}_damage": damage, "damage_count": 1})
      for which, text in (("hid", "HID"), ("report", "report")) for kind, damage in DAMAGE.items()),
    Fault("no-sentinel", "No touchpad, or a late one: RESET is never answered",
          {"no_sentinel": 1}, causes=START),
    Fault("late-sentinel", "", {"reset_us": 3_000_000, "blank_in_reset": 1}, lasts=3,
          causes=causes("start", "self_reset")),
    Fault("late-sentinel-awake", "", {"reset_us": 3_000_000}, lasts=3,
          causes=causes("start", "self_reset")),
    Fault("short-sentinel", "", {"sentinel_length": 2}),
    Fault("long-sentinel", "", {"sentinel_length": 0x3fff}, causes=START),
    Fault("early-reports", "Nothing, if handled: reports come before the answer to RESET",
          {"chatter": 6}),

    Fault("no-interrupt", f"{MISSING}: firmware gives it no interrupt", node=Node(interrupt=None)),
    Fault("dead-line", "The touchpad is listed and never moves",
          {"line": DEAD}, causes=START | LOST_IRQ),
    Fault("undelivered", "The pointer freezes in mid-touch",
          strike=act(f"line {UNDELIVERED}", touching=True), causes=LOST_IRQ),
    Fault("undelivered-after-sleep", "Dead after sleep: the pin lost its interrupt set-up",
          strike=act(f"line {UNDELIVERED}", sleep=True), causes=LOST_IRQ),
    Fault("missed-edge", "Frozen after one missed interrupt on an edge-triggered line",
          strike=act("miss_edges 1", touching=True), node=EDGE, causes=LOST_IRQ),
    *(Fault(f"stuck-at-boot-{read}", "", {"line": STUCK, "empty_read": READS[read]},
            causes=STORM) for read in ("0", "ffff", "error")),
    *(Fault(f"stuck-{read}", "Heat and battery drain: the line is stuck" if read == "ffff" else "",
            strike=act(f"empty_read {READS[read]}", f"line {STUCK}"), causes=STORM)
      for read in ("0", "ffff", "error")),
    Fault("stuck-across-sleep", "", strike=act(f"line {STUCK}", sleep=True), causes=STORM),

    Fault("self-reset", "Scrolling and gestures stop: the pad reset itself",
          strike=act("self_reset", touching=True), causes=causes("self_reset")),
    Fault("mouse-mode", "Scrolling and gestures stop, and nothing is logged",
          strike=act("forget"), causes=causes("mouse_mode")),
    Fault("deaf-after-sleep", "No gestures after sleep: writes are ignored for 60 ms",
          strike=act("deaf_ms 60", "sleep_forgets 1", sleep=True)),
    Fault("refused-power-on", "Dead after sleep: power-on is refused for 1 s",
          strike=act("refuse_on_ms 1000", sleep=True), lasts=1, causes=causes("wake")),
    Fault("flood-after-sleep", "Dead after sleep, with a flood of empty interrupts",
          strike=act("flood_us 1000", "empty_read 1", sleep=True), causes=STORM),
    Fault("slow-flood-after-sleep", "", strike=act("flood_us 20000", "empty_read 1", sleep=True),
          causes=STORM),
    Fault("zero-flood-after-sleep", "", strike=act("flood_us 1000", sleep=True), causes=STORM),
    Fault("lost-mode-write", "", strike=act("refuse_writes 9", sleep=True),
          causes=causes("lost_write")),
    Fault("flaky-bus", "", {"fail_every": 7}),
    Fault("flaky-bus-edge", "", {"fail_every": 7, "pulse": 1}, node=EDGE),
    Fault("bus-down", "", strike=act("bus_down 5000", touching=True), lasts=5,
          causes=causes("storm")),
    # Reports that queue up behind the sentinel keep the line asserted, and give no new edge.
    Fault("bus-down-edge", "", strike=act("bus_down 5000", touching=True), lasts=5, node=EDGE,
          causes=causes("storm"), may_cause=LOST_IRQ),
    Fault("timeouts-in-use", "A freeze: the I2C controller times out for 5 s",
          strike=act(f"bus_error {errno.ETIMEDOUT}", "bus_down 5000", touching=True), lasts=5,
          causes=causes("storm")),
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
