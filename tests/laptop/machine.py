# SPDX-License-Identifier: GPL-2.0
"""The simulated laptop: a guest with the board's firmware and tests/sim loaded."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from types import TracebackType
from typing import NamedTuple

from . import acpi, kernels
from .acpi import Node
from .device import MODULES, Device
from .guest import Guest, Sys
from .model import SIM, Entry, Model

ALWAYS_LOADED = ("evdev", "hid-generic", "hid-multitouch")
# What stock needs: these bind nothing, and are slow to load.
KEPT_LOADED = ("i2c_hid", "drm")
SCRATCH = ("/lib/firmware", "/etc/modprobe.d", "/run/udev", "/tmp/*")
VENDOR_PART = '"HSIM0003"'
KERNEL_TROUBLE = re.compile(
    r"WARNING:|\bBUG:|kernel BUG|Oops|Call Trace:|KASAN|UBSAN|ODEBUG|general protection|"
    r"INFO: (task|rcu|trying|possible)|Kernel panic|nobody cared|suspected memory leak")


@dataclass(frozen=True)
class Options:
    """What cannot be changed after boot."""
    cpus: int = 1  # with 2, guest time is the host's
    vendor: str = ""  # SMBIOS
    product: str = ""
    nodes: tuple[Node, ...] = ()  # in the firmware at boot, so that _INI runs
    tables: tuple[str, ...] = ()  # more SSDT bodies, in ASL
    kernel_args: str = ""
    qemu_args: tuple[str, ...] = ()

    def for_qemu(self) -> list[str]:
        args = list(self.qemu_args)
        for body in (acpi.board(), *self.tables, *(node.asl() for node in self.nodes)):
            args += ["-acpitable", f"file={acpi.compile_table(body)}"]
        for name, value in (("manufacturer", self.vendor), ("product", self.product)):
            if value:
                args += ["-smbios", f"type=1,{name}={value.replace(',', ',,')}"]
        return args


class Message(NamedTuple):
    time: float
    level: int  # 3 error, 4 warning, 6 information
    text: str


class Laptop(Guest):
    """Boots with no transport driver loaded. Close it, or use it in a `with`."""

    def __init__(self, kernel: str = "newest", options: Options = Options()) -> None:
        super().__init__(kernel, options.for_qemu(), options.kernel_args, options.cpus)
        self.options = options
        self.allow_violations = False
        self.allowed_warnings: list[str] = []
        self.reusable = options == Options()
        self.module_folder = f"/lib/modules/{kernels.get(kernel).release}"
        self.messages: list[Message] = []
        self.kmsg = self.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
        self.files.remove(self.kmsg)
        self.modprobe(*(ALWAYS_LOADED if kernel in kernels.DEBIAN else ()), "hidsim")
        self.base_modules = self.modules()
        self.write("/sys/power/mem_sleep", "s2idle")
        self.write("/sys/module/suspend/parameters/pm_test_delay", 0)
        if trouble := self.kernel_trouble():
            self.close()
            raise RuntimeError(f"The kernel warned at boot:\n{trouble}")
        self.messages.clear()

    def __enter__(self) -> "Laptop":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None,
                 trace: TracebackType | None) -> None:
        self.close()

    def model(self, slot: int = 0) -> Model:
        return Model(self, slot)

    def load_table(self, body: str) -> None:
        self.write(f"{SIM}/load_table", acpi.compile_table(body).read_bytes())

    def device(self, node: Node) -> Device:
        """The handle for a node that is in the firmware."""
        def find() -> str | None:
            folder = f"/sys/bus/acpi/devices/HSIM0001:{node.slot:02x}"
            return next((path.split("/")[-2] for path in self.glob(f"{folder}/*:*/path")
                         if self.read(path) == node.path), None)

        return Device(self, node, self.wait_for(find, what=node.path))

    def plug(self, node: Node = Node(), **switches: int | bytes | str) -> Device:
        """Set the model's switches, then add the node to the firmware."""
        self.model(node.slot).set(**node.wiring)
        self.model(node.slot).set(**switches)
        self.load_table(node.asl())
        self.sleep(0.02)
        return self.device(node)

    def start(self, node: Node = Node(), driver: str = "hidi2c", params: str = "",
              **switches: int | bytes | str) -> Device:
        """Plug, load, and wait until the device is ready."""
        device = self.plug(node, **switches)
        if MODULES[driver] not in self.modules():
            self.load(driver, params)
        device.wait_ready()
        return device

    def modules(self) -> list[str]:
        """Those loaded, newest first."""
        return [line.split()[0] for line in self.read("/proc/modules").splitlines()]

    def modprobe(self, *names: str) -> None:
        self.sh(f"busybox modprobe -a {' '.join(names)}")

    def rmmod(self, name: str) -> None:
        self.syscall(Sys.DELETE_MODULE, name.replace("-", "_").encode() + b"\0", os.O_NONBLOCK)

    def load(self, driver: str = "hidi2c", params: str = "") -> None:
        """Load "hidi2c" or "stock". As with insmod, this waits for asynchronous probes."""
        if driver == "stock":
            if "i2c_hid" not in self.modules():
                self.modprobe("i2c-hid")
            path = "kernel/i2c-hid-acpi.ko"
        else:
            path = f"extra/{driver}.ko"
        file = self.open(f"{self.module_folder}/{path}", os.O_RDONLY)
        self.syscall(Sys.FINIT_MODULE, file.fd, params.encode() + b"\0", 0)
        file.close()

    def unload(self, driver: str = "hidi2c") -> None:
        self.rmmod(MODULES[driver])

    def load_vendor_driver(self) -> None:
        """The driver "hidsim-vendor", which powers and takes parts whose _HID is VENDOR_PART."""
        self.write(f"{SIM}/vendor_driver", 1)

    def start_udev(self, blacklist: Sequence[str] = ()) -> None:
        """Run udev and replay the I2C bus's events, as at boot. Debian's kernels only."""
        self.sh("mkdir -p /etc/modprobe.d")
        self.write("/etc/modprobe.d/udev.conf", "".join(f"blacklist {m}\n" for m in blacklist))
        self.spawn("exec /lib/systemd/systemd-udevd --resolve-names=never")
        self.wait_for(lambda: self.exists("/run/udev/control"), what="udev")
        self.sh("udevadm trigger --action=add --subsystem-match=i2c && udevadm settle")

    def suspend(self, seconds: int = 0) -> None:
        """Suspend all devices as far as firmware's power states, stay so for `seconds`, and
        resume. OSError if that is refused."""
        self.write("/sys/power/pm_test", "platform")
        self.write("/sys/module/suspend/parameters/pm_test_delay", seconds)
        self.write("/sys/power/state", "mem")

    def put_firmware(self, name: str, data: bytes) -> None:
        """Store a file for the firmware loader, such as "hidi2c/HSIM5678.hid-descriptor"."""
        self.sh(f"mkdir -p /lib/firmware/{os.path.dirname(name)}")
        self.write(f"/lib/firmware/{name}", data)

    def kernel_messages(self) -> list[Message]:
        """Those since the test began."""
        for _, record in self.kmsg.take():
            head, _, text = record.decode(errors="replace").partition(";")
            priority, _, microseconds = head.split(",")[:3]
            self.messages.append(Message(int(microseconds) / 1e6, int(priority) & 7,
                                         text.partition("\n")[0]))
        return list(self.messages)

    def dmesg(self, containing: str = "") -> list[str]:
        return [message.text for message in self.kernel_messages() if containing in message.text]

    def kernel_trouble(self) -> str:
        """The log from the first warning on, if there is one."""
        lines = self.dmesg() if self.alive else self.console().splitlines()
        for number, line in enumerate(lines):
            if KERNEL_TROUBLE.search(line) and not any(
                    re.search(allowed, line) for allowed in self.allowed_warnings):
                return "\n".join(lines[number:number + 120])
        return ""

    def violations(self) -> str:
        """The end of the log of each model that saw the protocol broken."""
        models = [self.model(slot) for slot in range(acpi.SLOTS)]
        return "\n".join(f"model {slot}: {entry.time:.6f} {entry.text[:200]}"
                         for slot, model in enumerate(models) if model.status()["violations"]
                         for entry in model.log()[-40:] or [Entry(0, "a violation; log is off")])

    def reset(self) -> None:
        """Undo all that a test did. Raise AssertionError on a kernel warning or a violation."""
        if not self.alive:
            trouble = self.kernel_trouble()
            assert not trouble, f"The kernel warned:\n{trouble}"
            return
        for job in list(self.jobs):
            job.kill()
        for file in list(self.files):
            file.close()
        for module in self.modules():
            if module in MODULES.values():
                self.rmmod(module)
        violations = "" if self.allow_violations else self.violations()
        if self.reusable:
            self.write(f"{SIM}/vendor_driver", 0)
            self.write(f"{SIM}/unload_tables", 1)
            self.write(f"{SIM}/low_power_s0", 0)
            self.write("/sys/power/pm_test", "none")
            for slot in range(acpi.SLOTS):
                self.model(slot).do("defaults", "clear_log")
            self.restore_modules()
            if leftovers := [path for pattern in SCRATCH for path in self.glob(pattern)]:
                self.sh(f"rm -rf {shlex.join(leftovers)}")
        trouble = self.kernel_trouble()
        self.messages.clear()
        self.allow_violations = False
        self.allowed_warnings = []
        assert not trouble, f"The kernel warned:\n{trouble}"
        assert not violations, f"The protocol was broken:\n{violations}"

    def restore_modules(self) -> None:
        loaded = self.modules()
        for module in loaded:
            if module not in self.base_modules and module not in KEPT_LOADED:
                self.rmmod(module)
        if missing := set(self.base_modules) - set(loaded):
            self.modprobe(*missing)
