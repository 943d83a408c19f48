# SPDX-License-Identifier: GPL-2.0
"""Report descriptors of made-up devices, for Model.describe()."""

END = bytes.fromhex("c0")


def report_id(number: int) -> bytes:
    """The item, or nothing for 0: an unnumbered report."""
    return bytes([0x85, number]) if number else b""


def vendor_reports(*reports: tuple[str, int, int]) -> bytes:
    """A vendor's collection of (kind, ID, bytes without the ID)."""
    main = {"input": "8102", "output": "9102", "feature": "b102"}
    return bytes.fromhex("0600ff 0901 a101 1500 26ff00 7508") + b"".join(
        report_id(number) + bytes.fromhex("0901 96") + size.to_bytes(2, "little")
        + bytes.fromhex(main[kind]) for kind, number, size in reports) + END


def keyboard(number: int = 0) -> bytes:
    """Input: a byte of modifiers and six keys. Output: a byte with five LEDs."""
    return bytes.fromhex("0501 0906 a101") + report_id(number) + bytes.fromhex(
        "0507 19e0 29e7 1500 2501 7501 9508 8102"
        "0508 1901 2905 9505 9102 9503 9103"
        "0507 1900 2965 2565 7508 9506 8100") + END


def mouse(number: int = 0) -> bytes:
    """Input: a byte with two buttons, dX, dY."""
    return bytes.fromhex("0501 0902 a101") + report_id(number) + bytes.fromhex(
        "0901 a100 0509 1901 2902 1500 2501 7501 9502 8102 9506 8103"
        "0501 0930 0931 1581 257f 7508 9502 8106") + END + END


def wheel(number: int) -> bytes:
    """Input: dX, dY, wheel. Feature: the wheel's Resolution Multiplier, 0 for 1 and 1 for 8."""
    return bytes.fromhex("0501 0902 a101") + report_id(number) + bytes.fromhex(
        "0901 a100 0930 0931 1581 257f 7508 9502 8106"
        "a102 0948 1500 2501 3501 4508 9501 b102"
        "0938 1581 257f 3500 4500 8106") + END + END + END


def fingers(count: int) -> bytes:
    """Each: confidence, tip, contact ID, X, Y. Then the scan time and the contact count."""
    return count * bytes.fromhex(
        "050d 0922 a102 1500 2501 0947 0942 7501 9502 8102 0951 2504 7506 9501 8102"
        "0501 7510 550f 6511 0930 26a00f 466400 8102 0931 266009 453c 8102 c0") + bytes.fromhex(
        "050d 550c 660110 4500 27ffff0000 0956 8102 5500 6500 0954 257f 7508 8102")


# Features 5 and 6: the most contacts, and the blob that marks a device as made for Windows 8.
CERTIFIED = bytes.fromhex("050d 8505 0955 250f b102 0600ff 8506 09c5 26ff00 960001 b102")


def touchpad(per_report: int) -> bytes:
    """Input: 1 mouse, 2 fingers and a button. Features: 3 mode, 4 switches, 7 latency."""
    return (mouse(1) + bytes.fromhex("050d 0905 a101 8502") + fingers(per_report)
            + bytes.fromhex("0509 0901 2501 8102 050d 8507 0960 b102") + CERTIFIED + END
            + bytes.fromhex("050d 090e a101 8503 0922 a102 0952 250a 9501 b102 c0 8504 0922 a100"
                            "0957 0958 2501 7501 9502 b102 9506 b103 c0") + END)


def touchscreen(per_report: int) -> bytes:
    """Input: 2 fingers."""
    return bytes.fromhex("050d 0904 a101 8502") + fingers(per_report) + CERTIFIED + END


def pen(number: int) -> bytes:
    """Input: a byte with tip, barrel and in range; X, Y and pressure (2 bytes each)."""
    return bytes.fromhex("050d 0902 a101") + report_id(number) + bytes.fromhex(
        "0920 a100 0942 0944 0932 1500 2501 7501 9503 8102 9505 8103"
        "0501 0930 0931 26ff3f 7510 9502 8102 050d 0930 26ff03 9501 8102") + END + END


# Sensor 1. Feature: reporting state (2: all events), power state (2: full), milliseconds between
# reports (2 bytes). Input: X, Y and Z (4 bytes each).
ACCELEROMETER = bytes.fromhex(
    "0520 0901 a101 8501 0973 a100"
    "0a1603 1501 2502 7508 9501 a102 0a4008 0a4108 b100 c0"
    "0a1903 2506 a102 0a5008 0a5108 0a5208 0a5308 0a5408 0a5508 b100 c0"
    "0a0e03 1500 26ff7f 7510 b102"
    "160180 7520 0a5304 8102 0a5404 8102 0a5504 8102 c0 c0")

# For vendor 06cb and the model's rmi switch: write, read address, read data, attention, mode.
RMI_PAD = mouse(2) + vendor_reports(("output", 0x09, 20), ("output", 0x0a, 20), ("input", 0x0b, 17),
                                    ("input", 0x0c, 17), ("feature", 0x0f, 1))
RMI_CONTENTS = {
    0x4b: b"SIMULATED".hex(),  # F01's product ID
    0x71: "10",  # F11's first sensor: one finger, absolute
    0x86: "e803 e803",  # its largest X and Y
    # Where each function has its queries, commands, controls and data; its interrupts; its number
    0xe3: "70 31 80 12 01 11",
    0xe9: "40 30 20 10 01 01",
}


def rmi_registers() -> bytes:
    registers = bytearray(256)
    for address, text in RMI_CONTENTS.items():
        data = bytes.fromhex(text)
        registers[address:address + len(data)] = data
    return bytes(registers)


def rmi_finger(x: int | None) -> bytes:
    """An attention report from F11; None lifts the finger."""
    finger = [] if x is None else [1, x >> 4, 0x10, x & 0xf, 0x11, 0x40]
    return bytes([0x0c, 0x02, *finger]).ljust(18, b"\0")
