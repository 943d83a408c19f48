# SPDX-License-Identifier: GPL-2.0
"""Requests from hidraw and for keyboard LEDs: their results, and their bytes on the wire."""

from itertools import groupby

import pytest

from laptop import Node, parts
from laptop.evdev import EV_LED, LED_CAPSL, LED_NUML
from laptop.hidraw import GET
from laptop.parity import Outcome, driven_by, outcome, plug_all, under_both, wire

EVERY_KERNEL = pytest.mark.kernels("newest", "checked", "6.12", "6.1")
KINDS = ("input", "output", "feature")
NUMBERS = (1, 14, 15, 16, 0x42, 0xff)
LONGEST_IOCTL = 16383


def plug(laptop, *shapes):
    """A device for each (report descriptor, fields of the HID descriptor)."""
    for slot, (descriptor, fields) in enumerate(shapes):
        laptop.model(slot).describe(descriptor, **fields)
    return plug_all(laptop, [Node(slot=slot) for slot in range(len(shapes))])


def reports(numbers, size):
    return parts.vendor_reports(*((kind, number, size) for number in numbers for kind in KINDS))


def buffer(number, length):
    """As hidraw takes it: the ID or 0, then bytes of which none is 0 or the model's filler."""
    return bytes([number, *(0x80 + i % 0x7f for i in range(length - 1))])


def store(device, kind, data):
    device.model.set(**{kind: data if data[0] else data[1:]})


def every_request(device, hidraw, number, length, stored):
    """Each request with a buffer of `length`, to a device whose reports fill one of `stored`."""
    seen = {}
    for kind in ("input", "feature"):
        store(device, kind, buffer(number, stored))
    for kind in KINDS:
        seen["get", kind] = outcome(device, hidraw.get, kind, number, length)
        seen["set", kind] = outcome(device, hidraw.set, kind, buffer(number, length))
    seen["write", "output"] = outcome(device, hidraw.write, buffer(number, length))
    return {(device.node.slot, number, length, *key): value for key, value in seen.items()}


@EVERY_KERNEL
def test_requests_are_the_bytes_of_the_specification(laptop):
    devices = plug(laptop, (reports(NUMBERS, 2), {}), (reports([0], 2), {}),
                   (reports(NUMBERS, 2), {"max_output_length": 0}))
    with driven_by(laptop, "hidi2c", devices):
        seen = {}
        for device, numbers in zip(devices, ([14, 15, 0x42], [0], [1])):
            hidraw = device.hidraw()
            for number in numbers:
                seen |= every_request(device, hidraw, number, 3, 3)

    for (slot, number, request, kind), transfers in {
        (0, 14, "get", "feature"): ["W 22 00 3e 02 23 00", "R 5"],
        (0, 15, "get", "feature"): ["W 22 00 3f 02 0f 23 00", "R 5"],
        (0, 0x42, "get", "input"): ["W 22 00 1f 02 42 23 00", "R 5"],
        (0, 14, "set", "feature"): ["W 22 00 3e 03 23 00 05 00 0e 80 81"],
        (0, 15, "set", "feature"): ["W 22 00 3f 03 0f 23 00 05 00 0f 80 81"],
        (0, 0x42, "write", "output"): ["W 25 00 05 00 42 80 81"],
        (1, 0, "get", "feature"): ["W 22 00 30 02 23 00", "R 4"],
        (1, 0, "set", "feature"): ["W 22 00 30 03 23 00 04 00 80 81"],
        (1, 0, "write", "output"): ["W 25 00 04 00 80 81"],
        (2, 1, "write", "output"): ["W 22 00 21 03 23 00 05 00 01 80 81"],
    }.items():
        result = buffer(number, 3) if request == "get" else 3
        assert seen[slot, number, 3, request, kind] == Outcome(result, transfers)
    assert seen[0, 14, 3, "get", "output"] == seen[0, 14, 3, "set", "input"] == ("EINVAL", [])


def test_requests_are_as_under_stock(laptop):
    size = 101
    cases = [(numbers, fields) for numbers in (NUMBERS, [0])
             for fields in ({}, {"max_output_length": 0}, {"max_output_length": 4})]
    devices = plug(laptop, *((reports(numbers, size - 1), fields) for numbers, fields in cases))

    def observe():
        seen = {}
        for device, (numbers, fields) in zip(devices, cases):
            hidraw = device.hidraw()
            for number in numbers[::3] if fields else numbers:
                for length in (2, size) if fields else (1, 2, size - 1, size):
                    seen |= every_request(device, hidraw, number, length, size)
        return seen

    stock, ours = under_both(laptop, devices, observe)
    assert ours == stock
    assert stock[0, 0xff, size, "get", "feature"].result == buffer(0xff, size)


def test_requests_beyond_the_largest_report_are_as_under_stock(laptop):
    """Vendors' tools rely on the slack that stock leaves, whatever the descriptor says."""
    cases = [(number, size) for number in (0, 0x42) for size in (8, 100)]
    devices = plug(laptop, *((reports([number], size), {}) for number, size in cases))

    def observe():
        seen = {}
        for device, (number, size) in zip(devices, cases):
            hidraw = device.hidraw()
            edge = max(size, 61)
            for length in (*range(edge + 1, edge + 7), 4096):
                seen |= every_request(device, hidraw, number, length, 200)
        return seen

    stock, ours = under_both(laptop, devices, observe)
    assert ours == stock
    assert [stock[0, 0, length, "set", "feature"].result for length in (65, 66)] == [65, "EINVAL"]


