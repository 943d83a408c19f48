# SPDX-License-Identifier: GPL-2.0
"""Which driver has the devices after a reboot."""

import pytest

from laptop.descriptors import HidDescriptor

from . import root
from .expect import (MOUSE, OURS, QUIRKS, SETTINGS_SHOWN, SHOW_SETTINGS, STOCK, store_settings,
                     write)


def test_before_installing_stock_binds_in_the_initramfs(fresh):
    assert fresh.fork().boot().early == STOCK


@pytest.mark.parametrize("controller", ["first", "initramfs", "root"])
def test_hidi2c_wins_whenever_the_controller_comes(upgraded, kernel, controller):
    boot = upgraded.fork().boot(kernel, controller=controller)
    assert boot.early == ({} if controller == "root" else OURS)
    assert boot.drivers == OURS
    assert "i2c_hid_acpi" in boot.modules


def test_stock_binds_on_a_new_kernel_that_came_without_headers(installed):
    machine = installed.fork()
    machine.run(f"apt-get install -y /srv/linux-image-{root.release('6.12')}_*.deb")
    assert machine.boot("6.12").early == STOCK


def test_stock_binds_when_the_signature_is_rejected(upgraded, kernel):
    boot = upgraded.fork().boot(kernel, "signatures", "modprobe hidi2c", controller="first")
    assert boot.early == STOCK
    assert "Key was rejected by service" in boot.output


def test_module_blacklist_gets_stock_back(upgraded, kernel):
    boot = upgraded.fork().boot(kernel, "module_blacklist=hidi2c")
    assert boot.early == STOCK
    assert "hidi2c" not in boot.modules


def test_stock_binds_when_the_saved_quirks_have_a_mistake(installed):
    machine = installed.fork()
    machine.run(f"echo options hidi2c quirks=PADA0001:pole >{QUIRKS}; update-initramfs -u")
    boot = machine.boot()
    assert boot.early == STOCK
    assert '"pole"' in boot.log


@pytest.fixture(scope="module")
def misled(upgraded):
    """A wrong override: hidi2c gives up on one pad, which stock can drive."""
    machine = upgraded.fork()
    machine.run(write("/lib/firmware/hidi2c/PADB0001.hid-descriptor",
                      bytes(HidDescriptor(report_descriptor_length=5000))) +
                "; update-initramfs -u -k all")
    return machine


@pytest.mark.parametrize("controller", ["first", "initramfs"])
def test_stock_binds_what_hidi2c_refuses(misled, kernel, controller):
    boot = misled.fork().boot(kernel, controller=controller,
                              script="cat /sys/kernel/hidi2c/i2c-PADB0001:00/error")
    assert boot.drivers == {"PADA0001": "hidi2c", "PADB0001": "i2c_hid_acpi"}
    assert int(boot.output) < 0


def test_what_hidi2cctl_saves_is_in_force_in_the_initramfs(installed):
    machine = installed.fork()
    saving = machine.boot(script=f"""{write("/run/mouse", MOUSE)}
        hidi2cctl quirk PADA0001 slow-start --save && hidi2cctl override PADA0001 /run/mouse &&
        echo saved""")
    assert saving.output.endswith("saved\n")
    boot = machine.boot(script=SHOW_SETTINGS)
    assert boot.early == OURS
    assert boot.output.split() == SETTINGS_SHOWN


def test_dracut_carries_the_driver_and_its_settings(installed):
    machine = installed.fork()
    store_settings(machine)
    machine.run("rm /usr/sbin/update-initramfs /boot/initrd.img-*")
    machine.run(f"dracut --no-hostonly --add virtfs /boot/initrd.img-{root.release('6.1')} "
                f"{root.release('6.1')}")
    boot = machine.boot(args="root=virtfs:root", script=SHOW_SETTINGS)
    assert boot.early == OURS
    assert boot.output.split() == SETTINGS_SHOWN


def test_scripts_that_name_stock_do_as_the_manual_says(installed):
    boot = installed.fork().boot(script="""
        pad() { drivers >/dev/null; ls -d /sys/bus/i2c/drivers/hidi2c/i2c-PADA0001:00/0018:*; }
        pad
        rmmod i2c_hid_acpi; modprobe i2c_hid_acpi; pad
        modprobe -r i2c_hid_acpi; modprobe i2c_hid_acpi; pad
        /bin/echo i2c-PADA0001:00 >/sys/bus/i2c/drivers/i2c_hid_acpi/unbind""")
    first, after_rmmod, after_modprobe, unbind = boot.output.splitlines()
    assert first == after_rmmod != after_modprobe
    assert unbind.endswith("No such device")
    assert boot.drivers == OURS
