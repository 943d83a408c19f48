# SPDX-License-Identifier: GPL-2.0
"""Fingers on the built-in touchpad, as scripts for Model.play(). 40 units are a millimetre."""

import struct

FRAME_MICROSECONDS = 8000
TOUCH = struct.Struct("<BBHHHBB")
TOUCH_ID, CONFIDENT, TIP = 2, 1, 2

Script = list[tuple[int, bytes]]


def gesture(fingers: list[tuple[int, int]], frames: int, dx: int = 0, dy: int = 0) -> Script:
    """Put fingers down, move them all by (dx, dy) a frame, and lift them."""
    script = []
    for frame in range(frames + 1):
        time, step = frame * FRAME_MICROSECONDS, min(frame, frames - 1)
        for contact, (x, y) in enumerate(fingers):
            flags = CONFIDENT | (TIP if frame < frames else 0) | contact << 2
            script.append((time, TOUCH.pack(TOUCH_ID, flags, x + step * dx, y + step * dy,
                                            time // 100, 0 if contact else len(fingers), 0)))
    return script


MOVE = gesture([(1200, 1200)], 30, dx=30, dy=-8)
TAP = gesture([(2000, 1200)], 5)
SCROLL = gesture([(1700, 600), (2300, 600)], 30, dy=30)
