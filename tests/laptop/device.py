# SPDX-License-Identifier: GPL-2.0
"""One node of the laptop: its model, its I2C client, and all that drivers make of it."""

import os

from .acpi import Node
from .evdev import Evdev
from .guest import File, Guest
from .hidraw import Hidraw
from .model import Model

MODULES = {"hidi2c": "hidi2c", "stock": "i2c_hid_acpi"}
DRIVERS = "/sys/bus/i2c/drivers"
# Long enough for whatever either driver still does once the HID driver is bound.
SETTLE_SECONDS = 0.15
I2C_SLAVE_FORCE = 0x0706


class Device:
    def __init__(self, guest: Guest, node: Node, acpi_name: str) -> None:
        self.guest, self.node = guest, node
        self.model = Model(guest, node.slot)
        self.acpi_name = acpi_name  # HSIM5678:00
        self.name = f"i2c-{acpi_name}"
        self.acpi_sysfs = f"/sys/bus/acpi/devices/{acpi_name}"
        self.sysfs = f"/sys/bus/i2c/devices/{self.name}"

    def read(self, attribute: str) -> str:
        """A file of hidi2c's, there while it is bound."""
        return self.guest.read(f"{self.sysfs}/hidi2c/{attribute}")

    def write(self, attribute: str, value: str | bytes | int) -> None:
        self.guest.write(f"{self.sysfs}/hidi2c/{attribute}", value)

    def count(self, counter: str) -> int:
        return int(self.read(counter))

    def fact(self, name: str) -> str:
        """A file in /sys/kernel/hidi2c, there for refused nodes too."""
        return self.guest.read(f"/sys/kernel/hidi2c/{self.name}/{name}")

    def state(self) -> str | None:
        """None unless hidi2c is bound."""
        try:
            return self.read("state")
        except FileNotFoundError:
            return None

    def driver(self) -> str | None:
        """Who has the I2C client, or is probing it: "hidi2c", "stock", another, or None."""
        name = self.guest.link_name(f"{self.sysfs}/driver")
        return "stock" if name == MODULES["stock"] else name

    def bind(self, driver: str = "hidi2c") -> None:
        self.guest.write(f"{DRIVERS}/{MODULES.get(driver, driver)}/bind", self.name)

    def unbind(self) -> None:
        self.guest.write(f"{self.sysfs}/driver/unbind", self.name)

    def hid_sysfs(self) -> str | None:
        """The folder of the HID device."""
        return next(iter(self.guest.glob(f"{self.sysfs}/0018:*")), None)

    def hid_driver(self) -> str | None:
        hid = self.hid_sysfs()
        return self.guest.link_name(f"{hid}/driver") if hid else None

    def unbind_hid(self) -> None:
        """Take the HID driver away, as a user would."""
        hid = self.hid_sysfs() or ""
        self.guest.write(f"{hid}/driver/unbind", os.path.basename(hid))

    def ready(self) -> bool:
        """A HID driver is bound and, under hidi2c, the state is "running"."""
        return bool(self.hid_driver()) and (self.driver() != "hidi2c" or self.state() == "running")

    def wait_ready(self, timeout: float = 5, settle: float = SETTLE_SECONDS) -> None:
        self.guest.wait_for(self.ready, timeout, f"{self.name} to be ready")
        self.guest.sleep(settle)

    def evdevs(self) -> list[Evdev]:
        """Open every event node, in the order in which they were made."""
        inputs = self.guest.glob(f"{self.sysfs}/0018:*/input/input*")
        return [Evdev(self.guest, path) for path in sorted(inputs, key=lambda p: (len(p), p))]

    def evdev(self, suffix: str = "Touchpad") -> Evdev:
        """Open the first event node whose name ends so."""
        for path in self.guest.glob(f"{self.sysfs}/0018:*/input/input*"):
            if self.guest.read(f"{path}/name").endswith(suffix):
                return Evdev(self.guest, path)
        raise LookupError(f"{self.name} has no input device named *{suffix}")

    def hidraw(self) -> Hidraw:
        nodes = self.guest.glob(f"{self.sysfs}/0018:*/hidraw/*")
        if not nodes:
            raise LookupError(f"{self.name} has no hidraw node")
        return Hidraw(self.guest, "/dev/" + nodes[0].rpartition("/")[2])

    def i2c_dev(self) -> File:
        """Open its address past any driver, as an updater does. Needs the module i2c-dev."""
        bus, = self.guest.glob(f"{self.sysfs}/../i2c-dev/*")
        file = self.guest.open(f"/dev/{os.path.basename(bus)}", os.O_RDWR)
        file.ioctl(I2C_SLAVE_FORCE, self.node.address)
        return file
