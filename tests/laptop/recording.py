# SPDX-License-Identifier: GPL-2.0
"""Read hid-recorder files and hidi2cctl's reports. As a program, print what a file holds."""

import codecs
import json
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
         codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}

# A line that only "hidi2cctl report" writes, and those of a report that are of use here
IN_A_REPORT = re.compile(r"^[>\s]*(ACPI ID:|Module:|#\s*HID descriptor:)", re.M)
REPORTED = {"A": r"ACPI ID:(.*)", "N": r"Name:(.*)", "H": r"#\s*HID descriptor:(.*)",
            "F": r"pass\s+_DSM function 1\s+(\S+).*", "R": r"R:(.*)", "I": r"I:(.*)"}
HID_DESCRIPTOR_SIZE = 30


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
    # Only a report has these.
    acpi_id: str = ""
    hid_descriptor: bytes = b""
    descriptor_register: int | None = None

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
    elif tag == "A":
        device.acpi_id = text.strip()
    elif tag == "F":
        device.descriptor_register = int(text, 16)
    elif tag == "H":
        if len(words) != HID_DESCRIPTOR_SIZE:
            raise ValueError(f"a HID descriptor has {HID_DESCRIPTOR_SIZE} bytes, not {len(words)}")
        device.hid_descriptor = counted_bytes([str(len(words)), *words])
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


def decode(data: bytes) -> str:
    """With no mark, UTF-16 shows by the zero beside its first character."""
    guess = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    encoding = next((name for mark, name in MARKS.items() if data.startswith(mark)), guess)
    return re.sub(r"\r*\n|\r", "\n", data.decode(encoding, "replace"))


def reported_lines(text: str) -> list[tuple[int, str, str]]:
    """Number, tag and text of each line that is of use; "D" begins a device."""
    found = []
    for number, line in enumerate(text.split("\n"), 1):
        line = " ".join(line.lstrip("> ").split())
        if re.fullmatch(r"(i2c-)?\S+:[0-9a-f]{2}|\d+-[0-9a-f]{4}", line):
            found.append((number, "D", ""))
        found += [(number, tag, match[1]) for tag, pattern in REPORTED.items()
                  if (match := re.fullmatch(pattern, line))]
    return found


def json_lines(text: str, origin: str) -> list[tuple[int, str, str]]:
    """The same from "hidi2cctl --json report"."""
    found = []
    try:
        for device in json.loads(text)["devices"]:
            data, ids = device["report_descriptor"], device["vid_pid"]
            passed = {check["name"]: check["value"] for check in device["checks"]
                      if check["result"] == "pass"}
            texts = {"D": "-", "N": device["name"], "A": device["acpi_id"],
                     "F": passed.get("_DSM function 1"), "H": device["hid_descriptor"],
                     "R": data and f"{len(data.split())} {data}",
                     "I": ids and "18 " + ids.replace(":", " ")}
            found += [(0, tag, str(value)) for tag, value in texts.items() if value]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise RecordingError(f"{origin}: this is not the JSON of hidi2cctl report") from None
    return found


def parse_report(lines: list[tuple[int, str, str]], origin: str) -> list[Recording]:
    """The devices that a driver had brought up."""
    devices = [Recording()]
    for number, tag, text in lines:
        if tag == "D" or (tag in "HR" and devices[-1].descriptor):
            devices.append(Recording())
        try:
            parse_line(devices[-1], tag, text)
        except ValueError as error:
            where = f", line {number}" if number else ""
            raise RecordingError(f"{origin}{where}: {error}") from None
    if not any(device.descriptor for device in devices):
        raise RecordingError(f"{origin}: no device in this report had come up, so it has no "
                             "report descriptor (R: line) to boot")
    return [device for device in devices if device.descriptor]


def parse(data: bytes, origin: str = "recording") -> list[Recording]:
    """Every device in a file's contents."""
    whole = decode(data)
    if whole.lstrip("\ufeff \n").startswith("{"):
        return parse_report(json_lines(whole.lstrip("\ufeff"), origin), origin)
    if IN_A_REPORT.search(whole) and not re.search(r"^\s*E:", whole, re.M):
        return parse_report(reported_lines(whole), origin)
    devices: dict[int, Recording] = {}
    current = 0
    for number, line in enumerate(whole.split("\n"), 1):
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
