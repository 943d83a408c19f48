# SPDX-License-Identifier: GPL-2.0
"""Control of one simulated device; tests/sim/control.c lists its switches and actions."""

import enum
from collections.abc import Iterable
from typing import NamedTuple

from .descriptors import HidDescriptor
from .guest import Guest
from .recording import Recording

SIM = "/sys/kernel/debug/hidsim"
MAX_WRITE = 64 * 1024
ALWAYS = 0xffffffff  # for a switch that counts down

# The values of the switches line, hung and empty_read; tests/sim/sim.h describes them.
Line = enum.IntEnum("Line", "SOUND DEAD UNDELIVERED STUCK UNSET", start=0)
Hang = enum.IntEnum("Hang", "NONE REFUSING ASSERTING SILENT", start=0)
Empty = enum.IntEnum("Empty", "ZERO ONES REPEAT ERROR", start=0)


class Entry(NamedTuple):
    time: float  # CLOCK_MONOTONIC
    text: str


class Model:
    def __init__(self, guest: Guest, slot: int) -> None:
        self.guest = guest
        self.folder = f"{SIM}/{slot}"

    def do(self, *lines: str) -> None:
        """Write control lines, such as "stroke 20"."""
        batch = ""
        for line in lines:
            if batch and len(batch) + len(line) >= MAX_WRITE - 1:
                self.guest.write(f"{self.folder}/control", batch)
                batch = ""
            batch += line + "\n"
        self.guest.write(f"{self.folder}/control", batch)

    def set(self, **switches: int | bytes | str) -> None:
        def text(value: int | bytes | str) -> str:
            if isinstance(value, bytes):
                return value.hex()
            return value if isinstance(value, str) else str(int(value))

        self.do(*(f"{name} {text(value)}" for name, value in switches.items()))

    def status(self) -> dict[str, int]:
        lines = self.guest.read(f"{self.folder}/status").splitlines()
        return {name: int(value) for name, value in map(str.split, lines)}

    def log(self) -> list[Entry]:
        lines = self.guest.read(f"{self.folder}/log").splitlines()
        return [Entry(int(time) / 1e9, text)
                for time, _, text in (line.partition(" ") for line in lines)]

    def clear_log(self) -> None:
        self.do("clear_log")

    def describe(self, report_descriptor: bytes, **fields: int) -> HidDescriptor:
        """Become another device, with a HID descriptor that fits except for `fields`."""
        descriptor = HidDescriptor.fitting(report_descriptor, **fields)
        self.set(report_descriptor=report_descriptor, hid_descriptor=bytes(descriptor))
        return descriptor

    def become(self, recording: Recording, **fields: int) -> HidDescriptor:
        """Take a recording's descriptor and IDs; play(recording.events) sends its reports."""
        longest = max((len(report) for _, report in recording.events), default=0)
        return self.describe(recording.descriptor, **{
            "vendor": recording.vendor, "product": recording.product, "longest_report": longest,
            **fields})

    def queue(self, *reports: bytes) -> None:
        self.do(*(f"queue {report.hex()}" for report in reports))

    def play(self, events: Iterable[tuple[int, bytes]]) -> None:
        """Start to send reports, each at its time in microseconds; the first goes at once."""
        script = list(events)
        self.do(*(f"script {time - script[0][0]} {report.hex()}" for time, report in script),
                "play")

    def stroke(self, count: int) -> None:
        """Start one finger's move over the built-in touchpad."""
        self.do(f"stroke {count}")
