# SPDX-License-Identifier: GPL-2.0
"""The enrolment steps, followed on simulated UEFI firmware with Secure Boot on."""

from . import root
from .expect import OURS
from .root import NEW
from .uefi import DOWN, ENTER, SecureBoot

# The last thing that installing does. The rest of it is too slow to emulate.
ADVISE = ". /usr/lib/hidi2c/advise.sh; advise"
IMPORT = "mokutil --import /var/lib/dkms/mok.pub"


def test_enrolling_the_key_as_advised_lets_hidi2c_load(updated):
    machine = updated.fork()
    machine.run(f"/lib/modules/{root.release(NEW)}/build/scripts/sign-file sha256 "
                f"/var/lib/dkms/mok.key /var/lib/dkms/mok.pub "
                f"/check/hidsim-{root.release(NEW)}.ko")
    laptop = SecureBoot(machine, NEW)

    before = laptop.boot("none", f"{ADVISE}; printf 'word\\nword\\n' | {IMPORT}")
    assert f"sudo {IMPORT} " in before.output
    assert "i2c_hid_acpi" in before.modules and "hidi2c" not in before.modules

    laptop.converse(("Press any key", " "), ("Enroll MOK", DOWN + ENTER),
                    ("View key 0", DOWN + ENTER), ("Yes", DOWN + ENTER),
                    ("Password", "word" + ENTER), ("Reboot", ENTER))

    after = laptop.boot("root", ADVISE)
    assert after.drivers == OURS
    assert after.output == ""
