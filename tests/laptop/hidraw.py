# SPDX-License-Identifier: GPL-2.0
"""HID devices, as programs see them through /dev/hidraw."""

from .guest import Guest

SET = {"feature": 0x06, "input": 0x09, "output": 0x0b}
GET = {"feature": 0x07, "input": 0x0a, "output": 0x0c}


def request_number(number: int, size: int) -> int:
    return 0xc0004800 | size << 16 | number


class Hidraw:
    """An open hidraw node. Data starts with the report ID, or with 0 if there is none."""

    def __init__(self, guest: Guest, path: str) -> None:
        self.path = path
        self.file = guest.open(path)
        self.file.watch()

    def request(self, number: int, data: bytes) -> tuple[int, bytes]:
        return self.file.ioctl(request_number(number, len(data)), data)

    def get(self, kind: str, report_id: int, size: int) -> bytes:
        """GET_REPORT of a "feature", "input" or "output" report into a buffer of `size`."""
        length, data = self.request(GET[kind], bytes([report_id]).ljust(size, b"\0")[:size])
        return data[:length]

    def set(self, kind: str, data: bytes) -> int:
        return self.request(SET[kind], data)[0]

    def write(self, data: bytes) -> int:
        return self.file.write(data)

    def reports(self) -> list[bytes]:
        """The input reports since the last call."""
        return [data for _, data in self.file.take()]

    def close(self) -> None:
        self.file.close()
