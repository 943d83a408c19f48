# SPDX-License-Identifier: GPL-2.0
"""Get ready, in the user's sight: python3 -m laptop.prepare demo|test|lint [KERNEL...]"""

import sys

from . import initramfs, packages
from .host import SetupError, check_folders


def prepare(group: str, *kernel_names: str) -> None:
    """Install a group of packages, then fetch and build all that the kernels' guests need."""
    check_folders()
    packages.require(packages.GROUPS[group])
    for name in kernel_names:
        if name == "uml":
            initramfs.for_uml()
        else:
            initramfs.for_qemu(name)


if __name__ == "__main__":
    try:
        prepare(*sys.argv[1:])
    except SetupError as error:
        sys.exit(str(error))
