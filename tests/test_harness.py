# SPDX-License-Identifier: GPL-2.0
"""The harness notices what it is there to notice."""

import pytest

from laptop import kunit

KTAP = """\
KTAP version 1
1..2
    KTAP version 1
    # Subtest: wire
    1..3
    ok 1 reset
        KTAP version 1
        # Subtest: vectors
        ok 1 first
    # vectors: EXPECTATION FAILED
        not ok 2 second
    not ok 2 vectors
    ok 3 later # SKIP no bus
not ok 1 wire
    KTAP version 1
    # Subtest: core
not ok 2 core
"""


def test_ktap_gives_each_case_once():
    cases = kunit.parse(KTAP)
    assert [(case.name, case.ok, case.skipped) for case in cases] == [
        ("wire.reset", True, None), ("wire.vectors.first", True, None),
        ("wire.vectors.second", False, None), ("wire.later", True, "no bus"), ("core", False, None)]
    assert "EXPECTATION FAILED" in cases[2].log


@pytest.mark.kernels("newest")
def test_a_kernel_warning_fails_the_test(laptop):
    laptop.write("/dev/kmsg", "<4>WARNING: made up by a test\n")
    with pytest.raises(AssertionError, match="made up by a test"):
        laptop.reset()


@pytest.mark.kernels("newest")
def test_a_protocol_violation_fails_the_test(laptop):
    pad = laptop.start()
    # The driver goes on using the command register that it was told of before.
    pad.model.describe(b"\x05\x01", command_register=0x77)
    pad.unbind()
    with pytest.raises(AssertionError, match="violation"):
        laptop.reset()


def test_reset_leaves_a_new_laptop(laptop):
    pad = laptop.start(reset_us=20_000)
    laptop.modprobe("wacom")
    laptop.rmmod("hid-multitouch")
    laptop.put_firmware("hidi2c/file", b"data")
    laptop.reset()
    assert {"hidi2c", "wacom", "hid_multitouch"} & set(laptop.modules()) == {"hid_multitouch"}
    assert not laptop.exists(pad.sysfs) and not laptop.exists("/lib/firmware")
    assert not pad.model.log()


def test_no_event_is_lost_in_a_long_sleep(laptop):
    pad = laptop.start()
    hidraw = pad.hidraw()
    laptop.suspend()
    pad.wait_ready()
    pad.model.stroke(1000)
    laptop.sleep(60)
    assert len(hidraw.reports()) == 1001
