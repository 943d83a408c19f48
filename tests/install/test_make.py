# SPDX-License-Identifier: GPL-2.0
"""sudo make install, and sudo make uninstall."""

import re

import pytest

from . import root
from .expect import (MANUAL, OVERRIDE, QUIRKS, STOCK, expect_upgraded, leftovers, store_settings,
                     write)
from .root import NEW, OLD

BREAK_THE_SOURCE = "echo '$(error no such kernel)' >>Kbuild"
UNAME = b'#!/bin/sh\n[ "$1" = -r ] && echo %s || exec /bin/uname "$@"\n'


def test_install_gives_a_signed_module_the_tool_and_the_manual(installed):
    machine = installed.fork()
    assert machine.run(f"modinfo -k {root.release(OLD)} -F signer hidi2c") == (
        "DKMS module signing key\n")
    assert "Usage: hidi2cctl" in machine.type("sudo hidi2cctl --help")
    assert machine.type("find . ! -user user") == ""
    machine.type(f"diff -r Documentation $(dirname {MANUAL})")


def test_install_gives_no_needless_advice(installed):
    assert installed.fork().read("/home/user/said").endswith("sudo hidi2cctl try\n")


def test_uninstall_leaves_nothing(fresh, installed):
    machine = installed.fork()
    machine.type("sudo make uninstall")
    assert leftovers(fresh.fork(), machine) == []
    assert machine.boot().early == STOCK


def test_uninstall_clears_every_kernel(updated):
    machine = updated.fork()
    machine.type("sudo make uninstall")
    assert [name for name in [*machine.files(), *machine.initramfs(),
                              *machine.initramfs(NEW)] if "hidi2c" in name] == []


def test_uninstall_archives_what_the_user_stored(fresh, installed):
    machine = installed.fork()
    store_settings(machine)
    stored = machine.run(f"update-initramfs -u >/dev/null; md5sum {QUIRKS} {OVERRIDE}")
    restore = re.search("To put them back: (.*)", machine.type("sudo make uninstall"))[1]
    assert [name.split()[0] for name in leftovers(fresh.fork(), machine)] == restore.split()[-1:]
    machine.type(restore)
    assert machine.run(f"md5sum {QUIRKS} {OVERRIDE}") == stored


def test_install_says_what_is_left_to_do(installed):
    """Installed again, over old workarounds, with signatures required."""
    machine = installed.fork()
    workarounds = ["/usr/lib/systemd/system-sleep/pad", "/usr/lib/udev/rules.d/60-pad.rules",
                   "/usr/local/bin/fix-touchpad"]
    machine.run(f"""{"; ".join(write(path, b"rmmod i2c_hid_acpi") for path in workarounds)}
        {write("/sys/module/module/parameters/sig_enforce", b"Y")}
        {write("/usr/local/bin/uname", UNAME % root.release(OLD).encode())}
        chmod +x /usr/local/bin/uname""")
    said = machine.type("sudo make install")
    assert "sudo mokutil --import /var/lib/dkms/mok.pub" in said
    assert said.split()[-4:] == [f"{MANUAL}.", *workarounds]


def test_an_upgrade_from_the_first_release_keeps_the_settings(first_release):
    machine = first_release.fork()
    machine.type("sudo make install", folder="/home/user/first")
    store_settings(machine)
    machine.type("sudo make install")
    expect_upgraded(machine, "/usr/local/sbin/hidi2cctl")


def test_a_failed_build_shows_the_error_and_leaves_nothing(fresh):
    machine = fresh.fork()
    assert "no such kernel" in machine.type(f"{BREAK_THE_SOURCE}; sudo make install", status=2)
    assert leftovers(fresh.fork(), machine) == []


@pytest.mark.parametrize("damage, command, message", [
    ("true", "make install", "needs root"),
    ("rm /usr/sbin/dkms", "sudo make install", "DKMS is missing"),
    ("rm /lib/modules/*/build", "sudo make install", "no installed kernel has its headers"),
    ("mkdir -p /lib/modules/$(uname -r)/kernel", "sudo make install", "the running kernel are"),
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
    assert machine.type("make -s uninstall DESTDIR=~/stage; find ~/stage ! -type d") == ""


def test_the_source_that_is_installed_is_the_drivers_at_any_depth(fresh):
    staged = fresh.fork().type("""mkdir -p new/er build/x; touch new/er/part.c a.mod.c build/x/a.c
        DESTDIR=~/stage dist/files copy; cd ~/stage/usr/src/hidi2c-*; find * -type f""").split()
    assert {"Kbuild", "quirks/names.h", "new/er/part.c"} <= set(staged)
    assert [name for name in staged if re.match("tools|tests|build|a.mod", name)] == []


def test_try_and_revert_work_before_the_first_reboot(fresh, installed):
    machine = installed.fork()
    initramfs = f"boot/initrd.img-{root.release(OLD)}"
    machine.put(fresh.folder / "upper" / initramfs, f"/{initramfs}")
    boot = machine.boot(script="""rmmod hidi2c
        hidi2cctl try PADA0001 --yes; drivers
        hidi2cctl revert PADA0001""")
    assert "PADA0001 hidi2c\nPADB0001 i2c_hid_acpi\n" in boot.output
    assert boot.early == boot.drivers == STOCK
