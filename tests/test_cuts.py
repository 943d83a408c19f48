# SPDX-License-Identifier: GPL-2.0
"""The ladder's top rung, which takes the power away through firmware, and second sources."""

import pytest

from laptop import Hang, Node
from trials import BOTH_KERNELS, commands, works

ENUMERATION = ["_DSM", "ON", "RESET", "ON"]


def rival(**fields):
    """A node on another bus with the first slot's interrupt pin."""
    return Node(slot=1, hid='"HSIM9999"', resources=Node(slot=1).i2c_resource + Node().irq_resource,
                **fields)


@pytest.mark.parametrize("rail, down, up", [("methods", "_PS3", "_PS0"),
                                            ("resource", "_OFF", "_ON")])
def test_restart_mends_what_only_a_rebind_did(laptop, rail, down, up):
    pad = laptop.start(Node(rail=rail), min_cut_ms=100)
    touchpad = pad.evdev()
    pad.model.do(f"hung {Hang.SILENT:d}", "clear_log")
    pad.write("restart", 1)
    assert commands(pad) == [down, up, *ENUMERATION]
    assert (pad.count("cuts"), touchpad.keys_held()) == (1, set())
    assert works(pad)


def test_a_power_resource_that_a_sibling_shares_stays_on(laptop):
    pad = laptop.start(Node(rail="resource"))
    sibling = laptop.start(Node(slot=1, rail="resource", shares=0))
    before = sibling.model.status()
    pad.write("restart", 1)
    assert sibling.model.status() == before
    assert works(pad) and works(sibling)


@pytest.mark.kernels(*BOTH_KERNELS)
@pytest.mark.parametrize("cut_in", ["suspend", "unbind"])
def test_a_cut_ends_with_the_power_on_before(laptop, cut_in):
    pad = laptop.start(Node(rail="methods"))
    pad.model.clear_log()
    job = laptop.spawn(f"echo 1 >{pad.sysfs}/hidi2c/restart")
    laptop.wait_for(lambda: not pad.model.status()["powered"])
    if cut_in == "suspend":
        laptop.suspend()
    else:
        pad.unbind()
        pad.bind()
    job.wait()
    pad.wait_ready()
    assert commands(pad)[:3] == ["_PS3", "_PS0", "_DSM"]
    assert works(pad)


@pytest.mark.kernels(*BOTH_KERNELS)
def test_a_second_source_that_is_not_fitted_is_given_up_at_once_and_for_good(laptop):
    absent, pad = laptop.plug(rival(power_methods=True), absent=1), laptop.plug()
    laptop.load()
    assert absent.driver() is None
    pad.wait_ready()
    absent.model.clear_log()
    laptop.sleep(15)
    assert (absent.model.log(), absent.fact("answered"), pad.fact("answered")) == ([], "0", "1")


def test_a_slow_part_is_taken_again_though_it_has_a_second_source(laptop):
    laptop.plug(rival(), absent=1)
    pad = laptop.plug(bus_down=500)
    laptop.load()
    pad.wait_ready()
    assert works(pad)


def test_no_cut_while_a_bound_sibling_has_the_same_interrupt(laptop):
    pad = laptop.start(Node(rail="methods"))
    laptop.start(rival())
    pad.model.clear_log()
    pad.write("restart", 1)
    assert commands(pad) == ENUMERATION[1:]
