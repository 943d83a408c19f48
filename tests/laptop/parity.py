# SPDX-License-Identifier: GPL-2.0
"""Watch the same devices under the stock driver, as a black box, and under hidi2c."""

import contextlib
import errno
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from .acpi import SLOTS, Node
from .device import SETTLE_SECONDS, Device
from .machine import Laptop
from .model import SIM

T = TypeVar("T")


class Outcome(NamedTuple):
    result: object  # what the call returned, or the name of its errno
    wire: list[str]


def plug_all(laptop: Laptop, nodes: Sequence[Node]) -> list[Device]:
    """The models are set up already, but for their wiring."""
    for node in nodes:
        laptop.model(node.slot).set(**node.wiring)
        laptop.load_table(node.asl())
    laptop.sleep(0.02)
    return [laptop.device(node) for node in nodes]


def unplug_all(laptop: Laptop) -> None:
    """Make room for the next devices."""
    assert not laptop.violations()
    laptop.write(f"{SIM}/unload_tables", 1)
    for slot in range(SLOTS):
        laptop.model(slot).do("defaults")


@contextlib.contextmanager
def driven_by(laptop: Laptop, driver: str, devices: Sequence[Device]) -> Iterator[None]:
    """Load the driver for this block. The files opened in it are closed at its end."""
    files = set(laptop.files)
    laptop.load(driver)
    for device in devices:
        device.wait_ready(settle=0)
    laptop.sleep(SETTLE_SECONDS)
    yield
    for file in laptop.files - files:
        file.close()
    laptop.unload(driver)


def under_both(laptop: Laptop, devices: Sequence[Device], observe: Callable[[], T]) -> tuple[T, T]:
    """What `observe` returns under stock, and under hidi2c."""
    seen = []
    for driver in ("stock", "hidi2c"):
        for device in devices:
            device.model.clear_log()
        with driven_by(laptop, driver, devices):
            seen.append(observe())
        assert not (violations := laptop.violations()), f"Under {driver}:\n{violations}"
    return seen[0], seen[1]


def wire(device: Device) -> list[str]:
    """The transfers since the last call: "W 22 00 00 01", or "R 12" for a read of 12 bytes."""
    log = device.model.log()
    device.model.clear_log()
    return [entry.text.partition(":")[0] for entry in log if entry.text.startswith(("W", "R "))]


def outcome(device: Device, call: Callable[..., object], *args: object) -> Outcome:
    device.model.clear_log()
    try:
        result = call(*args)
    except OSError as error:
        result = errno.errorcode[error.errno]
    return Outcome(result, wire(device))
