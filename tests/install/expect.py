# SPDX-License-Identifier: GPL-2.0
"""What several of the install tests set up or expect."""

import re

from laptop.host import ROOT, run

from . import root
from .machine import Machine

OURS = {"PADA0001": "hidi2c", "PADB0001": "hidi2c"}
STOCK = {"PADA0001": "i2c_hid_acpi", "PADB0001": "i2c_hid_acpi"}
QUIRKS = "/etc/modprobe.d/hidi2c-quirks.conf"
OVERRIDE = "/lib/firmware/hidi2c/PADA0001.report-descriptor"
# A mouse of two axes.
MOUSE = bytes.fromhex("05010902a10185010901a100093009311581257f750895028106c0c0")
SHOW_SETTINGS = """cd /sys/bus/i2c/devices/i2c-PADA0001:00
    cat hidi2c/quirks; od -An -v -tx1 0018:*/report_descriptor | tr -d ' \\n'"""
SETTINGS_SHOWN = ["slow-start", MOUSE.hex()]
# Logs and caches, the key that DKMS shares among modules, and what every rebuild changes.
NOT_OURS = re.compile(r"/var/(log|cache|lib/(apt|dpkg|pacman|rpm))/|/var/lib/dkms/mok\.|"
                      r"/boot/initrd|/run/|/var/lib/rpm$|/usr/lib/firmware$")
VERSION = run(ROOT / "dist/version").strip()
MANUAL = "/usr/share/doc/hidi2c/Documentation/install.md"
UPDATE = "apt-get full-upgrade -y --no-download"


def write(path: str, data: bytes) -> str:
    """A command that creates a file."""
    escaped = "".join(f"\\{byte:03o}" for byte in data)
    return f"mkdir -p $(dirname {path}); printf '{escaped}' >{path}"


def store_settings(machine: Machine) -> None:
    machine.run(f"echo options hidi2c quirks=PADA0001:slow-start >{QUIRKS}\n" +
                write(OVERRIDE, MOUSE))


def has_module(names: list[str], module: str = "hidi2c") -> bool:
    return any(f"/{module}.ko" in name for name in names)


def leftovers(before: Machine, after: Machine) -> list[str]:
    """Files that came, went or changed size, and anything of ours in the initramfs."""
    return sorted([name for name in before.files() ^ after.files() if not NOT_OURS.match(name)] +
                  [f"initramfs: {name}" for name in after.initramfs() if "hidi2c" in name])


def expect_upgraded(machine: Machine, old_tool: str) -> None:
    """This version has replaced another, and the settings and the tool's old path still work."""
    assert machine.run("dkms status; echo /usr/src/hidi2c*").splitlines() == [
        f"hidi2c/{VERSION}, {root.release(root.OLD)}, x86_64: installed",
        f"/usr/src/hidi2c-{VERSION}"]
    assert machine.run(f"realpath {old_tool}") == old_tool.replace("sbin", "bin") + "\n"
    assert len(machine.run("ls -d /usr/lib/dracut/modules.d/*hidi2c").split()) == 1
    boot = machine.boot(script=SHOW_SETTINGS)
    assert boot.early == OURS
    assert boot.output.split() == SETTINGS_SHOWN
