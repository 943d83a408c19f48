# SPDX-License-Identifier: GPL-2.0
"""The whole path, from an ACPI node to input events, by each way of loading the module."""

import pytest

from laptop.evdev import ABS_MT_POSITION_X, BTN_TOUCH, EV_ABS, EV_KEY


def assert_stroke_arrives(laptop, pad):
    touchpad = pad.evdev("Touchpad")
    pad.model.stroke(20)
    laptop.sleep(0.5)
    events = touchpad.events()
    xs = [e.value for e in events if (e.type, e.code) == (EV_ABS, ABS_MT_POSITION_X)]
    assert len(xs) == 20 and xs == sorted(xs)
    assert [e.value for e in events if (e.type, e.code) == (EV_KEY, BTN_TOUCH)] == [1, 0]
    assert not touchpad.keys_held()


@pytest.mark.kernels("newest", "checked", "6.12", "6.1")
def test_insmod_brings_up_the_touchpad(laptop):
    pad = laptop.plug()
    laptop.sh(f"/sbin/insmod {laptop.module_folder}/extra/hidi2c.ko")
    pad.wait_ready()
    assert (pad.driver(), pad.hid_driver()) == ("hidi2c", "hid-multitouch")
    assert_stroke_arrives(laptop, pad)


def test_udev_loads_the_module_by_modalias(laptop):
    pad = laptop.plug()
    laptop.start_udev(blacklist=["i2c_hid_acpi"])
    pad.wait_ready()
    assert pad.driver() == "hidi2c"
    assert_stroke_arrives(laptop, pad)


def test_stock_works_on_the_model_too(laptop):
    pad = laptop.start(driver="stock")
    assert pad.driver() == "stock"
    assert_stroke_arrives(laptop, pad)
