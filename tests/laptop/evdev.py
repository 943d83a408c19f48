# SPDX-License-Identifier: GPL-2.0
"""Input devices, as programs see them through /dev/input."""

import struct
import time
from typing import NamedTuple

from .guest import Guest

EV_SYN, EV_KEY, EV_REL, EV_ABS, EV_MSC, EV_LED = 0, 1, 2, 3, 4, 0x11
SYN_REPORT, SYN_DROPPED = 0, 3
REL_X, REL_Y = 0, 1
ABS_X, ABS_Y = 0, 1
ABS_MT_SLOT, ABS_MT_POSITION_X, ABS_MT_POSITION_Y, ABS_MT_TRACKING_ID = 0x2f, 0x35, 0x36, 0x39
BTN_LEFT, BTN_TOOL_FINGER, BTN_TOUCH = 0x110, 0x145, 0x14a
MSC_TIMESTAMP = 5
LED_NUML, LED_CAPSL = 0, 1

KEY_BYTES = 96
EVIOCGKEY, EVIOCGABS, EVIOCSCLOCKID = 0x80004518 | KEY_BYTES << 16, 0x80184540, 0x400445a0
EVIOCGVERSION = 0x80044501
EVENT = struct.Struct("<qqHHi")


class Event(NamedTuple):
    time: float  # CLOCK_MONOTONIC
    type: int
    code: int
    value: int


class Evdev:
    """An open event node. Events are collected from now on, also during long sleeps."""

    def __init__(self, guest: Guest, sysfs: str) -> None:
        self.guest = guest
        self.sysfs = sysfs  # of the input device, the event node's parent
        self.path = "/dev/input/" + guest.glob(f"{sysfs}/event*")[0].rpartition("/")[2]
        self.name = guest.read(f"{sysfs}/name")
        self.file = guest.open(self.path)
        self.file.ioctl(EVIOCSCLOCKID, struct.pack("<i", time.CLOCK_MONOTONIC))
        self.file.watch()

    def events(self) -> list[Event]:
        """Those since the last call."""
        return [Event(seconds + microseconds / 1e6, *rest) for _, data in self.file.take()
                for seconds, microseconds, *rest in EVENT.iter_unpack(data)]

    def keys_held(self) -> set[int]:
        """Raises ENODEV if the node is gone."""
        self.file.ioctl(EVIOCGVERSION, bytes(4))
        # EVIOCGKEY discards the key events that are queued on its file, so use another.
        other = self.guest.open(self.path)
        bits = int.from_bytes(other.ioctl(EVIOCGKEY, bytes(KEY_BYTES))[1], "little")
        other.close()
        return {code for code in range(KEY_BYTES * 8) if bits >> code & 1}

    def capabilities(self) -> dict[str, str]:
        """Identity, properties, event bitmaps and axis ranges, for comparing."""
        found = dict(line.split("=", 1)
                     for line in self.guest.read(f"{self.sysfs}/uevent").splitlines())
        axes = int(found.get("ABS", "0"), 16)
        for axis in range(axes.bit_length()):
            if axes >> axis & 1:
                info = struct.unpack("<6i", self.file.ioctl(EVIOCGABS + axis, bytes(24))[1])
                found[f"ABS {axis:#x}"] = str(info[1:])
        return found

    def send(self, kind: int, code: int, value: int) -> None:
        """Write an event to the device, as for a LED."""
        self.file.write(EVENT.pack(0, 0, kind, code, value) + EVENT.pack(0, 0, EV_SYN, 0, 0))

    def close(self) -> None:
        self.file.close()
