# SPDX-License-Identifier: GPL-2.0
"""The devices to choose from: made-up ones, and real ones where their descriptors are at hand."""

import functools
from dataclasses import dataclass

from .. import parts, recording
from ..host import SHARED
from . import layout
from .layout import Report

# For each kind, the application of its main input report, and a usage that this must have.
KINDS = {"keyboard": (layout.KEYBOARD, layout.KEYS), "touchpad": (layout.TOUCHPAD, layout.TIP),
         "stick": (layout.TOUCHPAD, layout.TIP), "touchscreen": (layout.TOUCHSCREEN, layout.TIP),
         "pen": (layout.PEN, layout.TIP), "sensorhub": (None, layout.ACCELERATION[0])}
MODES = (layout.INPUT_MODE, layout.SURFACE_SWITCH, layout.BUTTON_SWITCH, layout.LATENCY_MODE)
VENDOR_PAGES = 0xff000000
ALPS, WACOM = 0x044e, 0x056a
TOOL_REPORTS = parts.vendor_reports(("feature", 0x21, 4), ("output", 0x22, 8), ("input", 0x23, 3))


@dataclass(frozen=True)
class Part:
    name: str
    kind: str
    descriptor: bytes
    vendor: int = 0x1234
    product: int = 0x5678

    @functools.cached_property
    def reports(self) -> list[Report]:
        return layout.parse(self.descriptor)

    def inputs(self, application: int | None, usage: int) -> list[Report]:
        return [it for it in self.reports if it.kind == "input" and it.has(usage)
                and application in (None, it.application)]

    @functools.cached_property
    def main(self) -> Report:
        return self.inputs(*KINDS[self.kind])[0]

    @functools.cached_property
    def mice(self) -> list[Report]:
        """A pad falls back to the first; a stick or a wheel uses the last."""
        return self.inputs(layout.MOUSE, layout.X)

    @functools.cached_property
    def modes(self) -> list[Report]:
        return [it for it in self.reports if it.kind == "feature" and it.has(*MODES)]

    @property
    def is_pad(self) -> bool:
        return self.main.application == layout.TOUCHPAD

    def mode_starting_with(self, usage: int) -> Report | None:
        return next((it for it in self.modes if self.is_pad
                     and (it.fields[0].usage, it.fields[0].offset) == (usage, 0)), None)

    def for_tools(self, kind: str) -> list[Report]:
        """The vendor's own reports, but for very long ones."""
        return [it for it in self.reports if it.kind == kind and it.number and 1 < it.size < 300
                and it.fields and all(field.usage >= VENDOR_PAGES for field in it.fields)]


MADE_UP = [
    Part("unnumbered keyboard", "keyboard", parts.keyboard()),
    Part("keyboard", "keyboard", parts.keyboard(1) + TOOL_REPORTS),
    Part("keyboard with a wheel", "keyboard", parts.keyboard(1) + parts.wheel(2) + TOOL_REPORTS),
    Part("touchpad", "touchpad", parts.touchpad(1) + TOOL_REPORTS),
    Part("two-finger touchpad", "touchpad", parts.touchpad(2) + TOOL_REPORTS),
    Part("touchpad with a stick in its mouse", "stick", parts.touchpad(1) + TOOL_REPORTS),
    Part("touchpad with a stick", "stick", parts.touchpad(2) + parts.mouse(8) + TOOL_REPORTS),
    Part("touchscreen", "touchscreen", parts.touchscreen(1) + TOOL_REPORTS),
    Part("two-finger touchscreen", "touchscreen", parts.touchscreen(2) + parts.pen(8)),
    Part("unnumbered pen", "pen", parts.pen(0)),
    Part("pen on a touchscreen", "pen", parts.touchscreen(1) + parts.pen(8) + TOOL_REPORTS),
    Part("accelerometer", "sensorhub", parts.ACCELEROMETER),
]


@functools.cache
def real() -> list[Part]:
    """Each as every kind that it has the reports for."""
    found = []
    for path in sorted((SHARED / "devices").glob("**/*.hid")):
        it = recording.read(path)[0]
        for kind, wanted in KINDS.items():
            part = Part(f"{path.stem} as a {kind}", kind, it.descriptor, it.vendor, it.product)
            if part.inputs(*wanted) and (part.mice or not part.is_pad):
                found.append(part)
    return found
