# SPDX-License-Identifier: GPL-2.0
"""The packages that the host needs. tests/need-python.sh has seen to it that it has apt."""

import os
import subprocess

from .host import SetupError, say

DEMO = """gcc libc6-dev binutils qemu-system-x86 acpica-tools kmod xz-utils zstd
    debian-archive-keyring""".split()
TEST = DEMO + """libelf-dev flex bison bc perl python3-pytest python3-pytest-xdist xxd
    bsdextrautils""".split()
LINT = TEST + "sparse flake8 mypy shellcheck".split()
GROUPS = {"demo": DEMO, "test": TEST, "lint": LINT}


def apt_get(*arguments: str) -> bool:
    """Run apt-get as root, in the user's sight."""
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    try:
        return not subprocess.run([*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-q",
                                   "-o", "DPkg::Lock::Timeout=300", *arguments],
                                  stdout=2).returncode
    except FileNotFoundError:
        return False


def installed(package: str) -> bool:
    """For any architecture: a machine may have two."""
    return b"installed" in subprocess.run(["dpkg-query", "-Wf", "${db:Status-Status} ", package],
                                          capture_output=True).stdout.split()


def require(wanted: list[str]) -> None:
    if missing := [name for name in wanted if not installed(name)]:
        say(f"Installing with apt-get, as root: {' '.join(missing)}")
        apt_get("update")  # One broken source fails this, and need not stop the installation.
        if not apt_get("install", "-y", "--no-install-recommends", *missing):
            raise SetupError("Could not run this; do it as root: "
                             f"apt-get install {' '.join(missing)}")
