# SPDX-License-Identifier: GPL-2.0
"""An installed system: layers over the Debian root, entered by chroot or booted in QEMU.

Emulation is too slow to compile in, so commands run natively, in namespaces of their own.
QEMU then boots those same files, lent over 9p, with the initramfs that they left in /boot.
"""

import shlex
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from laptop.guest import KERNEL_ARGS
from laptop.host import CACHE

from . import root
from .root import OLD

COMMAND_SECONDS = 900
BOOT_SECONDS = 400
ENVIRONMENT = {"PATH": "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin", "LC_ALL": "C.UTF-8",
               "HOME": "/root", "DEBIAN_FRONTEND": "noninteractive"}
CCACHE = CACHE / "ccache"
# A space in its name, as users' folders have.
CLONE = "/home/user/my drivers/hidi2c"
# The host's /sys and /dev stay outside.
ENTER = f"""mount -t proc proc root/proc
mkdir -p root/var/cache/ccache
mount --bind {shlex.quote(str(CCACHE))} root/var/cache/ccache
mount -t tmpfs dev root/dev
cp -a /dev/null /dev/zero /dev/urandom /dev/full root/dev
ln -s /proc/self/fd root/dev/fd
exec chroot root"""


@dataclass
class Boot:
    """Which driver had which device when the initramfs ended, and later; see guest/init."""
    early: dict[str, str]
    drivers: dict[str, str]
    modules: list[str]
    output: str
    log: str


class Machine:
    def __init__(self, folder: Path, below: Sequence[Path]) -> None:
        self.folder = folder
        self.below = below
        for name in ("upper", "work", "root"):
            (folder / name).mkdir(parents=True, exist_ok=True)

    def fork(self, name: str = "") -> "Machine":
        """A copy. The original must not change while it is in use."""
        scratch = self.folder.parent
        return Machine(scratch / (name or tempfile.mkdtemp(dir=scratch)),
                       [self.folder / "upper", *self.below])

    def mounted(self, script: str) -> list[str]:
        """The command that runs a script of the host's, with the system's files in ./root."""
        options = f"lowerdir={':'.join(map(str, self.below))},upperdir=upper,workdir=work"
        return ["unshare", "--mount", "--pid", "--fork", "--kill-child", "sh", "-ec",
                f"cd {shlex.quote(str(self.folder))}\n"
                f"mount -t overlay -o {shlex.quote(options)} overlay root\n{script}"]

    def outside(self, script: str, status: int = 0, timeout: int = COMMAND_SECONDS) -> str:
        try:
            result = subprocess.run(self.mounted(script), env=ENVIRONMENT, timeout=timeout,
                                    stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                    stderr=subprocess.STDOUT)
        except subprocess.TimeoutExpired as late:
            raise AssertionError(f"{script}\ndid not end:\n{late.output!r}") from None
        output = result.stdout.decode(errors="replace")
        assert result.returncode == status, f"{script}\nended with {result.returncode}:\n{output}"
        return output

    def run(self, command: str, status: int = 0) -> str:
        """As root. Returns the output."""
        return self.outside(f"{ENTER} sh -ec {shlex.quote(command)}", status)

    def type(self, command: str, status: int = 0, folder: str = CLONE) -> str:
        """As an ordinary user, in their clone of the project."""
        script = f"set -e; cd {shlex.quote(folder)}; {command}"
        return self.run(f"su - user -c {shlex.quote(script)}", status)

    def put(self, source: Path, path: str) -> None:
        self.outside(f"cp -rT {shlex.join([str(source), f'root{path}'])}")

    def read(self, path: str) -> str:
        return self.outside(f"cat root{path}")

    def files(self) -> set[str]:
        """Every path outside /home, with the size of each file."""
        return set(self.run(r"find / -xdev -path /home -prune -o -type f -printf '%p %s\n'"
                            " -o -print").splitlines())

    def initramfs(self, kernel: str = OLD) -> list[str]:
        return self.run(f"lsinitramfs /boot/initrd.img-{root.release(kernel)}").split()

    def qemu(self, script: str) -> list[str]:
        """Prepares a boot. Returns QEMU's arguments, less what to boot."""
        (self.folder / "upper/check").mkdir(exist_ok=True)
        (self.folder / "upper/check/script").write_text(script)
        (self.folder / "upper/check/late").unlink(missing_ok=True)
        return """qemu-system-x86_64 -accel tcg -m 1024 -nodefaults -display none -no-reboot
            -serial stdio -acpitable file=root/check/board.aml -acpitable file=root/check/nodes.aml
            -virtfs local,path=root,mount_tag=root,security_model=passthrough,multidevs=remap
            """.split()

    def result(self, console: str) -> Boot:
        print(console)

        def drivers(name: str) -> dict[str, str]:
            return dict(line.split() for line in self.read(f"/check/{name}").splitlines())

        assert (self.folder / "upper/check/late").exists(), "The boot did not finish"
        boot = Boot(drivers("early"), drivers("late"), self.read("/check/modules").split(),
                    self.read("/check/output"), self.read("/check/log"))
        print(boot.output, boot.log[-6000:], sep="\n")
        assert "Call Trace:" not in boot.log
        return boot

    def boot(self, kernel: str = OLD, args: str = "", script: str = "",
             controller: str = "initramfs") -> Boot:
        """Boots, and runs `script` once udev is done. For `controller`, see guest/stage."""
        command = [*self.qemu(script), "-M", "q35,sata=off,smbus=off,smm=off",
                   "-kernel", str(root.image(kernel)),
                   "-initrd", f"root/boot/initrd.img-{root.release(kernel)}",
                   "-append", f"{command_line(controller)} {args}"]
        return self.result(self.outside(f"exec {shlex.join(command)}", timeout=BOOT_SECONDS))


def command_line(controller: str) -> str:
    return (f"{KERNEL_ARGS} root=root rootfstype=9p rootflags=trans=virtio,cache=loose,msize=512000"
            f" rw init=/check/init controller={controller}")
