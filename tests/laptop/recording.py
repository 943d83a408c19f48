# SPDX-License-Identifier: GPL-2.0
"""Read hid-recorder files. As a program, print what a file holds."""

import codecs
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
         codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


class RecordingError(ValueError):
    """The message names the file and, where there is one, the line."""


@dataclass
class Recording:
    """One device of a file."""
    descriptor: bytes = b""
    name: str = ""
    bus: int = 0
    vendor: int = 0
    product: int = 0
    events: list[tuple[int, bytes]] = field(default_factory=list)  # microseconds, report

    @property
    def duration(self) -> float:
        """Seconds from the first report to the last."""
        return (self.events[-1][0] - self.events[0][0]) / 1e6 if self.events else 0


def counted_bytes(words: list[str]) -> bytes:
    if not words or not re.fullmatch("[0-9]+", words[0]):
        raise ValueError("expected a decimal length")
    for word in words[1:]:
        if not re.fullmatch("[0-9a-fA-F]{2}", word):
            raise ValueError(f"{word[:20]!r} is not a byte in hex")
    if int(words[0]) != len(words) - 1:
        raise ValueError(f"the length says {int(words[0])} bytes, but {len(words) - 1} follow")
    return bytes.fromhex("".join(words[1:]))


def parse_line(device: Recording, tag: str, text: str) -> None:
    words = text.partition("#")[0].split()
    if tag == "N":
        device.name = text.strip()
    elif tag == "R":
        device.descriptor = counted_bytes(words)
    elif tag == "I":
        if len(words) != 3 or not all(re.fullmatch("(?i)(0x)?0*[0-9a-f]{1,4}", w) for w in words):
            raise ValueError("expected bus, vendor and product, in hex")
        device.bus, device.vendor, device.product = (int(word, 16) for word in words)
    elif tag == "E":
        if not words or not (time := re.fullmatch(r"([0-9]+)[.,]([0-9]+)", words[0])):
            raise ValueError("expected a time such as 000001.250000")
        if not device.descriptor:
            raise ValueError("a report comes before its device's R: line")
        microseconds = int(time[1] + time[2].ljust(6, "0")[:6])
        if device.events and microseconds < device.events[-1][0]:
            raise ValueError("the time is earlier than that of the report before")
        device.events.append((microseconds, counted_bytes(words[1:])))


def parse(data: bytes, origin: str = "recording") -> list[Recording]:
    """Every device in a file's contents."""
    encoding = next((name for mark, name in MARKS.items() if data.startswith(mark)), "utf-8")
    devices: dict[int, Recording] = {}
    current = 0
    for number, line in enumerate(re.split(r"\r*\n|\r", data.decode(encoding, "replace")), 1):
        line = line.strip("\ufeff\x1a").strip()
        if not line or line.startswith("#"):
            continue
        try:
            if not (match := re.fullmatch(r"([DRNPIE]):(.*)", line)):
                raise ValueError(f"expected R:, N:, P:, I:, E:, D: or #, not {line[:20]!r}")
            tag, text = match.groups()
            if tag == "D":
                if not (index := re.fullmatch(r"\s*([0-9]+)\s*(#.*)?", text)):
                    raise ValueError("expected a device number")
                current = int(index[1])
                continue
            # Files that were joined have a second R: and no D:.
            if tag == "R" and current in devices and devices[current].descriptor:
                current = max(devices) + 1
            parse_line(devices.setdefault(current, Recording()), tag, text)
        except ValueError as error:
            raise RecordingError(f"{origin}, line {number}: {error}") from None
    if not devices or not all(device.descriptor for device in devices.values()):
        raise RecordingError(f"{origin}: a report descriptor (R: line) is missing")
    return list(devices.values())


def read(path: Path | str) -> list[Recording]:
    try:
        return parse(Path(path).read_bytes(), str(path))
    except OSError as error:
        raise RecordingError(f"{path}: {error.strerror}") from None


if __name__ == "__main__":
    try:
        for argument in sys.argv[1:]:
            for found in read(argument):
                print(f"{found.vendor:04x}:{found.product:04x} {found.name!r}",
                      found.descriptor.hex(),
                      *(f"{time} {report.hex()}" for time, report in found.events), sep="\n")
    except RecordingError as failure:
        sys.exit(str(failure))
