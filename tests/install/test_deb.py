# SPDX-License-Identifier: GPL-2.0
"""make deb, and the packages' life."""

from .expect import (MANUAL, OVERRIDE, QUIRKS, expect_upgraded, has_module, leftovers,
                     store_settings)


def test_lintian_has_nothing_to_say(with_debs):
    machine = with_debs.fork()
    assert machine.type("lintian --display-info build/deb/*.changes") == ""
    assert machine.type("git status --porcelain") == ""


def test_an_upgrade_from_the_first_release_keeps_the_settings(first_release):
    machine = first_release.fork()
    machine.type("make deb; sudo apt install -y ./build/deb/*.deb", folder="/home/user/first")
    store_settings(machine)
    machine.type(f"sudo apt install -y ./build/deb/*.deb; test -f {MANUAL}")
    expect_upgraded(machine, "/usr/sbin/hidi2cctl")


def test_make_leaves_the_packages_files_alone(packaged):
    assert "apt remove hidi2c-dkms" in packaged.fork().type("sudo make uninstall", status=2)


def test_remove_keeps_the_settings_and_purge_leaves_nothing(fresh, packaged):
    machine = packaged.fork()
    assert has_module(machine.initramfs())
    store_settings(machine)
    machine.run(f"apt-get remove -y hidi2c-dkms hidi2cctl; ls {QUIRKS} {OVERRIDE}")
    assert not has_module(machine.initramfs())
    said = machine.run("apt-get purge -y hidi2c-dkms")
    assert QUIRKS in said and OVERRIDE in said
    assert leftovers(fresh.fork(), machine) == []
