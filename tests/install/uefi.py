# SPDX-License-Identifier: GPL-2.0
"""Boot a Machine under Secure Boot: OVMF with Microsoft's keys, Debian's shim and GRUB."""

import os
import select
import shlex
import shutil
import subprocess
import time
from pathlib import Path

from laptop import archive
from laptop.host import CACHE, digest, stale

from . import root
from .machine import BOOT_SECONDS, ENVIRONMENT, Boot, Machine, command_line

PACKAGES = ("ovmf", "shim-signed", "shim-helpers-amd64-signed", "grub-efi-amd64-signed")
EFI_FILES = {"BOOT/BOOTX64.EFI": "usr/lib/shim/shimx64.efi.signed",
             "BOOT/mmx64.efi": "usr/lib/shim/mmx64.efi.signed",
             "BOOT/grubx64.efi": "usr/lib/grub/x86_64-efi-signed/grubx64.efi.signed"}
DOWN, ENTER = "\x1b[B", "\r"


def loaders() -> Path:
    tree = CACHE / "secure-boot"
    with stale(tree, digest(*PACKAGES)) as needed:
        if needed:
            archive.DEBIAN_12.unpack(tree, list(PACKAGES), "the Secure Boot loaders")
    return tree


class SecureBoot:
    """The firmware's variables, and so the enrolled keys, last from one boot to the next."""

    def __init__(self, machine: Machine, kernel: str) -> None:
        self.machine = machine
        self.release = root.release(kernel)
        self.disk = machine.folder / "esp"
        for name in ("BOOT", "debian"):
            (self.disk / "EFI" / name).mkdir(parents=True)
        for name, source in EFI_FILES.items():
            shutil.copy(loaders() / source, self.disk / "EFI" / name)
        shutil.copy(loaders() / "usr/share/OVMF/OVMF_VARS_4M.ms.fd", machine.folder / "variables")
        machine.outside(f"cp root/boot/vmlinuz-{self.release} esp/linux\n"
                        f"cp root/boot/initrd.img-{self.release} esp/initrd")

    def qemu(self, script: str) -> str:
        code = loaders() / "usr/share/OVMF/OVMF_CODE_4M.ms.fd"
        return "exec " + shlex.join([
            *self.machine.qemu(script), "-M", "q35,smm=on",
            "-global", "driver=cfi.pflash01,property=secure,value=on",
            "-drive", f"if=pflash,format=raw,readonly=on,file={code}",
            "-drive", "if=pflash,format=raw,file=variables",
            "-drive", "if=virtio,format=raw,readonly=on,file=fat:esp"])

    def boot(self, controller: str, script: str) -> Boot:
        (self.disk / "EFI/debian/grub.cfg").write_text(
            f"linux /linux {command_line(controller)}\ninitrd /initrd\nboot\n")
        return self.machine.result(self.machine.outside(self.qemu(script), timeout=BOOT_SECONDS))

    def converse(self, *dialogue: tuple[str, str]) -> None:
        """Boot, and answer each text on the screen with its keys; the last must reboot."""
        deadline = time.monotonic() + BOOT_SECONDS
        with subprocess.Popen(self.machine.mounted(self.qemu("")), env=ENVIRONMENT, bufsize=0,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as qemu:
            assert qemu.stdin and qemu.stdout
            try:
                for text, keys in dialogue:
                    screen = b""
                    while text.encode() not in screen:
                        left = max(0, deadline - time.monotonic())
                        ready = select.select([qemu.stdout], [], [], left)[0]
                        more = os.read(qemu.stdout.fileno(), 65536) if ready else b""
                        assert more, f"Waited for {text!r}, and saw {screen[-3000:]!r}"
                        screen += more
                    qemu.stdin.write(keys.encode())
                qemu.communicate(timeout=BOOT_SECONDS)
            finally:
                qemu.kill()
