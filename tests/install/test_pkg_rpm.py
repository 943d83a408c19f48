# SPDX-License-Identifier: GPL-2.0
"""make pkg and make rpm, with the pacman and rpm that Debian has.

Neither knows what dpkg installed, so they are told not to look for dependencies.
"""

import re

from . import root
from .expect import MANUAL, OURS, OVERRIDE, QUIRKS, VERSION, leftovers, store_settings
from .root import OLD

# These are links on Arch and Fedora, and a package that holds them as folders is refused.
UNMERGED = re.compile("/(lib|bin|sbin|usr/sbin)/")


def check_contents(listing, *hooks):
    files = listing.split()
    assert {"/usr/bin/hidi2cctl", "/usr/lib/modprobe.d/hidi2c.conf", MANUAL, *hooks} <= set(files)
    assert list(filter(UNMERGED.match, files)) == []


def check_removed(before, machine):
    machine.run(f"rm {QUIRKS} {OVERRIDE}; rmdir /lib/firmware/hidi2c")
    # A folder that Fedora's base package owns, and a copy of the setting that rightly stayed.
    assert set(leftovers(before.fork(), machine)) <= {"/usr/share/licenses",
                                                      f"initramfs: {QUIRKS[1:]}"}


def test_the_pacman_package_installs_builds_and_goes(fresh):
    machine = fresh.fork()
    machine.type("make pkg; sudo pacman -Udd --noconfirm build/pkg/*.pkg.tar*")
    check_contents(machine.run("pacman -Qlq hidi2c-dkms"), "/usr/lib/initcpio/install/hidi2c")
    assert "pacman -R hidi2c-dkms" in machine.type("sudo make uninstall", status=2)
    # On Arch, pacman hooks of the dkms package do these two things.
    machine.run(f"""dkms install hidi2c/{VERSION} -k {root.release(OLD)}
        modinfo -k {root.release(OLD)} hidi2c
        dkms remove hidi2c/{VERSION} --all""")
    store_settings(machine)
    machine.run("pacman -R --noconfirm hidi2c-dkms")
    check_removed(fresh, machine)


def test_the_rpm_installs_boots_and_goes(fresh):
    machine = fresh.fork()
    machine.type("make rpm; sudo rpm -i --nodeps build/rpm/*.rpm")
    plugin = "/usr/lib/kernel/install.d/39-hidi2c.install"
    check_contents(machine.run("rpm -ql hidi2c-dkms"), plugin)
    assert "dnf remove hidi2c-dkms" in machine.type("sudo make uninstall", status=2)
    assert machine.fork().boot().early == OURS

    # As kernel-install would, for a kernel that hidi2c does not compile for.
    said = machine.fork().run(f"""dkms remove hidi2c/{VERSION} -k {root.release(OLD)}
        dkms add hidi2c/{VERSION} || true
        echo '$(error too new)' >>/usr/src/hidi2c-{VERSION}/Kbuild
        for plugin in {plugin} /usr/lib/kernel/install.d/40-dkms.install; do
            $plugin add {root.release(OLD)}
        done""")
    assert "will use its own driver" in said

    store_settings(machine)
    machine.run("rpm -e hidi2c-dkms")
    check_removed(fresh, machine)
