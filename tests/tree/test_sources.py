# SPDX-License-Identifier: GPL-2.0
"""Second sources, of which one is fitted, and nodes that depend on another device."""

import errno
from dataclasses import replace

import pytest

from trials import works

from .board import Client
from .source import PINS, Part, Socket, Tree

EPROBE_DEFER = 517
ABSENT = Part(address=0x15, reset=False)
SAME_INTERRUPT = Socket(Part(), (ABSENT,))
# Their interrupts differ, so that only the pins tell that they are rivals.
SAME_PINS = Socket(Part(extra=PINS), (replace(ABSENT, pin=1, extra=PINS),))
NEIGHBOURS = Socket(Part(), (replace(ABSENT, pin=1),))
PAD = Socket(Part())
FOLLOWER = Socket(Part(extra="panel = <&panel>;"))
# Or the driver core would wait for the supply or the panel, and no driver would see the node.
TREE = Tree(sockets=(SAME_INTERRUPT, SAME_PINS, NEIGHBOURS, PAD, FOLLOWER),
            kernel_args="fw_devlink=permissive")


def fit_unbound(board, driver, socket):
    """Return the fitted part and the absent one, for the test to offer in its own order."""
    board.load(driver)
    board.write("/sys/bus/i2c/drivers_autoprobe", 0)
    return board.fit(socket), Client(board, ABSENT)


@pytest.mark.parametrize("socket", [SAME_INTERRUPT, SAME_PINS], ids=["interrupt", "pins"])
def test_the_absent_part_is_given_up_at_once_and_for_good(board, driver, socket):
    pad, absent = fit_unbound(board, driver, socket)
    absent.probe()
    assert absent.driver() is None
    board.sleep(30)
    log = pad.model.log()
    assert sorted(pad.edges()) == ["first high", "first low", "second high", "second low"]
    assert log[-1].time - next(e.time for e in log if e.text.endswith("high")) < 0.01
    pad.probe()
    pad.wait_ready()
    assert works(pad)


def test_the_pins_are_held_by_the_part_that_is_bound(board, driver):
    pad, absent = fit_unbound(board, driver, SAME_PINS)
    pad.probe()
    pad.wait_ready()
    with pytest.raises(OSError):
        absent.probe()
    assert board.dmesg("already requested by 0-002c")
    assert pad.model.status()["failed_transfers"] == 0 and works(pad)


def test_both_probed_together_leave_the_fitted_part_working(board, driver):
    pad = board.run_with(driver, SAME_INTERRUPT)
    board.sleep(30)
    assert Client(board, ABSENT).driver() is None
    assert works(pad) and pad.edges().count("first low") == pad.edges().count("first high") - 1


def test_the_absent_part_takes_nothing_from_one_that_runs(board, driver):
    pad, absent = fit_unbound(board, driver, SAME_INTERRUPT)
    pad.probe()
    pad.wait_ready()
    pad.model.clear_log()
    absent.probe()
    board.sleep(30)
    assert absent.driver() is None and pad.edges() == [] and works(pad)


def test_a_silent_part_that_has_no_rival_is_waited_for(board):
    pad, _ = fit_unbound(board, "hidi2c", NEIGHBOURS)
    pad.model.set(power_up_ms=300)
    pad.probe()
    pad.wait_ready()
    assert works(pad) and pad.model.status()["failed_transfers"] > 4


def test_a_node_waits_untouched_for_its_supply(board, driver):
    regulators = "/sys/bus/platform/drivers/reg-fixed-voltage"
    board.write(f"{regulators}/unbind", "second")
    pad = board.fit(PAD)
    pad.model.clear_log()
    board.load(driver)
    board.sleep(1)
    assert pad.driver() is None and pad.model.status()["transfers"] == 0
    assert pad.name in board.read("/sys/kernel/debug/devices_deferred")
    if driver == "hidi2c":
        assert pad.model.log() == []
        assert (pad.fact("failed_step"), pad.fact("error")) == ("1", str(-EPROBE_DEFER))

    board.write(f"{regulators}/bind", "second")
    pad.wait_ready()
    assert pad.driver() == driver and works(pad)


def test_a_node_that_follows_a_panel_is_not_touched(board):
    pad = board.fit(FOLLOWER)
    pad.model.clear_log()
    board.load()
    board.sleep(10)
    assert pad.driver() is None and pad.model.log() == []
    assert (pad.fact("failed_step"), pad.fact("error")) == ("1", str(-errno.EOPNOTSUPP))
