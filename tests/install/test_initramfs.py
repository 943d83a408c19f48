# SPDX-License-Identifier: GPL-2.0
"""One rule for the three generators. Here sysfs is made up; test_boot.py has a real keyboard."""

import re

import pytest

from . import root
from .expect import store_settings
from .root import OLD

# Each makes the smallest initramfs that it can, with the modules in $asked, and lists it.
GENERATORS = {
    "initramfs-tools": """echo MODULES=list >/etc/initramfs-tools/conf.d/small
        printf '%s\\n' $asked >>/etc/initramfs-tools/modules
        mkinitramfs -o /tmp/image $kernel; lsinitramfs /tmp/image""",
    "dracut": """dracut --no-hostonly --no-compress --drivers "virtio_pci $asked" -m 'base hidi2c' \
        /tmp/image $kernel; lsinitramfs /tmp/image""",
    "mkinitcpio": "/check/mkinitcpio $kernel $asked",
}
OURS = {"hidi2c", "hidi2c-quirks.conf", "hidi2c.conf", "PADA0001.report-descriptor"}
FOR_A_KEYBOARD = {"i2c-hid-acpi", "hid-generic", "intel-lpss-pci", "gpio-amdpt"}
KEYBOARD, TOUCHPAD = "1000000000007 ff9f207ac14057ff fffffffffffffffe", "e520 10000 0 0 0 0"


def sysfs(keys):
    """An I2C device with those keys. Its pin driver is built into the running kernel."""
    return f"""cd /sys
        bind() {{
            mkdir -p $1 drivers/$2 module/$2; touch module/$2/initstate
            ln -s /sys/drivers/$2 $1/driver; ln -s /sys/module/$2 drivers/$2/module
        }}
        host=devices/pci0000:00/0000:00:15.0
        hid=$host/i2c-1/i2c-KBD0001:00/0018:1234:5678.0001
        bind $host intel_lpss_pci; bind ${{hid%/*}} hidi2c; bind $hid hid_generic
        mkdir -p $hid/input/input3/capabilities bus/hid/devices
        echo acpi:KBD0001:PNP0C50: >${{hid%/*}}/modalias
        echo {keys} >$hid/input/input3/capabilities/key
        ln -s /sys/$hid bus/hid/devices
        pins=bus/platform/devices/AMDIF030:00
        mkdir -p $pins/gpiochip0 $pins/driver; echo acpi:AMDIF030: >$pins/modalias
        """


def generate(installed, generator, keys, asked=""):
    machine = installed.fork()
    store_settings(machine)
    listing = machine.run(f"{sysfs(keys)}kernel={root.release(OLD)} asked='{asked}'\n" +
                          GENERATORS[generator])
    names = {re.sub(r".*/|\.ko.*", "", path) for path in listing.split()
             if "/" in path and not path.endswith("/hidi2c")}
    return names & (OURS | FOR_A_KEYBOARD)


@pytest.mark.parametrize("generator", GENERATORS)
def test_nothing_is_forced_in_for_a_touchpad(installed, generator):
    # The generators themselves may copy all of modprobe.d.
    found = generate(installed, generator, TOUCHPAD)
    assert {name for name in found if not name.endswith(".conf")} == set()


@pytest.mark.parametrize("generator", GENERATORS)
def test_hidi2c_and_its_settings_go_wherever_stock_does(installed, generator):
    assert generate(installed, generator, TOUCHPAD, "i2c_hid_acpi") - {"i2c-hid-acpi"} == OURS


@pytest.mark.parametrize("generator", GENERATORS)
def test_a_keyboard_brings_all_that_it_needs(installed, generator):
    assert generate(installed, generator, KEYBOARD) == OURS | FOR_A_KEYBOARD
