# SPDX-License-Identifier: GPL-2.0
"""A folder that stands for /, and hidi2cctl run in it."""

import json
import re
import shutil
import subprocess
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from laptop import HidDescriptor

SANITIZERS_FOUND_A_BUG = 99
VENDOR = bytes.fromhex("0600ff 0901 a101 8501 7508 9504 8102 c0")
TOUCHPAD = bytes.fromhex("050d 0905 a101 8502 0922 a102 7508 950b 8102 c0 9502 9102 c0")
REPORTS = VENDOR + TOUCHPAD
CONF = "etc/modprobe.d/hidi2c-quirks.conf"
LIVE = "sys/module/hidi2c/parameters/quirks"
OVERRIDE = "lib/firmware/hidi2c/MSFT0010.report-descriptor"
FACTS = dict(failed_step=0, error=0, reason="", descriptor_register=32, dsm_functions=3,
             subsystem_id="INTL1234", bus_speed=400000, irq_resource="GpioInt",
             irq_trigger="level", irq_polarity="low")
BOUND = dict(state="running", input="interrupt", poll_reason="none", quirks="poll+overlap",
             interrupts=7, polls=0, reports=6, empty_reads=0, bare_frames=0, bad_lengths=0,
             bus_errors=0, resets=1, recoveries_wake=2, recoveries_storm=0)
STOCK = "i2c_hid_acpi"
RELEASE = "6.12.9-amd64"
CONTROLLER = "sys/devices/i2c_designware.0/i2c-1"
# The host's own kmod, which is told to read this folder's files.
MODPROBE = f"""#!/bin/sh
case "$*" in
--showconfig) set -- "$@" --config etc/modprobe.d ;;
--showconfig*) ;;
*) cat complaint; exit 1 ;;
esac
exec {shutil.which("modprobe", path="/usr/sbin:/sbin:/usr/bin")} --dirname /nowhere "$@"
"""

Files = Mapping[str, object]
Codes = int | tuple[int, ...]


class System:
    def __init__(self, program: Path, root: Path) -> None:
        self.program, self.root = program, root
        self.name = "hidi2cctl"  # as it is typed
        self.memory_mb = 0
        self.put("sys/bus/i2c/drivers_probe", "")
        self.put(f"sys/bus/i2c/drivers/{STOCK}/bind", "")
        self.put("proc/sys/kernel/osrelease", RELEASE)
        self.put(LIVE, "")
        self.put("sbin/modprobe", MODPROBE).chmod(0o755)

    def put(self, name: str, value: object) -> Path:
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(value if isinstance(value, bytes) else f"{value}\n".encode("latin-1"))
        return path

    def fill(self, folder: str, files: Files) -> None:
        for name, value in files.items():
            if value is not None:
                self.put(f"{folder}/{name}", value)

    def text(self, path: str) -> str:
        return (self.root / path).read_text()

    def add(self, hid: str = "MSFT0010", number: int = 0, driver: str | None = "hidi2c",
            on_bus: bool = True, probed: bool = True, acpi: Files = {}, facts: Files = {},
            bound: Files = {}, reports: bytes = REPORTS, product: str = "1234:5678",
            hid_driver: str | None = "hid-multitouch", **words: int) -> None:
        node = f"{hid.replace('/', '!')}:{number:02}"
        self.fill(f"sys/bus/acpi/devices/{node}", {
            "hid": hid, "hrv": 2, "modalias": f"acpi:{hid}:PNP0C50:", "path": r"\_SB_.TPD0",
            **acpi})
        if not on_bus:
            return
        client = self.add_client(f"i2c-{node}", node, driver, reports, product, hid_driver)
        (self.root / client / "firmware_node").symlink_to(f"../{node}")
        if probed:
            descriptor = bytes(HidDescriptor.fitting(reports, **words)).hex()
            self.fill(f"sys/kernel/hidi2c/i2c-{node}",
                      {**FACTS, "hid_descriptor": descriptor, **facts})
        if driver == "hidi2c":
            self.fill(f"{client}/hidi2c", {**BOUND, **bound})

    def add_client(self, device: str, name: str, driver: str | None, reports: bytes = REPORTS,
                   product: str = "1234:5678", hid_driver: str | None = "hid-multitouch") -> str:
        client = f"{CONTROLLER}/{device}"
        self.put(f"{client}/name", name)
        (self.root / "sys/bus/i2c/devices").mkdir(exist_ok=True)
        (self.root / "sys/bus/i2c/devices" / device).symlink_to(self.root / client)
        if driver:
            (self.root / client / "driver").symlink_to(f"../{driver}")
            folder = f"{client}/0018:{product}.0001"
            self.fill(folder, {"report_descriptor": reports,
                               "uevent": f"HID_NAME={name} {product}\nHID_UNIQ=SECRET"})
            if hid_driver:
                (self.root / folder / "driver").symlink_to(f"../{hid_driver}")
        return client

    def add_program(self, path: str, status: int = 0) -> None:
        self.put(path, f'#!/bin/sh\necho "${{0##*/}} $*" | tee -a ran\nexit {status}').chmod(0o755)

    def unload(self) -> None:
        shutil.rmtree(self.root / "sys/module/hidi2c")

    def log(self, *lines: str, age: float = 0) -> None:
        """Add kernel messages, from so many seconds ago."""
        (self.root / "dev").mkdir(exist_ok=True)
        stamp = int((time.monotonic() - age) * 1e6)
        with (self.root / "dev/kmsg").open("a") as kmsg:
            kmsg.writelines(f"3,1,{stamp},-;{line}\n" for line in lines)

    def run(self, *args: str | Path, code: Codes = 0) -> str:
        """Return both streams, which must be printable ASCII."""
        options = f"detect_leaks=0:exitcode={SANITIZERS_FOUND_A_BUG}"
        if self.memory_mb:
            options += f":hard_rss_limit_mb={self.memory_mb}"
        done = subprocess.run(
            [self.name, *args], executable=self.program, cwd=self.root, capture_output=True,
            stdin=subprocess.DEVNULL, timeout=60,
            env={"ASAN_OPTIONS": options, "UBSAN_OPTIONS": options, "SUDO_UID": "1000"})
        both = done.stdout + done.stderr
        assert done.returncode in (code if isinstance(code, tuple) else (code,)), both
        assert re.fullmatch(rb"[\n -~]*", both)
        self.stdout = done.stdout.decode()
        return both.decode()

    def json(self, *args: str | Path, code: Codes = 0) -> Any:
        self.run("--json", *args, code=code)
        answer = json.loads(self.stdout)
        assert answer["exit_code"] in (code if isinstance(code, tuple) else (code,))
        return answer

    def device(self, command: str, code: Codes = 0) -> Any:
        device, = self.json(command, code=code)["devices"]
        return device

    def checks(self, code: Codes = (0, 1, 5)) -> dict[str, tuple[str, str]]:
        return {check["name"]: (check["result"], check["value"])
                for check in self.device("check", code)["checks"]}

    def override(self, content: bytes | str, code: Codes = 0) -> str:
        return self.run("override", "MSFT0010", self.put("file", content).name, code=code)
