# SPDX-License-Identifier: GPL-2.0
"""Every fault of laptop/faults.py is mended within 3 s, quietly, and counted by its cause."""

import errno

import pytest

from laptop.faults import FAULTS, Fault, trial
from trials import recoveries


@pytest.mark.kernels("newest", "checked")
@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_the_touchpad_comes_back(laptop, fault):
    pad, outcome = trial(laptop, fault, "hidi2c", patience=3)
    assert outcome.seconds is not None
    assert not outcome.flaw
    assert outcome.idle_rate < 150
    assert len(outcome.log) <= 3, outcome.log
    assert set(recoveries(pad)) - fault.may_cause == fault.causes
    assert (pad.state(), pad.fact("failed_step")) == ("running", "0")
    if not fault.causes:
        assert pad.model.status()["resets"] == 1


@pytest.mark.kernels("newest")
@pytest.mark.parametrize("error", [errno.EAGAIN, errno.ETIMEDOUT], ids=errno.errorcode.get)
@pytest.mark.parametrize("transfer", [0, 2, 3, 4, 5, 6, 8, 10])
def test_start_up_survives_a_bus_fault_at_any_step(laptop, transfer, error):
    count = 1 if error == errno.ETIMEDOUT else 4
    fault = Fault("", "", {"bus_error": error, "fail_after": transfer, "fail_count": count},
                  lasts=1 if error == errno.ETIMEDOUT else 0)
    pad, outcome = trial(laptop, fault, "hidi2c", patience=3)
    assert pad.model.status()["failed_transfers"] == count
    assert outcome.seconds is not None and not outcome.flaw
