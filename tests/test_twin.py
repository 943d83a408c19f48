# SPDX-License-Identifier: GPL-2.0
"""Do no harm: on odd devices in odd use, hidi2c does what stock does. See Documentation/twin.md."""

import itertools

import pytest

from laptop import twin
from laptop.twin.seeds import script_for

PARTS = 2


@pytest.mark.parametrize("part", range(PARTS))
def test_the_fixed_seeds_give_what_stock_gives(laptop, part):
    laptop.reusable = False
    verdicts = list(twin.run([twin.Trial(laptop)], twin.FIXED[part::PARTS]))
    if failed := [str(verdict) for verdict in verdicts if verdict.failed]:
        pytest.fail("\n".join([*failed, "To see one in full: make twin SEED=n"]), pytrace=False)
    # Seeds that the oracle cannot judge must stay few, or this test means nothing.
    judged = [verdict for verdict in verdicts if not verdict.unsteady
              and any(seen.added["delivered"] for seen in verdict.stock)]
    assert len(judged) >= 0.9 * len(verdicts)


def test_the_twin_sees_a_reset_that_stock_does_not_send(laptop):
    laptop.reusable = False
    script = next(script for script in map(script_for, itertools.count())
                  if script.part.vendor == 0x1234 and script.habits == ["stray_frames"]
                  and "sleep" in script.lines)
    trial = twin.Trial(laptop, params="quirks=1234:5678:reset-on-resume")
    verdict, = twin.run([trial], [script.seed])
    assert verdict.failed and "reset" in {difference.kind for difference in verdict.differences}
    assert str(verdict).startswith(f"seed {script.seed}:")
