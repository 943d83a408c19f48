# SPDX-License-Identifier: GPL-2.0
"""The sizes that a report descriptor declares, and a HID descriptor to go with them."""

import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple, dataclass

KINDS = {0x80: "input", 0x90: "output", 0xb0: "feature"}
REPORT_SIZE, REPORT_ID, REPORT_COUNT, PUSH, POP = 0x74, 0x84, 0x94, 0xa4, 0xb4
LONG_ITEM = 0xfe
LAYOUT = struct.Struct("<13HI")


def items(descriptor: bytes) -> Iterator[tuple[int, bytes]]:
    """Each item's tag and data."""
    offset = 0
    while offset < len(descriptor):
        prefix = descriptor[offset]
        length = (0, 1, 2, 4)[prefix & 3]
        data = descriptor[offset + 1:offset + 1 + length]
        offset += 1 + length + (data[0] if prefix == LONG_ITEM and data else 0)
        yield prefix & 0xfc, data


def report_sizes(descriptor: bytes) -> dict[str, dict[int, int]]:
    """For "input", "output" and "feature": bytes by report ID, with the ID's byte if not 0."""
    bits: dict[str, Counter[int]] = {kind: Counter() for kind in KINDS.values()}
    state = {REPORT_SIZE: 0, REPORT_ID: 0, REPORT_COUNT: 0}
    stack = []
    for tag, data in items(descriptor):
        if tag in state:
            state[tag] = int.from_bytes(data, "little")
        elif tag == PUSH:
            stack.append(dict(state))
        elif tag == POP and stack:
            state = stack.pop()
        elif tag in KINDS:
            bits[KINDS[tag]][state[REPORT_ID]] += state[REPORT_SIZE] * state[REPORT_COUNT]
    return {kind: {number: (count + 7) // 8 + (number != 0) for number, count in reports.items()}
            for kind, reports in bits.items()}


@dataclass(frozen=True)
class HidDescriptor:
    """The 30 bytes of HID over I2C, in wire order; bytes(descriptor) gives them."""
    length: int = 30
    bcd_version: int = 0x0100
    report_descriptor_length: int = 0
    report_descriptor_register: int = 0x21
    input_register: int = 0x24
    max_input_length: int = 2
    output_register: int = 0x25
    max_output_length: int = 0
    command_register: int = 0x22
    data_register: int = 0x23
    vendor: int = 0x1234
    product: int = 0x5678
    version: int = 0x0100
    reserved: int = 0

    def __bytes__(self) -> bytes:
        return LAYOUT.pack(*astuple(self))

    @classmethod
    def parse(cls, data: bytes) -> "HidDescriptor":
        return cls(*LAYOUT.unpack(data))

    @classmethod
    def fitting(cls, report_descriptor: bytes, longest_report: int = 0,
                **fields: int) -> "HidDescriptor":
        """Lengths that suit the report descriptor, and `longest_report` if that is longer."""
        sizes = report_sizes(report_descriptor)
        return cls(**{
            "report_descriptor_length": len(report_descriptor),
            "max_input_length": min(2 + max([longest_report, *sizes["input"].values()]), 0xffff),
            "max_output_length": min(max((2 + n for n in sizes["output"].values()), default=0),
                                     0xffff),
            **fields})
