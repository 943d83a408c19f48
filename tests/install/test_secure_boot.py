# SPDX-License-Identifier: GPL-2.0
"""The enrolment steps, followed on simulated UEFI firmware with Secure Boot on."""

from . import root
from .expect import OURS
from .uefi import DOWN, ENTER, SecureBoot

# The last thing that installing does. The rest of it is too slow to emulate.
ADVISE = ". /home/user/hidi2c/dist/advise.sh; advise"
IMPORT = "mokutil --import /var/lib/dkms/mok.pub"


def test_enrolling_the_key_as_advised_lets_hidi2c_load(upgraded, kernel):
    machine = upgraded.fork()
    machine.run(f"/usr/lib/linux-kbuild-6.1/scripts/sign-file sha256 /var/lib/dkms/mok.key "
                f"/var/lib/dkms/mok.pub /check/hidsim-{root.release(kernel)}.ko")
    laptop = SecureBoot(machine, kernel)

    before = laptop.boot("none", f"{ADVISE}; printf 'word\\nword\\n' | {IMPORT}")
    assert f"sudo {IMPORT} " in before.output
    assert "i2c_hid_acpi" in before.modules and "hidi2c" not in before.modules

    laptop.converse(("Press any key", " "), ("Enroll MOK", DOWN + ENTER),
                    ("View key 0", DOWN + ENTER), ("Yes", DOWN + ENTER),
                    ("Password", "word" + ENTER), ("Reboot", ENTER))

    after = laptop.boot("root", ADVISE)
    assert after.drivers == OURS
    assert after.output == ""
