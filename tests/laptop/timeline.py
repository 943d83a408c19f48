# SPDX-License-Identifier: GPL-2.0
"""Draw start-ups as an SVG, from the model's log with times in milliseconds."""

import re

from .model import Entry

FEATURE_WRITE = re.compile(r"W 22 00 3. 03 ")
BYTE_MS = 9 / 400
RESET_MS = 10
LEFT, PIXELS_PER_MS, ROW = 70, 4.6, 60
COLOURS = {"descriptors": "#0072b2", "commands": "#000000", "device resets": "#e69f00",
           "HID driver's requests": "#009e73"}


def bus_bytes(text: str) -> int:
    """Of one logged message, with its address byte."""
    if text.startswith("W "):
        return len(text.split())
    return 1 + int(text[2:].partition(":")[0]) if text.startswith("R ") else 0


def spans(log: list[Entry]) -> list[tuple[float, float, str]]:
    """Start, length and kind of all that is not waiting. A message is logged at its end."""
    found, kind = [], "commands"
    for time, text in log:
        if text.startswith("W "):
            words = len(text.split()) - 1
            kind = {2: "descriptors", 4: "commands"}.get(words, "HID driver's requests")
        if length := bus_bytes(text) * BYTE_MS:
            found.append((time - length, length, kind))
        if text == "W 22 00 00 01":
            found.append((time, RESET_MS, "device resets"))
    return found


def draw(logs: dict[str, list[Entry]]) -> str:
    def x(time: float) -> str:
        return f"{LEFT + time * PIXELS_PER_MS:.1f}"

    def bar(start: float, length: float, y: int, colour: str) -> str:
        return (f'<rect x="{x(start)}" y="{y}" width="{max(length * PIXELS_PER_MS, 1):.1f}" '
                f'height="24" fill="{colour}"/>')

    end = max(log[-1].time for log in logs.values())
    bottom = 40 + ROW * len(logs)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{x(end + 16)}" '
             f'height="{bottom + 50}" font-family="sans-serif" font-size="13">',
             '<rect width="100%" height="100%" fill="white"/>',
             '<text x="10" y="20">From bind until touchpad mode is set '
             '(simulated touchpad, 400 kHz)</text>']
    for number, (driver, log) in enumerate(logs.items()):
        y = 45 + ROW * number
        parts += [f'<text x="10" y="{y + 17}">{driver}</text>', bar(0, log[-1].time, y, "#dddddd"),
                  *(bar(start, length, y, COLOURS[kind]) for start, length, kind in spans(log)),
                  f'<text x="{x(log[-1].time + 1.5)}" y="{y + 17}">{log[-1].time:.0f} ms</text>']
    parts += [f'<text x="{x(time)}" y="{bottom}" text-anchor="middle" fill="#555">{time} ms</text>'
              for time in range(0, int(end) + 1, 25)]
    for number, (name, colour) in enumerate({"waiting": "#dddddd", **COLOURS}.items()):
        parts += [bar(number * 28, 3, bottom + 15, colour),
                  f'<text x="{x(number * 28 + 4)}" y="{bottom + 32}">{name}</text>']
    return "\n".join([*parts, "</svg>\n"])
