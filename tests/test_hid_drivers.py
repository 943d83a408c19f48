# SPDX-License-Identifier: GPL-2.0
"""The kernel's HID drivers that ask the most of a transport."""

import os
import struct

import pytest

from laptop import Node, parts
from laptop.evdev import ABS_MT_POSITION_X, EV_ABS, EV_REL, REL_X
from laptop.parity import under_both, wire
from trials import pass_through_sleep

EVERY_KERNEL = pytest.mark.kernels("newest", "checked", "6.12", "6.1")
SAMPLE = struct.Struct("<3i")
SENSOR_ON = bytes([1, 2, 2])  # its ID, all events, full power


def values(evdev, kind, code):
    return [event.value for event in evdev.events() if (event.type, event.code) == (kind, code)]


def acceleration(x, y, z):
    return struct.pack("<B3i", 1, x, y, z)


def start_hub(laptop, node=Node(), **switches):
    laptop.modprobe("hid-sensor-hub", "hid-sensor-accel-3d")
    laptop.model().describe(parts.ACCELEROMETER)
    hub = laptop.start(node, input=acceleration(10, -20, 981), **switches)
    assert hub.hid_driver() == "hid-sensor-hub"
    return hub


def sensor(hub):
    folder, = hub.guest.glob(f"{hub.hid_sysfs()}/HID-SENSOR-200073*/iio:device*")
    return folder


def sensor_settings(hub):
    """As the device has them. A hub has no hidraw node on 6.1, so have its driver ask."""
    hub.model.clear_log()
    hub.guest.read(f"{sensor(hub)}/in_accel_sampling_frequency")
    return bytes.fromhex(hub.model.log()[-1].text.removeprefix("R 7: 07 00"))


def start_stream(laptop, hub):
    folder = sensor(hub)
    for axis in "xyz":
        laptop.write(f"{folder}/scan_elements/in_accel_{axis}_en", 1)
    laptop.write(f"{folder}/buffer/enable", 1)
    return laptop.open(f"/dev/{os.path.basename(folder)}", os.O_RDONLY | os.O_NONBLOCK)


def assert_streams(laptop, hub, stream):
    assert sensor_settings(hub).startswith(SENSOR_ON)
    hub.model.queue(acceleration(1, 2, 3), acceleration(4, 5, 6))
    laptop.sleep(0.05)
    assert list(SAMPLE.iter_unpack(stream.read(10 * SAMPLE.size))) == [(1, 2, 3), (4, 5, 6)]


@EVERY_KERNEL
def test_a_sensor_is_read_through_iio(laptop):
    hub = start_hub(laptop)
    assert [laptop.read(f"{sensor(hub)}/in_accel_{axis}_raw") for axis in "xyz"] == [
        "10", "-20", "981"]
    assert_streams(laptop, hub, start_stream(laptop, hub))


@EVERY_KERNEL
@pytest.mark.parametrize("quirks", ["", "reset-on-resume"])
def test_a_sensor_streams_on_after_suspend(laptop, quirks):
    """Sensors set themselves up as soon as the hub's resume returns, and ignore errors."""
    hub = start_hub(laptop, sleep_forgets=1, deaf_ms=50, deaf_writes_only=1)
    if quirks:
        hub.write("quirks", quirks)
    laptop.write(f"{sensor(hub)}/in_accel_sampling_frequency", 50)
    stream = start_stream(laptop, hub)
    for _ in range(2):
        laptop.suspend()
        laptop.sleep(0.5)
        assert sensor_settings(hub) == SENSOR_ON + struct.pack("<H", 20)
        assert_streams(laptop, hub, stream)
    assert hub.model.status()["resets"] == (3 if quirks else 1)


@EVERY_KERNEL
def test_a_sensor_streams_on_when_its_hub_lost_power_in_sleep(laptop):
    """The hub's sentinel comes before the sensors set themselves up, so nothing is lost."""
    hub = start_hub(laptop, Node(power_methods=True), boots_at_ps0=1)
    stream = start_stream(laptop, hub)
    pass_through_sleep(laptop)
    laptop.sleep(0.5)
    assert_streams(laptop, hub, stream)


@EVERY_KERNEL
def test_a_sensor_works_again_after_a_restart(laptop):
    hub = start_hub(laptop)
    stream = start_stream(laptop, hub)
    hub.write("restart", 1)
    laptop.sleep(1)
    assert hub.state() == "running"
    # Its settings are gone, so the reader is told rather than left waiting for good.
    with pytest.raises(OSError, match="No such device"):
        stream.read()
    stream.close()
    assert laptop.read(f"{sensor(hub)}/in_accel_z_raw") == "981"
    assert_streams(laptop, hub, start_stream(laptop, hub))


