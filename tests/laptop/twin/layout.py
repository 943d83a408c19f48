# SPDX-License-Identifier: GPL-2.0
"""The fields of a report descriptor, and reports made from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..descriptors import KINDS, POP, PUSH, REPORT_COUNT, REPORT_ID, REPORT_SIZE, items

USAGE_PAGE, MINIMUM, MAXIMUM = 0x04, 0x14, 0x24
USAGE, USAGE_MINIMUM, USAGE_MAXIMUM = 0x08, 0x18, 0x28
COLLECTION, END_COLLECTION = 0xa0, 0xc0
CONSTANT, VARIABLE = 1, 2

# Usages, with their page
MOUSE, KEYBOARD, X, Y, WHEEL = 0x10002, 0x10006, 0x10030, 0x10031, 0x10038
KEYS, CAPS_LOCK_LED, BUTTON = 0x70000, 0x80002, 0x90001
PEN, TOUCHSCREEN, TOUCHPAD = 0xd0002, 0xd0004, 0xd0005
PRESSURE, IN_RANGE, TIP, CONFIDENCE = 0xd0030, 0xd0032, 0xd0042, 0xd0047
CONTACT_ID, CONTACT_COUNT, SCAN_TIME = 0xd0051, 0xd0054, 0xd0056
INPUT_MODE, SURFACE_SWITCH, BUTTON_SWITCH, LATENCY_MODE = 0xd0052, 0xd0057, 0xd0058, 0xd0060
ACCELERATION = (0x200453, 0x200454, 0x200455)

# A float is a fraction of the field's largest value.
Values = Mapping[int, int | float]


@dataclass(frozen=True)
class Field:
    usage: int  # of an array: its first
    offset: int  # in bits, after the ID
    size: int
    maximum: int
    is_array: bool
    group: int  # which of the application's own collections it is in


@dataclass
class Report:
    kind: str
    number: int
    application: int
    bits: int = 0
    fields: list[Field] = field(default_factory=list)

    @property
    def size(self) -> int:
        """In bytes, without the ID."""
        return (self.bits + 7) // 8

    @property
    def fingers(self) -> list[int]:
        return list(dict.fromkeys(it.group for it in self.fields if it.usage == TIP))

    def has(self, *usages: int) -> bool:
        return any(it.usage in usages for it in self.fields)

    def pack(self, values: Values, fingers: Sequence[Values] = (), keys: Sequence[int] = ()
             ) -> bytes:
        """With the ID, if it has one. `keys` go into the arrays; all else is 0."""
        by_group, waiting, bits = dict(zip(self.fingers, fingers)), list(keys), 0
        for it in self.fields:
            if it.is_array:
                value: int | float = waiting.pop(0) if waiting and it.usage == KEYS else 0
            else:
                value = by_group.get(it.group, {}).get(it.usage, values.get(it.usage, 0))
            number = int(value * it.maximum) if isinstance(value, float) else value
            bits |= number % (1 << it.size) << it.offset
        return bytes([self.number] if self.number else []) + bits.to_bytes(self.size, "little")


def parse(descriptor: bytes) -> list[Report]:
    reports: dict[tuple[str, int], Report] = {}
    state = dict.fromkeys((USAGE_PAGE, MINIMUM, MAXIMUM, REPORT_SIZE, REPORT_ID, REPORT_COUNT), 0)
    stack, usages = [], []
    depth = application = group = 0
    for tag, data in items(descriptor):
        value = int.from_bytes(data, "little")
        usage = value if len(data) == 4 else state[USAGE_PAGE] << 16 | value
        if tag in state:
            state[tag] = value
        elif tag == PUSH:
            stack.append(dict(state))
        elif tag == POP:
            state = stack.pop()
        elif tag in (USAGE, USAGE_MINIMUM):
            usages.append(usage)
        elif tag == USAGE_MAXIMUM and usages:
            usages += range(usages[-1] + 1, usage + 1)
        elif tag == COLLECTION:
            depth += 1
            application = usages[0] if depth == 1 and usages else application
            group += depth == 2
        elif tag == END_COLLECTION:
            depth -= 1
        elif tag in KINDS:
            key = KINDS[tag], state[REPORT_ID]
            report = reports.setdefault(key, Report(*key, application))
            size, is_array = state[REPORT_SIZE], not value & VARIABLE
            if usages and value & (CONSTANT | VARIABLE) != CONSTANT:
                report.fields += [
                    Field(usages[0 if is_array else min(n, len(usages) - 1)],
                          report.bits + n * size, size, state[MAXIMUM], is_array, group)
                    for n in range(min(state[REPORT_COUNT], 256))]
            report.bits += size * state[REPORT_COUNT]
        if tag in (COLLECTION, END_COLLECTION, *KINDS):
            usages = []
    return list(reports.values())
