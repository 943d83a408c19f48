# SPDX-License-Identifier: GPL-2.0
"""The module builds without a warning, and loads, with a device tree alone and with ACPI too.

The x86 laptop's kernels have ACPI alone.
"""

import subprocess

import pytest

from laptop import kernels, modules
from laptop.host import CACHE, run
from laptop.machine import KERNEL_TROUBLE

from .prepare import KERNEL, TREE_ALONE, for_tree_alone


@pytest.mark.parametrize("name, acpi", [(KERNEL, True), (TREE_ALONE, False)])
def test_the_module_offers_itself_for_what_the_kernel_can_describe(name, acpi):
    module = modules.build(name, "hidi2c")
    config, = (CACHE / name).glob("usr/src/*/.config")
    options = config.read_text().splitlines()
    assert "CONFIG_OF=y" in options and ("CONFIG_ACPI=y" in options) == acpi
    aliases = run("modinfo", "-F", "alias", module).split()
    assert "of:N*T*Chid-over-i2c" in aliases and ("acpi*:PNP0C50:*" in aliases) == acpi


def test_it_loads_in_a_32_bit_kernel_without_acpi():
    console = subprocess.run(
        ["qemu-system-arm", *"-M virt -m 256 -nodefaults -display none -serial stdio".split(),
         "-no-reboot", "-kernel", kernels.get(TREE_ALONE).image, "-initrd", for_tree_alone(),
         "-append", "console=ttyAMA0 loglevel=5 panic=-1 cryptomgr.notests"],
        stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300).stdout
    assert "loaded and unloaded" in console and not KERNEL_TROUBLE.search(console), console