@EVERY_KERNEL
def test_a_sensor_streams_on_after_a_length_of_0(laptop):
    hub = start_hub(laptop)
    stream = start_stream(laptop, hub)
    hub.model.do("frame 0000")
    laptop.sleep(1)
    assert hub.count("recoveries_self_reset") == 1
    assert_streams(laptop, hub, stream)


RMI_MODE = "W 22 00 3f 03 0f 23 00 04 00 0f 01"


def plug_rmi(laptop):
    laptop.modprobe("hid-rmi")
    laptop.model().describe(parts.RMI_PAD, vendor=0x06cb)
    return laptop.plug(rmi=1, registers=parts.rmi_registers())


def rmi_product(pad):
    """What hid-rmi read from the registers, which come as input reports."""
    path, = pad.guest.glob(f"{pad.sysfs}/rmi4-*/product_id")
    return pad.guest.read(path)


def rmi_touch(pad, evdev):
    pad.model.queue(parts.rmi_finger(300), parts.rmi_finger(None))
    pad.guest.sleep(0.05)
    return values(evdev, EV_ABS, ABS_MT_POSITION_X)


def test_hid_rmi_probes_and_resumes_as_under_stock(laptop):
    pad = plug_rmi(laptop)

    def requests():
        return [text for text in wire(pad) if text.startswith(("W 25", RMI_MODE))]

    def observe():
        probe = requests()
        evdev, = pad.evdevs()
        laptop.suspend()
        laptop.sleep(0.5)
        return pad.hid_driver(), rmi_product(pad), rmi_touch(pad, evdev), probe, requests()

    stock, ours = under_both(laptop, [pad], observe)
    assert ours == stock
    assert ours[:3] == ("hid-rmi", "SIMULATED", [300]) and RMI_MODE in ours[4]
    assert not laptop.dmesg("timeout elapsed")


def test_hid_rmi_gets_its_mode_back_after_a_restart(laptop):
    pad = plug_rmi(laptop)
    laptop.load()
    pad.wait_ready()
    pad.model.clear_log()
    pad.write("restart", 1)
    pad.wait_ready()
    evdev, = pad.evdevs()
    assert RMI_MODE in wire(pad) and rmi_touch(pad, evdev) == [300]
    assert not laptop.dmesg("timeout elapsed")


def test_hid_elan_is_probed_again_after_a_restart_only(laptop):
    """It sets the pad's mode in its probe, and nowhere else."""
    multitouch_on = "W 22 00 3d 03 23 00 07 00 0d 00 03 21 00"
    laptop.modprobe("hid-elan")
    laptop.model().describe(
        parts.mouse(1) + parts.vendor_reports(("input", 0x5d, 31), ("feature", 0x0d, 4)),
        vendor=0x04f3, product=0x0401)
    pad = laptop.start()
    assert pad.hid_driver() == "elan" and multitouch_on in wire(pad)

    def open_touchpad():
        # Its own node does not open the HID device.
        return next(evdev for evdev in pad.evdevs() if evdev.name == "Elan Touchpad")

    def assert_touch_arrives(touchpad):
        pad.model.queue(bytes.fromhex("5d 08 00 64 32 00 40").ljust(32, b"\0"),
                        b"\x5d".ljust(32, b"\0"))
        laptop.sleep(0.05)
        assert values(touchpad, EV_ABS, ABS_MT_POSITION_X) == [100]

    touchpad = open_touchpad()
    laptop.suspend()
    laptop.sleep(0.5)
    assert multitouch_on not in wire(pad)
    assert_touch_arrives(touchpad)

    pad.write("restart", 1)
    pad.wait_ready()
    assert wire(pad).count(multitouch_on) == 1
    assert_touch_arrives(open_touchpad())


def test_hid_multitouch_takes_over_from_hid_generic_and_hands_back(laptop):
    """As at boot, when the initramfs has hid-generic alone."""
    def stroke(suffix, kind, code):
        evdev = pad.evdev(suffix)
        pad.model.stroke(10)
        laptop.sleep(0.5)
        return values(evdev, kind, code)

    laptop.rmmod("hid-multitouch")
    pad = laptop.start()
    hid = pad.hid_sysfs()
    assert pad.hid_driver() == "hid-generic"
    assert stroke("Mouse", EV_REL, REL_X) == [1] * 11

    laptop.modprobe("hid-multitouch")
    assert (pad.hid_sysfs(), pad.hid_driver()) == (hid, "hid-multitouch")
    assert stroke("Touchpad", EV_ABS, ABS_MT_POSITION_X) == list(range(100, 110))
    assert pad.model.status()["resets"] == 1

    laptop.rmmod("hid-multitouch")
    pad.write("restart", 1)
    assert (pad.state(), pad.hid_driver()) == ("running", "hid-generic")
    assert stroke("Mouse", EV_REL, REL_X) == [1] * 11
    assert pad.count("recoveries_mouse_mode") == 0
