# SPDX-License-Identifier: GPL-2.0
"""make deb, and the packages' life."""

from .expect import OURS, OVERRIDE, QUIRKS, leftovers, store_settings


def test_lintian_has_nothing_to_say(with_debs):
    machine = with_debs.fork()
    assert machine.type("lintian --display-info build/deb/*.changes") == ""
    assert machine.type("git status --porcelain") == ""


def test_hidi2c_wins_after_installing_the_packages(packaged):
    boot = packaged.fork().boot(script="hidi2cctl status")
    assert boot.early == OURS
    assert "running" in boot.output


def test_make_leaves_the_packages_files_alone(packaged):
    for target in ("install", "uninstall"):
        assert "apt remove hidi2c-dkms" in packaged.fork().type(f"sudo make {target}", status=2)


def test_remove_keeps_the_settings_and_purge_leaves_nothing(fresh, packaged):
    machine = packaged.fork()
    store_settings(machine)
    machine.run(f"apt-get remove -y hidi2c-dkms hidi2cctl; ls {QUIRKS} {OVERRIDE}")
    assert not [name for name in machine.initramfs("6.1") if "hidi2c.ko" in name]
    said = machine.run("apt-get purge -y hidi2c-dkms")
    assert QUIRKS in said and OVERRIDE in said
    assert [name for name in leftovers(fresh.fork(), machine) if name != "/usr/lib/firmware"] == []
