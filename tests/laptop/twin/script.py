# SPDX-License-Identifier: GPL-2.0
"""A script for tests/agent/player.c, in scenes, as it is being written."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..acpi import Node
from ..model import Line
from .devices import Part

HID = "0018:*"
NODES = f"{{driver,{HID},{HID}/{{driver,input/input*,hidraw/*,HID-SENSOR-200073*/iio:*}}}}"
# The player's first lines say where this is.
STATUS = "cat @MODEL/status"


@dataclass
class Scene:
    """A stretch of use, which ends at rest. The oracle needs to know these things of it."""
    name: str
    starts: bool = False  # the device is not up yet
    settles: bool = False  # it is up, and its HID driver may still be setting it up
    wakes: bool = False
    leaves: bool = False  # the transport is unbound
    proof: bool = False  # the device is, by the evidence table, proved not to work
    line_dies: bool = False  # for a while, so that stock delivers late
    idle: bool = False  # nothing happens, and nothing is left of an earlier fault
    mouse: bool = False  # a stick moves
    renewals: int = 0  # times that a touch may follow a replay at once
    seconds: float = 0  # of its last wait
    end: int = 0  # the number of its last line


@dataclass
class Script:
    seed: int
    dice: random.Random
    part: Part
    node: Node = Node()
    habits: list[str] = field(default_factory=list)
    switches: dict[str, int] = field(default_factory=dict)
    cues: list[str] = field(default_factory=list)  # that stand all the time
    upsets: list[Callable[["Script"], None]] = field(default_factory=list)  # for mid-gesture
    bedtime: list[Callable[["Script"], None]] = field(default_factory=list)  # for each sleep
    lines: list[str] = field(default_factory=list)
    scenes: list[Scene] = field(default_factory=list)

    foreign: bool = False  # it is no transport's to drive
    period: int = 8  # ms between reports
    resize: int = 0  # bytes more, or fewer, in each report than declared
    still_silent: bool = False
    answers_reset: bool = True  # in time, with a length of 0
    patience: int = 250  # ms that it needs after a start or a wake
    calm: int = 250  # ms after which all that a scene has caused is over
    polled: bool = False  # hidi2c has had a reason to poll
    opened: set[str] = field(default_factory=set)
    clock: int = 0  # ms waited so far

    @property
    def now(self) -> Scene:
        return self.scenes[-1]

    def do(self, *lines: str) -> None:
        self.lines += lines

    def model(self, *lines: str) -> None:
        self.do(*(f"model {line}" for line in lines))

    def wait(self, ms: int) -> None:
        if ms > 0:
            self.do(f"wait {ms}")
            self.clock += ms

    def between(self, low: int, high: int) -> int:
        """As often in each order of magnitude."""
        return round(low * math.pow(high / low, self.dice.random()))

    def chance(self, percent: int) -> bool:
        return self.dice.randrange(100) < percent

    def send(self, report: bytes, action: str = "queue") -> None:
        size = max(len(report) + self.resize, 2)
        self.model(f"{action} {report.ljust(size, bytes(1))[:size].hex()}")

    def drop_cues(self) -> None:
        """But for those that stand. One that is dropped may have been about to free the line."""
        self.model("no_cues", f"line {Line.SOUND}", *self.cues)

    def begin(self, name: str, **facts: Any) -> None:
        self.scenes.append(Scene(name, **facts))

    def end(self, wait: int | None = None) -> None:
        wait = self.calm if wait is None else wait
        self.now.seconds = wait / 1000
        self.wait(wait)
        self.do(f"list {NODES}", "model note 0", STATUS)
        self.now.end = len(self.lines) - 1
