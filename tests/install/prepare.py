# SPDX-License-Identifier: GPL-2.0
"""Fetch and build what the install tests need, in the user's sight."""

import os
import sys

from laptop import kernels, modules, packages
from laptop.host import SetupError

from . import root, uefi
from .machine import CCACHE

PACKAGES = packages.TEST + ["debootstrap", "git"]


def prepare() -> None:
    if os.geteuid():
        raise SetupError("debootstrap and chroot need root: sudo make test-install\n"
                         "hidi2c is not installed on this machine, only in a folder.")
    packages.require(PACKAGES)
    modules.build(kernels.MAIN, "hidsim")
    root.image(root.OLD)
    CCACHE.mkdir(exist_ok=True)
    CCACHE.chmod(0o1777)
    uefi.loaders()


if __name__ == "__main__":
    try:
        prepare()
    except SetupError as error:
        sys.exit(str(error))
