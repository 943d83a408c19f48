# SPDX-License-Identifier: GPL-2.0
"""Descriptors from files, through the firmware loader."""

import errno
import re
from dataclasses import replace

import pytest

from laptop import HidDescriptor, Node
from laptop.evdev import EV_REL, REL_X
from trials import ALL_KERNELS, logged, works

pytestmark = pytest.mark.kernels(*ALL_KERNELS)

# Report 1 alone: two buttons, relative X and Y.
MOUSE = bytes.fromhex("05010902a1018501 05091901290215002501750195028102 95068103"
                      "0501093009311581257f750895028106 c0")
HID_FILE, REPORT_FILE = "hidi2c/HSIM5678.hid-descriptor", "hidi2c/HSIM5678.report-descriptor"
SIPODEV = Node(hid='"SYNA3602"')
SIPODEV_FILE = "hidi2c/SYNA3602.report-descriptor"
SIPODEV_DESCRIPTOR = HidDescriptor(report_descriptor_length=475, max_input_length=27,
                                   max_output_length=17, vendor=0x0911, product=0x5288, version=6)


def report_descriptor(pad):
    return pad.guest.read_bytes(f"{pad.hid_sysfs()}/report_descriptor")


def own_lines(laptop, pad):
    """Without the firmware loader's."""
    return [line.partition(": ")[2] for line in logged(laptop, pad)
            if not re.search("firmware(_class)?:", line)]


def mouse_moves(pad):
    mouse = pad.evdevs()[0]
    pad.model.queue(bytes([1, 0, 7, 0]))
    pad.guest.sleep(0.05)
    return [e.value for e in mouse.events() if (e.type, e.code) == (EV_REL, REL_X)] == [7]


def test_a_report_descriptor_file_replaces_the_devices_own(laptop):
    laptop.put_firmware(REPORT_FILE, MOUSE)
    pad = laptop.start()
    other = laptop.start(Node(slot=1, hid='"HSIM1111"'))
    assert report_descriptor(pad) == MOUSE and mouse_moves(pad)
    assert pad.model.status()["report_descriptor_reads"] == 0
    assert own_lines(laptop, pad) == [f"using {REPORT_FILE}"]
    assert works(other)


def test_a_hid_descriptor_file_replaces_the_devices_own_and_picks_the_quirks(laptop):
    pad = laptop.start()
    own = HidDescriptor.parse(bytes.fromhex(pad.fact("hid_descriptor")))
    laptop.put_firmware(HID_FILE, bytes(replace(own, vendor=0x27c6)))
    pad.unbind()
    pad.bind()
    pad.wait_ready()
    assert ":27C6:5678." in pad.hid_sysfs() and pad.read("quirks") == "slow-start"
    assert own_lines(laptop, pad) == [f"using {HID_FILE}"] and works(pad)


@pytest.mark.parametrize("fault", [
    {"no_descriptors": 1}, {"hid_damage": 1, "report_damage": 1, "damage_count": 1000},
], ids=["unacknowledged", "zeros"])
def test_two_files_bring_up_a_device_that_has_no_descriptors(laptop, fault):
    laptop.put_firmware(HID_FILE, bytes(laptop.model().describe(MOUSE)))
    laptop.put_firmware(REPORT_FILE, MOUSE)
    pad = laptop.start(**fault)
    assert mouse_moves(pad) and pad.count("recoveries_start") == 0


def test_the_files_are_kept_for_recoveries(laptop):
    """They may have been in the initramfs."""
    laptop.put_firmware(REPORT_FILE, MOUSE)
    pad = laptop.start()
    hid = pad.hid_sysfs()
    laptop.sh("rm -r /lib/firmware")
    pad.write("restart", 1)
    assert (pad.hid_sysfs(), report_descriptor(pad)) == (hid, MOUSE) and mouse_moves(pad)
    pad.unbind()
    pad.bind()
    pad.wait_ready()
    assert works(pad)


BAD_FILES = {
    "short": (HID_FILE, bytes(HidDescriptor())[:29]),
    "long": (HID_FILE, bytes(HidDescriptor()) + b"\n"),
    "wrong length": (HID_FILE, bytes(HidDescriptor(length=28))),
    "wrong version": (HID_FILE, bytes(HidDescriptor(bcd_version=0x0200))),
    "unclosed": (REPORT_FILE, MOUSE[:-1]),
    "cut in an item": (REPORT_FILE, MOUSE + b"\x26\xff"),
    "text": (REPORT_FILE, f"R: {len(MOUSE)} {MOUSE.hex(' ')}\n".encode()),
    "zeros": (REPORT_FILE, bytes(64)),
    "too large": (REPORT_FILE, MOUSE * 100),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_named_and_ignored(laptop, name):
    file, data = BAD_FILES[name]
    laptop.put_firmware(file, data)
    pad = laptop.start()
    line, = own_lines(laptop, pad)
    assert line.startswith(f"ignoring {file}: ") and works(pad)


def test_no_file_means_no_wait(laptop):
    """Even with the loader's fallback on, which would wait a minute for user space."""
    fallback = "/proc/sys/kernel/firmware_config/force_sysfs_fallback"
    settings = laptop.glob(fallback)
    pad = laptop.plug()
    for setting in settings:
        laptop.write(setting, 1)
    laptop.load()
    assert pad.state() == "running" and own_lines(laptop, pad) == []
    for setting in settings:
        laptop.write(setting, 0)


@pytest.mark.kernels("newest")
@pytest.mark.options(vendor="TREKSTOR", product="Primebook C11B")
def test_a_sipodev_pad_needs_a_file_and_is_left_to_stock_without(laptop):
    pad = laptop.plug(SIPODEV, hid_descriptor=bytes(SIPODEV_DESCRIPTOR), no_descriptors=1,
                      no_sentinel=1)
    laptop.load()
    assert (pad.driver(), pad.model.status()["transfers"]) == (None, 0)
    assert (pad.fact("failed_step"), pad.fact("error")) == ("1", str(-errno.ENOENT))
    laptop.load("stock")
    pad.wait_ready()
    assert pad.driver() == "stock"
    laptop.unload("stock")

    laptop.put_firmware(SIPODEV_FILE, MOUSE[:-1])
    with pytest.raises(OSError):
        pad.bind()

    laptop.put_firmware(SIPODEV_FILE, MOUSE)
    pad.model.do("defaults")
    pad.model.set(hid_descriptor=bytes(SIPODEV_DESCRIPTOR), no_descriptors=1, no_sentinel=1,
                  bogus_length=0xa5a5)
    pad.bind()
    pad.wait_ready()
    assert pad.fact("hid_descriptor") == bytes(SIPODEV_DESCRIPTOR).hex()
    assert mouse_moves(pad) and pad.model.status()["failed_transfers"] == 0

    # Only the first node of that name is the pad.
    pad.unbind()  # The loader shares a file for as long as anyone holds it.
    laptop.sh("rm -r /lib/firmware")
    assert works(laptop.start(replace(SIPODEV, slot=1)))


@pytest.mark.kernels("6.1")
@pytest.mark.options(vendor="TREKSTOR", product="PRIMEBOOK C11B")
def test_a_later_machine_whose_name_differs_in_case_has_a_sound_pad(laptop):
    assert works(laptop.start(SIPODEV))


@pytest.mark.kernels("newest", "6.1")
def test_a_machine_with_no_overrides_gets_no_log_line(laptop):
    assert logged(laptop, laptop.start()) == []
