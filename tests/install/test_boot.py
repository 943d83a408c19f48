# SPDX-License-Identifier: GPL-2.0
"""Which driver has the devices after a reboot."""

import pytest

from laptop import parts
from laptop.descriptors import HidDescriptor
from laptop.model import SIM

from . import root
from .expect import (MOUSE, OURS, OVERRIDE, QUIRKS, SETTINGS_SHOWN, SHOW_SETTINGS, STOCK,
                     has_module, store_settings, write)
from .root import NEW, OLD


@pytest.mark.parametrize("series, controller", [
    (OLD, "first"), (NEW, "first"), (NEW, "initramfs"), (NEW, "root")])
def test_hidi2c_wins_whenever_the_controller_comes(updated, series, controller):
    boot = updated.fork().boot(series, controller=controller)
    assert boot.early == ({} if controller == "root" else OURS)
    assert boot.drivers == OURS
    assert "i2c_hid_acpi" in boot.modules


def test_stock_binds_when_the_signature_is_rejected(updated):
    boot = updated.fork().boot(NEW, "signatures", "modprobe hidi2c", controller="first")
    assert boot.early == STOCK
    assert "Key was rejected by service" in boot.output


def test_module_blacklist_gets_stock_back(updated):
    boot = updated.fork().boot(NEW, "module_blacklist=hidi2c")
    assert boot.early == STOCK
    assert "hidi2c" not in boot.modules


def test_a_mistake_in_the_saved_quirks_is_named_and_skipped(installed):
    machine = installed.fork()
    machine.run(f"echo options hidi2c quirks=PADA0001:pole >{QUIRKS}; update-initramfs -u")
    boot = machine.boot()
    assert boot.early == OURS
    assert '"pole"' in boot.log


def test_stock_binds_what_hidi2c_refuses(updated):
    """A wrong override: hidi2c gives up on one pad, which stock can drive."""
    machine = updated.fork()
    machine.run(write("/lib/firmware/hidi2c/PADB0001.hid-descriptor",
                      bytes(HidDescriptor(report_descriptor_length=5000))) +
                f"; update-initramfs -u -k {root.release(NEW)}")
    for controller in ("first", "initramfs"):
        boot = machine.fork().boot(NEW, controller=controller,
                                   script="cat /sys/kernel/hidi2c/i2c-PADB0001:00/error")
        assert boot.drivers == {"PADA0001": "hidi2c", "PADB0001": "i2c_hid_acpi"}
        assert int(boot.output) < 0


def test_an_i2c_keyboard_and_what_hidi2cctl_saves_reach_a_minimal_initramfs(installed):
    """Nothing but the keyboard gives this initramfs a reason to hold an I2C controller."""
    machine = installed.fork()
    machine.run(f"""echo MODULES=list >/etc/initramfs-tools/conf.d/small
        cp /check/hidsim-{root.release(OLD)}.ko /lib/modules/{root.release(OLD)}/updates/hidsim.ko
        depmod {root.release(OLD)}; {write(OVERRIDE, MOUSE)}""")
    keyboard = parts.keyboard()
    saving = machine.boot(script=f"""cd /sys/bus/i2c/drivers/hidi2c
        mount -t debugfs debug /sys/kernel/debug
        echo i2c-PADB0001:00 >unbind
        echo report_descriptor {keyboard.hex()} >{SIM}/1/control
        echo hid_descriptor {bytes(HidDescriptor.fitting(keyboard)).hex()} >{SIM}/1/control
        echo i2c-PADB0001:00 >bind; drivers; udevadm settle
        hidi2cctl quirk PADA0001 slow-start --save && echo saved""")
    assert saving.output.endswith("saved\n")
    assert all(has_module(machine.initramfs(), name) for name in ("hid-generic", "i2c-hid-acpi"))
    boot = machine.boot(controller="none", script=SHOW_SETTINGS)
    assert boot.early == OURS
    assert boot.output.split() == SETTINGS_SHOWN


def test_dracut_carries_the_driver_and_its_settings(installed):
    machine = installed.fork()
    store_settings(machine)
    machine.run("rm /usr/sbin/update-initramfs /boot/initrd.img-*")
    # With systemd, dracut cannot mount a root over 9p.
    machine.run(f"""dracut --no-hostonly --add virtfs --omit 'systemd systemd-.* dracut-systemd' \
        /boot/initrd.img-{root.release(OLD)} {root.release(OLD)}""")
    assert f"usr{OVERRIDE}" in machine.initramfs()
    assert "usr/lib/systemd/systemd" not in machine.initramfs()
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
