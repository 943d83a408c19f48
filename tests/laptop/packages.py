# SPDX-License-Identifier: GPL-2.0
"""The packages that the host needs."""

import os
import platform
import shutil
import subprocess
from pathlib import Path

from .host import SetupError, say

# Each package, with a command or file that shows its presence on any distribution.
DEMO = {
    "gcc": "gcc", "libc6-dev": "/usr/include/stdio.h", "binutils": "objcopy",
    "libelf-dev": "/usr/include/libelf.h", "qemu-system-x86": "qemu-system-x86_64",
    "acpica-tools": "iasl", "kmod": "depmod", "patchelf": "patchelf", "xz-utils": "xz",
    "zstd": "zstd", "debian-archive-keyring": "/usr/share/keyrings/debian-archive-keyring.gpg",
}
KERNEL_BUILD = {"flex": "flex", "bison": "bison", "bc": "bc", "perl": "perl"}
TEST = DEMO | KERNEL_BUILD | {
    "python3-pytest": "/usr/lib/python3/dist-packages/pytest",
    "python3-pytest-xdist": "/usr/lib/python3/dist-packages/xdist",
}
LINT = TEST | {name: name for name in ("sparse", "flake8", "mypy", "shellcheck")}
GROUPS = {"demo": DEMO, "test": TEST, "lint": LINT}


def on_debian_12() -> bool:
    release = platform.freedesktop_os_release()
    return (release["ID"], release.get("VERSION_ID")) == ("debian", "12")


def apt_get(*arguments: str) -> None:
    """Run apt-get as root, in the user's sight."""
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    command = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-q",
               "-o", "DPkg::Lock::Timeout=300", *arguments]
    if sudo and not shutil.which("sudo") or subprocess.run(command, stdout=2).returncode:
        raise SetupError(f"Could not run this; do it as root: apt-get {' '.join(arguments)}")


def installed(package: str) -> bool:
    return subprocess.run(["dpkg-query", "-Wf", "${db:Status-Status}", package],
                          capture_output=True).stdout == b"installed"


def require(wanted: dict[str, str]) -> None:
    """Install what is missing on Debian 12; elsewhere, list it."""
    if not on_debian_12():
        missing = [f"  {sign} (in Debian: {name})" for name, sign in wanted.items()
                   if not shutil.which(sign) and not Path(sign).exists()]
        if missing:
            raise SetupError("\n".join(["This is not Debian 12. Please install:", *missing]))
    elif missing := [name for name in wanted if not installed(name)]:
        say(f"Installing with apt-get, as root: {' '.join(missing)}")
        apt_get("update")
        apt_get("install", "-y", "--no-install-recommends", *missing)
