# SPDX-License-Identifier: GPL-2.0
"""sudo make install, and sudo make uninstall."""

import re

import pytest

from . import root
from .expect import OVERRIDE, QUIRKS, STOCK, leftovers, store_settings, write

BREAK_THE_SOURCE = "echo '#error no such kernel' >>compat.h"
UNAME = b'#!/bin/sh\n[ "$1" = -r ] && echo %s || exec /bin/uname "$@"\n'


def test_install_gives_a_signed_module_and_the_tool(installed):
    machine = installed.fork()
    assert machine.run(f"modinfo -k {root.release('6.1')} -F signer hidi2c") == (
        "DKMS module signing key\n")
    assert "Usage: hidi2cctl" in machine.type("sudo hidi2cctl --help")
    assert machine.type("find . ! -user user") == ""


def test_install_gives_no_needless_advice(installed):
    assert installed.fork().read("/home/user/said").endswith("sudo hidi2cctl try\n")


def test_uninstall_leaves_nothing(fresh, installed):
    machine = installed.fork()
    machine.type("sudo make uninstall")
    assert leftovers(fresh.fork(), machine) == []
    assert machine.boot().early == STOCK


def test_uninstall_clears_every_kernel(upgraded):
    machine = upgraded.fork()
    machine.type("sudo make uninstall")
    assert [name for name in [*machine.files(), *machine.initramfs("6.1"),
                              *machine.initramfs("6.12")] if "hidi2c" in name] == []


def test_uninstall_archives_what_the_user_stored(fresh, installed):
    machine = installed.fork()
    store_settings(machine)
    stored = machine.run(f"update-initramfs -u >/dev/null; md5sum {QUIRKS} {OVERRIDE}")
    restore = re.search("To put them back: (.*)", machine.type("sudo make uninstall"))[1]
    assert [name.split()[0] for name in leftovers(fresh.fork(), machine)
            if name != "/usr/lib/firmware"] == [restore.split()[-1]]
    machine.type(restore)
    assert machine.run(f"md5sum {QUIRKS} {OVERRIDE}") == stored


@pytest.fixture(scope="module")
def reinstalled(installed):
    """A newer version, over settings and an old workaround, with signatures required."""
    machine = installed.fork()
    store_settings(machine)
    machine.run(f"""{write("/usr/local/bin/fix-touchpad", b"rmmod i2c_hid_acpi")}
        {write("/sys/module/module/parameters/sig_enforce", b"Y")}
        {write("/usr/local/bin/uname", UNAME % root.release("6.1").encode())}
        chmod +x /usr/local/bin/uname""")
    machine.type("sed -i '1s/(.*)/(99.0)/' debian/changelog; sudo make install >~/said")
    return machine


def test_install_says_what_is_left_to_do(reinstalled):
    said = reinstalled.fork().read("/home/user/said")
    assert "sudo mokutil --import /var/lib/dkms/mok.pub" in said
    assert said.endswith("install.md.\n  /usr/local/bin/fix-touchpad\n")


def test_a_newer_version_replaces_the_older_and_keeps_the_settings(reinstalled):
    machine = reinstalled.fork()
    assert machine.run("dkms status") == f"hidi2c/99.0, {root.release('6.1')}, x86_64: installed\n"
    assert machine.run("echo /usr/src/hidi2c*") == "/usr/src/hidi2c-99.0\n"
    assert {QUIRKS[1:], f"usr{OVERRIDE}"} <= set(machine.initramfs("6.1"))


def test_a_failed_build_shows_the_error_and_leaves_nothing(fresh):
    machine = fresh.fork()
    assert "no such kernel" in machine.type(f"{BREAK_THE_SOURCE}; sudo make install", status=2)
    assert leftovers(fresh.fork(), machine) == []


@pytest.mark.parametrize("damage, command, message", [
    ("true", "make install", "needs root"),
    ("rm /usr/sbin/dkms", "sudo make install", "DKMS is missing"),
    ("rm /lib/modules/*/build", "sudo make install", "no installed kernel has its headers"),
    ("mkdir -p /lib/modules/$(uname -r)/kernel", "sudo make install", "apt install linux-headers-"),
], ids=["root", "dkms", "headers", "running-kernel"])
def test_install_names_what_is_missing_and_changes_nothing(fresh, damage, command, message):
    before = fresh.fork()
    before.run(damage)
    machine = before.fork()
    assert message in machine.type(command, status=2)
    assert leftovers(before.fork(), machine) == []


def test_destdir_only_copies_files(fresh):
    machine = fresh.fork()
    staged = machine.type("make -s install DESTDIR=~/stage; find ~/stage -type f -printf '%f\n'")
    assert {"dkms.conf", "hidi2c.conf", "hidi2cctl"} <= set(staged.split())
    assert machine.type("make -s uninstall DESTDIR=~/stage; find ~/stage -type f") == ""


def test_try_and_revert_work_before_the_first_reboot(fresh, installed):
    machine = installed.fork()
    initramfs = f"boot/initrd.img-{root.release('6.1')}"
    machine.put(fresh.folder / "upper" / initramfs, f"/{initramfs}")
    boot = machine.boot(script="""rmmod hidi2c
        hidi2cctl try PADA0001 --yes; drivers
        hidi2cctl revert PADA0001""")
    assert "PADA0001 hidi2c\nPADB0001 i2c_hid_acpi\n" in boot.output
    assert boot.early == boot.drivers == STOCK
