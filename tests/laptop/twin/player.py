# SPDX-License-Identifier: GPL-2.0
"""Play scripts side by side in the guest, and sort what was seen by scene."""

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..acpi import ISA_LINES, SLOTS
from ..device import Device
from ..evdev import EV_MSC, EV_SYN, EVENT, MSC_TIMESTAMP, SYN_REPORT
from ..machine import Laptop
from ..model import SIM
from ..parity import plug_all
from .script import STATUS, Script

RECORD = struct.Struct("<IHHiII")
LIMIT_SECONDS = 1200  # of the guest's time, for a batch


class Call(NamedTuple):
    line: str
    result: int  # or -errno
    data: bytes
    seconds: float


class Write(NamedTuple):
    data: bytes
    acknowledged: bool


@dataclass
class Seen:
    """In one scene."""
    # By node, such as "e0" or "h0": frames of events, reports, samples, or "gone".
    input: dict[str, list[str]] = field(default_factory=dict)
    calls: list[Call] = field(default_factory=list)
    nodes: list[str] = field(default_factory=list)  # at its end
    writes: list[Write] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)  # the model's, at its end
    added: dict[str, int] = field(default_factory=dict)  # to those, during it


def batches(scripts: Iterator[Script]) -> Iterator[list[Script]]:
    """As many at a time as there are buses and ISA lines for."""
    batch: list[Script] = []
    for script in scripts:
        batch.append(script)
        if len(batch) == SLOTS or sum(map(needs_isa, batch)) == len(ISA_LINES):
            yield batch
            batch = []
    if batch:
        yield batch


def needs_isa(script: Script) -> bool:
    return script.node.interrupt == "Interrupt"


def plug(laptop: Laptop, scripts: Sequence[Script]) -> list[Device]:
    """In place of the last batch. A slot has one ISA line, so that few tables are compiled."""
    laptop.write(f"{SIM}/unload_tables", 1)
    slots = sorted(range(len(scripts)), key=lambda n: not needs_isa(scripts[n]))
    nodes = [replace(script.node, slot=slots.index(n)) for n, script in enumerate(scripts)]
    for slot in range(SLOTS):
        laptop.model(slot).do("defaults")
    return plug_all(laptop, [replace(node, irq=ISA_LINES[node.slot])
                             if node.interrupt == "Interrupt" else node for node in nodes])


def play(laptop: Laptop, scripts: Sequence[Script], devices: Sequence[Device], module: str,
         params: str = "", phase_us: int = 0) -> list[list[Seen]]:
    """Load the driver in the file `module` for as long as the scripts take."""
    sleeps = max(script.lines.count("sleep") for script in scripts)
    files, heads = [], []
    for script, device in zip(scripts, devices):
        head = [f"control {device.model.folder}/control", f"cd {device.sysfs}", "model defaults",
                *(f"model {name} {value}" for name, value in device.node.wiring.items())]
        tail = ["meet", "sleep"] * (sleeps - script.lines.count("sleep"))
        text = "\n".join([*head, *script.lines, *tail]).replace("@MODEL", device.model.folder)
        files.append(f"/tmp/script{device.node.slot}")
        heads.append(len(head))
        laptop.write(files[-1], text + "\n")
    laptop.sh(f"exec player {module} '{params}' {phase_us} {' '.join(files)}", LIMIT_SECONDS)
    laptop.rmmod(laptop.modules()[0])
    laptop.write(f"{SIM}/vendor_driver", 0)
    return [sort_out(script, device, laptop.read_bytes(f"{file}.out"), head)
            for script, device, file, head in zip(scripts, devices, files, heads)]


def records(output: bytes) -> Iterator[tuple[int, str, int, float, bytes]]:
    offset = 0
    while offset < len(output):
        line, kind, number, result, usec, length = RECORD.unpack_from(output, offset)
        offset += RECORD.size + length
        yield (line, f"{kind:c}{number}" if kind else "", result, usec / 1e6,
               output[offset - length:offset])


def frames(data: bytes) -> Iterator[str]:
    """But for the time, also as hid-multitouch tells it."""
    frame: list[str] = []
    for _, _, kind, code, value in EVENT.iter_unpack(data):
        if (kind, code) == (EV_SYN, SYN_REPORT):
            if frame:
                yield " ".join(frame)
            frame = []
        elif (kind, code) != (EV_MSC, MSC_TIMESTAMP):
            frame.append(f"{kind:x}:{code:x}={value}")


def node_name(listed: str, serials: dict[str, int]) -> str:
    """Number the nodes as they first appear, so that one made anew stands out."""
    name = re.sub(r"(?<=\.)[0-9A-F]{4,}(?=[/ ])|(?<=/input)\d+",
                  lambda match: str(serials.setdefault(listed[:match.end()], len(serials))), listed)
    name = re.sub(r"(?<=/hidraw)\d+|(?<=iio:device)\d+|\.\d+\.auto", "", name)
    return re.sub("^driver (hidi2c|i2c_hid_acpi)$", "driver (the transport)", name).strip()


def sort_out(script: Script, device: Device, output: bytes, head: int) -> list[Seen]:
    scenes = [Seen()]
    serials: dict[str, int] = {}
    for number, node, result, seconds, data in records(output):
        seen = scenes[-1]
        line = script.lines[number - head] if number - head < len(script.lines) else ""
        if node:
            seen.input.setdefault(node, []).extend(
                ["gone"] if result < 0 else frames(data) if node[0] == "e" else [data.hex()])
        elif line == STATUS:
            seen.counts = {name: int(value) for name, value in map(str.split,
                                                                   data.decode().splitlines())}
            before = scenes[-2].counts if len(scenes) > 1 else {}
            seen.added = {name: value - before.get(name, 0) for name, value in seen.counts.items()}
            scenes.append(Seen())
        elif line.startswith("list "):
            seen.nodes.append(node_name(data.decode(), serials))
        else:
            seen.calls.append(Call(line, result, data.replace(device.acpi_name.encode(), b""),
                                   seconds))

    index = 0
    for _, text in device.model.log():
        writes = scenes[index].writes
        if text.startswith("note"):
            index += 1
        elif text.startswith("W"):
            writes.append(Write(bytes.fromhex(text[1:]), True))
        elif text.startswith(("failed", "refused")) and writes:
            writes[-1] = writes[-1]._replace(acknowledged=False)
    return scenes[:len(script.scenes)]
