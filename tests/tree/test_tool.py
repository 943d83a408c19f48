# SPDX-License-Identifier: GPL-2.0
"""hidi2cctl on a device tree, with the real drivers."""

import json

import pytest

from trials import STROKE, stroke, works

from .source import PINS, Part, Socket, Tree

SOCKETS = {
    "i2c_hid_of": Socket(Part()),
    "i2c_hid_of_elan": Socket(Part("elan,ekth6915", supplies=("vcc33", "vccio"))),
    "i2c_hid_of_goodix": Socket(Part("goodix,gt7375p", supplies=("vdd", "mainboard-vddio"))),
}
PAD = SOCKETS["i2c_hid_of"]
SECOND_SOURCE = Socket(Part(), (Part(address=0x15, reset=False),))
SAME_PINS = Socket(Part(extra=PINS), (Part(address=0x15, reset=False, extra=PINS),))
FOLLOWER = Socket(Part(extra="panel = <&panel>;"))
TREE = Tree(sockets=(*SOCKETS.values(), SECOND_SOURCE, SAME_PINS, FOLLOWER))


def ctl(board, line, code=0):
    result = board.run(f"hidi2cctl --json {line} 2>/tmp/errors")
    assert result.status == code, result.output + board.read("/tmp/errors")
    return json.loads(result.output)


@pytest.mark.parametrize("stock", SOCKETS)
def test_try_and_revert_move_it_between_the_drivers(board, stock):
    pad = board.run_with("stock", SOCKETS[stock])
    for line, driver in (("try --yes", "hidi2c"), ("revert", stock)):
        ctl(board, line)
        pad.wait_ready()
        device, = ctl(board, "status")["devices"]
        assert (device["device"], device["driver"], device["fault"]) == ("0-002c", driver, False)
        assert works(pad)


def test_a_second_source_that_is_not_fitted_is_no_fault(board, driver):
    board.run_with(driver, SECOND_SOURCE)
    board.sleep(30)
    assert {device["device"]: device["fault"] for device in ctl(board, "doctor")["devices"]} == {
        "0-0015": False, "0-002c": False}


def test_try_binds_a_part_that_lost_its_pins_to_one_that_is_not_fitted(board, driver):
    pad = board.fit(SAME_PINS)
    board.load(driver)
    board.sleep(10)
    assert pad.driver() is None and board.dmesg("0-002c: error -EINVAL: Error applying setting")
    ctl(board, "try --yes 0-002c")
    pad.wait_ready()
    assert works(pad)


def test_restart_cuts_the_power(board):
    pad = board.run_with("hidi2c", PAD)
    cuts = pad.model.status()["cuts"]
    ctl(board, "restart")
    assert pad.model.status()["cuts"] == cuts + 1 and works(pad)


def test_the_driver_finds_what_quirk_and_override_have_saved(board):
    pad = board.run_with("hidi2c", PAD)
    ctl(board, "override 0-002c wVersionID=0x0777")
    ctl(board, "quirk 0-002c invert-axes --save")
    board.unload()
    board.modprobe("hidi2c")
    pad.wait_ready()
    assert stroke(pad) == [4000 - x for x in STROKE]
    assert pad.fact("hid_descriptor")[48:52] == "7707"


def test_a_node_that_follows_a_panel_is_not_moved(board):
    board.fit(FOLLOWER)
    result = board.run("hidi2cctl try --yes 0-002c")
    assert result.status == 5 and "follows a display panel" in result.output
    assert "hidi2c" not in board.modules()