def test_odd_replies_and_bus_errors_are_as_under_stock(laptop):
    numbered, plain = devices = plug(laptop, (reports([1, 2], 8), {}), (reports([0], 8), {}))

    def observe():
        seen = {}
        for device, number in ((numbered, 1), (plain, 0)):
            hidraw = device.hidraw()
            for name, reply in (("one byte", "01"), ("short", "018081"), ("long", "01" * 30)):
                device.model.set(feature=reply)
                seen[number, name] = outcome(device, hidraw.get, "feature", number, 9)
            seen[number, "undeclared"] = outcome(device, hidraw.get, "feature", 9, 9)
            seen[number, "set undeclared"] = outcome(device, hidraw.set, "feature", buffer(9, 9))
            seen[number, "set 0"] = outcome(device, hidraw.set, "feature", buffer(0, 9))
            seen[number, "get 0"] = outcome(device, hidraw.get, "feature", 0, 9)
            for name, call, *args in (("get", hidraw.get, "feature", number, 9),
                                      ("set", hidraw.set, "feature", buffer(number, 9)),
                                      ("write", hidraw.write, buffer(number, 9))):
                device.model.set(fail_count=1)
                seen[number, "refused", name] = outcome(device, call, *args)
        return seen

    stock, ours = under_both(laptop, devices, observe)
    assert ours == stock
    assert stock[1, "undeclared"].result == b"" and stock[1, "refused", "set"].result == "EREMOTEIO"


@EVERY_KERNEL
def test_no_length_gives_bytes_that_the_device_did_not_send(laptop):
    numbers = (0, 1, 0x42)
    devices = plug(laptop, *((reports([number], 100), {}) for number in numbers))
    with driven_by(laptop, "hidi2c", devices):
        for device, number in zip(devices, numbers):
            hidraw = device.hidraw()
            for length in (2, 3, 5, 6, 63, 64, 65, 100, 101, 102, 103, 104, 4096, LONGEST_IOCTL):
                for stored in (101, 5):
                    # What a careless driver would hand out next.
                    outcome(device, hidraw.set, "output", bytes([number]) + b"\x11" * (length - 1))
                    store(device, "feature", buffer(number, stored))
                    offered = bytes([number]) + b"\x22" * (length - 1)
                    count, after = hidraw.request(GET["feature"], offered)
                    assert count == min(length, stored)
                    assert after == buffer(number, count) + offered[count:]
            assert outcome(device, hidraw.write, buffer(number, 16384)) == ("EINVAL", [])


@pytest.mark.kernels("6.12", "6.1")
def test_short_input_reports_are_padded_where_the_hid_core_refuses_them(laptop):
    numbered, plain, cut = devices = plug(laptop, (reports([7], 20), {}), (reports([0], 21), {}),
                                          (reports([7], 200), {"max_input_length": 12}))
    with driven_by(laptop, "hidi2c", devices):
        for device, size, lengths in ((numbered, 21, (21, 2, 21, 20)), (plain, 21, (21, 1, 20)),
                                      (cut, 201, (10, 3))):
            hidraw = device.hidraw()
            sent = [buffer(7, length) for length in lengths]
            device.model.queue(*sent)
            laptop.sleep(0.05)
            assert hidraw.reports() == [report.ljust(size, b"\0") for report in sent]


# The keyboard's report ID, whether it has an output register, and a LED write but for its value.
KEYBOARDS = (
    (1, True, "W 25 00 04 00 01"),
    (1, False, "W 22 00 21 03 23 00 04 00 01"),
    (0x20, False, "W 22 00 2f 03 20 23 00 04 00 20"),
    (0, True, "W 25 00 03 00"),
    (0, False, "W 22 00 20 03 23 00 03 00"),
)
SLEEP, POWER_ON = "W 22 00 01 08", "W 22 00 00 08"


def plug_keyboards(laptop, keyboards):
    return plug(laptop, *((parts.keyboard(number), {} if register else {"max_output_length": 0})
                          for number, register, _ in keyboards))


def set_leds(laptop, devices, *changes):
    """For each keyboard, its transfers as each (LED, value) is set."""
    nodes = [device.evdevs()[0] for device in devices]
    # Or the console, which suspend switches, would set them too.
    for trigger in laptop.glob("/sys/class/leds/input*/trigger"):
        laptop.write(trigger, "none")
    laptop.sleep(0.02)
    for device in devices:
        device.model.clear_log()
    for led, value in changes:
        for node in nodes:
            node.send(EV_LED, led, value)
        laptop.sleep(0.02)
    return [wire(device) for device in devices]


@EVERY_KERNEL
def test_leds_are_set_and_come_back_after_suspend(laptop):
    devices = plug_keyboards(laptop, KEYBOARDS)
    with driven_by(laptop, "hidi2c", devices):
        changes = set_leds(laptop, devices, (LED_CAPSL, 1), (LED_NUML, 1), (LED_CAPSL, 0))
        laptop.suspend()
        laptop.sleep(0.3)
        for (_, _, write), device, changed in zip(KEYBOARDS, devices, changes):
            assert changed == [f"{write} {leds}" for leds in ("02", "03", "01")]
            # How many of the input core's requests for one state merge is a matter of timing.
            assert [text for text, _ in groupby(wire(device))] == [
                f"{write} 00", SLEEP, POWER_ON, f"{write} 01"]


def test_numbered_leds_are_as_under_stock(laptop):
    """Without a number, stock drops the write or its only byte in most cases."""
    devices = plug_keyboards(laptop, KEYBOARDS[:3])
    # Off at the end, or stock would write that after it has sent the device to sleep.
    stock, ours = under_both(
        laptop, devices, lambda: set_leds(laptop, devices, (LED_CAPSL, 1), (LED_CAPSL, 0)))
    assert ours == stock and all(stock)
