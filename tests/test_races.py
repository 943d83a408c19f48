# SPDX-License-Identifier: GPL-2.0
"""Input at 1,000 reports a second and busy hidraw threads, with everything else cutting in."""

import contextlib
import random
import signal

import pytest

from laptop import Line, Node, parts
from laptop.evdev import ABS_MT_POSITION_X, EV_ABS

pytestmark = pytest.mark.kernels("checked")

THREAD_IDS = range(13, 17)  # as in agent/hidraw-load.c
# Reports for each cut. Endless input would starve a guest on a slow host, checkers and all.
BURST = 200
# The device is gone, or asleep.
CLEAR_ERRORS = {"ENODEV", "ESHUTDOWN"}
KMEMLEAK = "/sys/kernel/debug/kmemleak"
KMEMLEAK_MIN_AGE = 5


def start_pad(laptop):
    """The model's touchpad, with a feature and an output report for each thread."""
    pad = laptop.plug(Node(rail="methods"))
    laptop.load()
    pad.wait_ready(60, settle=0)
    descriptor = laptop.read_bytes(f"{pad.hid_sysfs()}/report_descriptor") + parts.vendor_reports(
        *((kind, number, 8) for number in THREAD_IDS for kind in ("output", "feature")))
    pad.unbind()
    pad.model.describe(descriptor)
    pad.model.set(feature="0505", report_us=1000, log=0)
    pad.bind()
    pad.wait_ready(60)
    return pad


def start_load(laptop, pad, mode):
    before = pad.model.status()["gets"]
    job = laptop.spawn(f"exec hidraw-load {mode}")
    laptop.wait_for(lambda: pad.model.status()["gets"] > before + 30, 60, "hidraw's requests")
    return job


def end_load(job):
    """Return the names of the errors that the threads met."""
    result = job.kill(signal.SIGTERM)
    counts = {name: int(count) for name, count in map(str.split, result.output.splitlines())}
    assert result.status == 0 and counts.pop("done") > 20 and counts.pop("wrong") == 0
    return set(counts)


def assert_stroke_arrives(laptop, pad, count):
    touchpad = pad.evdev()
    pad.model.stroke(count)
    laptop.wait_for(lambda: not any(map(pad.model.status().get, ("feeding", "waiting"))), 20)
    laptop.sleep(0.1)
    xs = [e.value for e in touchpad.events() if (e.type, e.code) == (EV_ABS, ABS_MT_POSITION_X)]
    assert xs == list(range(100, 100 + count))
    touchpad.close()


def test_hidraw_costs_no_input(laptop):
    pad = start_pad(laptop)
    job = start_load(laptop, pad, "write")
    assert_stroke_arrives(laptop, pad, 500)
    assert not end_load(job)
    assert pad.count("resets") == 1


def unbind(laptop, pad):
    pad.unbind()
    pad.model.stroke(BURST)
    pad.bind()


def unload(laptop, pad):
    laptop.unload()
    pad.model.stroke(BURST)
    laptop.load()


def suspend(laptop, pad):
    laptop.suspend()


def self_reset(laptop, pad):
    pad.model.do("self_reset")


def unset_pin(laptop, pad):
    pad.model.set(line=Line.UNSET)


def swap_hid_driver(laptop, pad):
    pad.wait_ready(60, settle=0)
    for action in ("unbind", "bind"):
        # A restart may be replacing the HID device.
        with contextlib.suppress(OSError):
            laptop.write(f"/sys/bus/hid/drivers/hid-multitouch/{action}",
                         (pad.hid_sysfs() or "").rpartition("/")[2])


def cut_in(laptop, modes, seed):
    """Everything once, in an order of the seed's, for each mode of the hidraw threads."""
    pad = start_pad(laptop)
    rng = random.Random(seed)
    for mode in modes:
        job = start_load(laptop, pad, mode)
        cuts = [unbind, unload, suspend, suspend, self_reset, unset_pin, swap_hid_driver]
        for number, cut in enumerate(rng.sample(cuts, len(cuts))):
            pad.model.stroke(BURST)
            # From another process, so that restarts meet the other cuts too.
            if number % 2:
                laptop.spawn(f"echo 1 >{pad.sysfs}/hidi2c/restart")
            # From within the wake-up or recovery that has just begun, to after it.
            laptop.sleep(rng.choice([0.002, 0.02, 0.04, 0.07, 0.12]))
            cut(laptop, pad)
        pad.model.stroke(0)
        assert end_load(job) <= CLEAR_ERRORS

    pad.model.set(report_us=8000)
    for job in list(laptop.jobs):
        job.wait(60)
    pad.wait_ready(60)
    assert pad.model.status()["delivered"] > 50
    assert_stroke_arrives(laptop, pad, 20)
    laptop.unload()


@pytest.mark.options(cpus=2)
def test_on_two_cpus(laptop):
    cut_in(laptop, ["write", "read"], seed=2)


@pytest.mark.options(kernel_args="kmemleak=on")
def test_nothing_leaks_on_one_cpu(laptop):
    laptop.write(KMEMLEAK, "scan=off")
    cut_in(laptop, ["read"], seed=3)
    laptop.sleep(KMEMLEAK_MIN_AGE)
    # An object is reported once two scans have found it unchanged.
    for _ in range(2):
        laptop.write(KMEMLEAK, "scan")
    assert not laptop.read(KMEMLEAK)
