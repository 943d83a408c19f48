# SPDX-License-Identifier: GPL-2.0
"""Fetch and build what the Arm guests need, in the user's sight."""

import functools
import sys
from pathlib import Path

from laptop import initramfs, kernels, modules, packages
from laptop.host import BUILD, CACHE, ROOT, SetupError, run, stale

KERNEL, TREE_ALONE = "arm64", "armhf"
PACKAGES = """qemu-system-arm qemu-user device-tree-compiler kmod
    debian-archive-keyring python3-pytest python3-pytest-xdist""".split()
STOCK = ("i2c_hid_of", "i2c_hid_of_elan", "i2c_hid_of_goodix")
MODULES = [name.replace("_", "-") for name in STOCK] + (
    "evdev hid-generic hid-multitouch fixed".split())


def busybox(kernel: str) -> dict[str, Path | str]:
    program = next(path for folder in ("usr/bin", "bin")
                   if (path := CACHE / kernel / folder / "busybox").exists())
    return {"bin/busybox": program, "bin/sh": "/bin/busybox"}


def for_tree_alone() -> Path:
    """A guest that only loads the module."""
    kernel = kernels.get(TREE_ALONE)
    needed = initramfs.kernel_modules(kernel, ["hid"])
    return initramfs.pack(BUILD / TREE_ALONE / "initramfs.cpio", {
        **busybox(TREE_ALONE), "init": ROOT / "tests/tree/load.sh",
        **{path.name: path for path in (*needed, modules.build(TREE_ALONE, "hidi2c"))}})


def hidi2cctl(cross: str) -> Path:
    program = BUILD / KERNEL / "hidi2cctl"
    with stale(program):
        run("make", "-s", f"TOOL={program}", f"CC={cross}gcc", "CFLAGS=-O0", "LDFLAGS=-static -s",
            "hidi2cctl", cwd=ROOT)
    return program


@functools.cache
def for_board() -> Path:
    kernel = kernels.get(KERNEL)
    return initramfs.pack(BUILD / KERNEL / "initramfs.cpio", {
        **busybox(KERNEL), **initramfs.module_tree(kernel, MODULES),
        "init": initramfs.AGENT / "init.sh", "bin/hidi2cctl": hidi2cctl(kernel.cross),
        "bin/agent": initramfs.own_program("agent", kernel.cross)})


if __name__ == "__main__":
    try:
        packages.require(PACKAGES)
        for_board()
        for_tree_alone()
    except SetupError as error:
        sys.exit(str(error))
