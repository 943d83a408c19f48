# SPDX-License-Identifier: GPL-2.0
"""The twin test: the same odd device and the same use, under stock and under hidi2c.

Documentation/twin.md has the rules. From a seed to a verdict:

    layout.py    the fields of a report descriptor, and reports made from them
    devices.py   the devices to choose from
    script.py    a script in scenes, as it is being written
    habits.py    what is odd about a device
    uses.py      what its owner does with it
    seeds.py     a seed's choice of all those
    player.py    scripts played side by side in the guest, and what was seen
    oracle.py    the differences that count
    trial.py     both drivers, and stock again wherever they differ
"""

from .seeds import FIXED
from .trial import Trial, Verdict, run

__all__ = ["FIXED", "Trial", "Verdict", "run"]
