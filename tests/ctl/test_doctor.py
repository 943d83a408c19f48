# SPDX-License-Identifier: GPL-2.0
"""doctor, and why hidi2c is not in use."""

import pytest

from .system import RELEASE, STOCK

MODULES = f"lib/modules/{RELEASE}"
HEADERS = {f"{MODULES}/build/Makefile": ""}
SOURCE = {"var/lib/dkms/hidi2c/1.1.0/source/Kbuild": ""}
BUILT = {**SOURCE, **HEADERS, f"{MODULES}/modules.dep": "updates/dkms/hidi2c.ko.xz:"}
LOCKED = {"sys/kernel/security/lockdown": "none [integrity] confidentiality"}
LOG = "var/lib/dkms/hidi2c/1.1.0/build/make.log"
APT = f"sudo apt install dkms gcc make libc6-dev linux-headers-{RELEASE} linux-headers-amd64"


@pytest.fixture
def sick(system):
    """Debian, with no hidi2c, and a pad that is dead after sleep."""
    system.unload()
    system.add(driver=STOCK, probed=False)
    system.log(f"{STOCK} i2c-MSFT0010:00: PM: failed to resume async: error -121")
    system.fill(".", {"etc/os-release": "ID=debian", f"{MODULES}/kernel/x": "", **{
        f"var/lib/dpkg/info/linux-image-{name}.md5sums": "" for name in ("amd64", RELEASE)}})
    return system


def next_command(system, code=1):
    command = system.json("doctor", code=code)["next"]
    assert system.run("doctor", code=code).endswith(f"Next:\n  {command}\n")
    return command


@pytest.mark.parametrize("files, command", [
    ({}, APT), (LOCKED, APT + " mokutil"),
    ({"etc/os-release": 'ID=linuxmint\nID_LIKE="ubuntu debian"'}, APT),
    ({"etc/os-release": "ID=arch", f"{MODULES}/pkgbase": "linux-lts"},
     "sudo pacman -S --needed dkms base-devel linux-lts-headers"),
    ({"etc/os-release": "ID=fedora"},
     f"sudo dnf install dkms gcc make kernel-devel-matched kernel-devel-{RELEASE}"),
    ({"etc/os-release": "ID=gentoo"}, "sudo make install")])
def test_doctor_names_this_distributions_packages(sick, files, command):
    sick.fill(".", files)
    assert next_command(sick) == command


def test_doctor_leads_from_nothing_to_try(sick):
    sick.fill(".", HEADERS)
    for name in ("dkms", "make", "gcc"):
        assert next_command(sick) == APT
        sick.add_program(f"usr/bin/{name}")
    assert next_command(sick) == "sudo make install"
    sick.fill(".", BUILT)
    assert next_command(sick) == "sudo hidi2cctl try i2c-MSFT0010:00"
    assert "a fault that hidi2c mends" in sick.stdout and not (sick.root / "ran").exists()


@pytest.mark.parametrize("files, stage, why, command", [
    (SOURCE, "no-headers", "headers are missing", APT),
    ({**SOURCE, **HEADERS, LOG: f"DKMS make.log for hidi2c-1.1.0 for kernel {RELEASE} (x86_64)"},
     "build-failed", f"/{LOG}", f"tail -n 40 /{LOG}"),
    ({**SOURCE, **HEADERS, LOG: "DKMS make.log for hidi2c-1.1.0 for kernel 6.1.0 (x86_64)"},
     "not-built", "has not built", "sudo dkms install hidi2c/1.1.0"),
    ({**BUILT, **LOCKED}, "key-not-enrolled", "Enroll MOK",
     "sudo mokutil --import /var/lib/dkms/mok.pub"),
    ({**BUILT, "proc/cmdline": "ro module_blacklist=a,hidi2c"}, "blacklisted", "boot without",
     "sudo reboot")])
def test_why_hidi2c_is_not_in_use(sick, files, stage, why, command):
    sick.fill(".", files)
    sick.put("bin/mokutil", '#!/bin/sh\necho "$2 is not enrolled"').chmod(0o755)
    assert next_command(sick) == command
    status = sick.json("status", code=1)
    assert status["module"] == stage and why in status["messages"][0]
    assert why in sick.run("try", code=5)


def test_try_does_not_blame_secure_boot_for_another_error(sick):
    sick.fill(".", {**BUILT, "complaint": "modprobe: ERROR: could not insert: Invalid argument"})
    text = sick.run("try", code=5)
    assert "Invalid argument" in text and "Secure Boot" not in text


@pytest.mark.parametrize("files, why", [
    ({"proc/sys/kernel/osrelease": "5.15.0"}, "Linux 6.1"),
    ({"run/ostree-booted": ""}, "read-only")])
def test_doctor_says_where_hidi2c_cannot_be_installed(sick, files, why):
    sick.fill(".", {**files, "lib/modules/5.15.0/kernel/x": ""})
    assert "install" not in next_command(sick) and why in sick.stdout


def test_doctor_sees_secure_boot_and_a_built_in_stock(sick):
    def facts():
        system = sick.json("doctor", code=1)["system"]
        return system["secure_boot"], system["stock_built_in"]

    assert facts() == (False, False)
    sick.put("sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c",
             b"\6\0\0\0\1")
    sick.put(f"{MODULES}/modules.builtin", "kernel/drivers/hid/i2c-hid/i2c-hid-acpi.ko")
    assert facts() == (True, True)


def test_doctor_with_no_fault_or_no_device(system):
    assert "/proc/bus/input/devices" in next_command(system, 3)
    system.add()
    assert next_command(system, 0) == "sudo hidi2cctl watch i2c-MSFT0010:00"


def test_doctor_does_not_offer_hidi2c_for_what_it_cannot_mend(system):
    system.unload()
    system.add(on_bus=False)
    assert next_command(system) == "sudo hidi2cctl report MSFT0010:00"
    assert "does not mend" in system.stdout
