# SPDX-License-Identifier: GPL-2.0
"""Every fault of laptop/faults.py is mended, quietly, and counted by its cause."""

import errno

import pytest

from laptop.faults import FAULTS, Fault, trial
from trials import recoveries

MENDED = [fault for fault in FAULTS if fault.patience]
# One for each act of the driver. KUnit's soak has the rest under the same checkers.
CHECKED = [fault for fault in FAULTS if fault.name in (
    "no-ack", "dead-line", "stuck-ffff", "mouse-mode-haptics", "flood-after-sleep",
    "hung-after-sleep")]
# Those in which the kernel's own cores have a hand.
BY_KERNEL = [fault for fault in FAULTS if fault.name in (
    "no-ack", "unset-after-sleep", "undelivered-no-level", "self-reset", "hung-in-touch")]


@pytest.mark.parametrize("fault", MENDED, ids=lambda fault: fault.name)
def test_the_touchpad_comes_back(laptop, fault):
    check(laptop, fault)


@pytest.mark.kernels("checked")
@pytest.mark.parametrize("fault", CHECKED, ids=lambda fault: fault.name)
def test_it_comes_back_under_the_checkers(laptop, fault):
    check(laptop, fault)


@pytest.mark.kernels("6.12", "6.1")
@pytest.mark.parametrize("fault", BY_KERNEL, ids=lambda fault: fault.name)
def test_it_comes_back_on_older_kernels(laptop, fault):
    check(laptop, fault)


def check(laptop, fault):
    pad, outcome = trial(laptop, fault, "hidi2c", fault.patience)
    assert outcome.seconds is not None
    assert not outcome.flaw
    assert outcome.idle_rate < 75
    assert len(outcome.log) <= 4, outcome.log
    assert set(recoveries(pad)) - fault.may_cause == fault.causes
    assert (pad.state(), pad.fact("failed_step")) == ("running", "0")
    if fault.strike and not fault.causes & {"relapse", "hang", "wake"} and (
            "relapse" not in fault.may_cause):
        assert pad.model.status()["resets"] == 1


@pytest.mark.parametrize("error", [errno.EAGAIN, errno.ETIMEDOUT], ids=errno.errorcode.get)
@pytest.mark.parametrize("transfer", [0, 2, 3, 4, 6, 10])
def test_start_up_survives_a_bus_fault_at_any_step(laptop, transfer, error):
    count = 1 if error == errno.ETIMEDOUT else 4
    fault = Fault("", "", {"bus_error": error, "fail_after": transfer, "fail_count": count},
                  lasts=1 if error == errno.ETIMEDOUT else 0)
    pad, outcome = trial(laptop, fault, "hidi2c", patience=3)
    assert pad.model.status()["failed_transfers"] == count
    assert outcome.seconds is not None and not outcome.flaw
