# SPDX-License-Identifier: GPL-2.0
"""Debian packages: install the tools, and unpack kernels without installing them."""

import os
import platform
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from .host import SetupError, run, say

# Each package, with a command or file that shows its presence on any distribution.
DEMO = {
    "gcc": "gcc", "libc6-dev": "/usr/include/stdio.h", "binutils": "objcopy",
    "libelf-dev": "/usr/include/libelf.h", "qemu-system-x86": "qemu-system-x86_64",
    "acpica-tools": "iasl", "kmod": "depmod", "udev": "udevadm",
    "libinput-tools": "libinput", "xz-utils": "xz", "zstd": "zstd",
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


def dependencies(package: str, pattern: str) -> list[str]:
    return re.findall(rf"Depends: ({pattern}\S*)", run("apt-cache", "depends", package))


def kernel_packages(flavour: str) -> list[str]:
    """The image, headers and build scripts that a flavour's metapackages name today."""
    headers = dependencies(f"linux-headers-{flavour}", "linux-headers-")[0]
    return [*dependencies(f"linux-image-{flavour}", "linux-image-"), headers,
            *dependencies(headers, "linux-(?:headers|kbuild)-")]


def download(flavour: str | None, extra: list[str], folder: Path) -> None:
    names = (kernel_packages(flavour) if flavour else []) + extra
    run("apt-get", "download", *names, cwd=folder,
        progress=f"Downloading {' '.join(names)} (to unpack, not to install)")


def unpack(into: Path, flavour: str | None = None, *extra: str) -> None:
    """Unpack a kernel flavour's packages, or named ones, into a folder."""
    if not shutil.which("apt-get"):
        raise SetupError("The guest kernels come from Debian 12's archive, and apt-get is missing."
                         " Use a Debian 12 container, or copy its cache to HIDI2C_CACHE.")
    into.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=into.parent) as folder:
        try:
            download(flavour, list(extra), Path(folder))
        except (SetupError, IndexError) as error:
            if not on_debian_12():
                raise SetupError(f"Debian 12's kernel packages are missing: {error}") from error
            say("The package lists are missing or old. Running apt-get update, as root.")
            apt_get("update")
            download(flavour, list(extra), Path(folder))
        for deb in sorted(Path(folder).glob("*.deb")):
            run("dpkg", "-x", deb, into, progress=f"Unpacking {deb.name}")
