# SPDX-License-Identifier: GPL-2.0
"""The arm64 guest, and its I2C clients."""

from pathlib import Path

from laptop import Device, Laptop, Model
from laptop.guest import KERNEL_ARGS, Guest, Sys

from .prepare import KERNEL, STOCK, for_board
from .source import MEMORY, OUTPUTS, QEMU, Part, Socket, Tree

PLATFORM = "/sys/bus/platform"
AT_FDCWD = -100
# For each call of x86-64: arm64's, and the arguments that it takes first.
SYSCALLS: dict[int, tuple[int, ...]] = {
    Sys.READ: (63,), Sys.WRITE: (64,), Sys.OPEN: (56, AT_FDCWD), Sys.CLOSE: (57,), Sys.IOCTL: (29,),
    Sys.KILL: (129,), Sys.READLINK: (78, AT_FDCWD), Sys.DELETE_MODULE: (106,),
    Sys.CLOCK_GETTIME: (113,), Sys.FINIT_MODULE: (273,)}


class Client(Device):
    def __init__(self, guest: Guest, part: Part) -> None:
        self.guest = guest
        self.model = Model(guest, 0)
        self.name = f"0-{part.address:04x}"
        self.sysfs = f"/sys/bus/i2c/devices/{self.name}"

    def driver(self) -> str | None:
        name = super().driver()
        return "stock" if name in STOCK else name

    def probe(self) -> None:
        """Offer it to the drivers, and wait for their answer."""
        self.guest.write("/sys/bus/i2c/drivers_probe", self.name)

    def edges(self) -> list[str]:
        """Of the supplies and the reset line, since the log was cleared."""
        return [entry.text for entry in self.model.log() if entry.text.startswith(OUTPUTS)]


class Board(Laptop):
    def __init__(self, tree: Tree) -> None:
        super().__init__(KERNEL, tree)
        self.sockets = tree.sockets
        self.host: str | None = None
        self.modprobe("evdev", "hid-generic", "hid-multitouch", "fixed", "i2c-hid")
        self.base_modules = self.modules()
        self.reusable = True

    def machine(self, kernel_args: str) -> list[str | Path]:
        return [*QEMU, "-initrd", for_board(), "-append",
                f"{KERNEL_ARGS.replace('ttyS0', 'ttyAMA0')} {MEMORY} {kernel_args}"]

    def syscall(self, number: int, *args: int | bytes) -> tuple[int, bytes]:
        return super().syscall(*SYSCALLS[number], *args)

    def load(self, driver: str = "hidi2c", params: str = "") -> None:
        if driver == "stock":
            self.modprobe(*STOCK)
        else:
            super().load(driver, params)

    def fit(self, socket: Socket, **switches: int | bytes | str) -> Client:
        """Set the model's switches, then let the kernel find the socket's nodes."""
        generic = socket.part.compatible == "hid-over-i2c"
        self.model().set(descriptor_register=socket.part.register or 0 if generic else 1)
        self.model().set(**switches)
        self.host = f"host{self.sockets.index(socket)}"
        self.write(f"{PLATFORM}/devices/{self.host}/driver_override", "hidsim")
        self.write(f"{PLATFORM}/drivers/hidsim/bind", self.host)
        return Client(self, socket.part)

    def run_with(self, driver: str, socket: Socket, params: str = "",
                 **switches: int | bytes | str) -> Client:
        """Fit, load, and wait until the device is ready."""
        client = self.fit(socket, **switches)
        self.load(driver, params)
        client.wait_ready()
        assert client.driver() == driver
        return client

    def sleep_system(self, seconds: int = 2) -> None:
        """A whole suspend to idle, which the clock's alarm ends."""
        for alarm in ("0", f"+{seconds}"):
            self.write("/sys/class/rtc/rtc0/wakealarm", alarm)
        self.write("/sys/power/state", "mem")

    def reset(self) -> None:
        if self.alive and self.host:
            for file in list(self.files):
                file.close()
            self.write(f"{PLATFORM}/devices/{self.host}/driver_override", "\n")
            self.write(f"{PLATFORM}/drivers/hidsim/unbind", self.host)
            self.write("/sys/bus/i2c/drivers_autoprobe", 1)
            self.host = None
        super().reset()
