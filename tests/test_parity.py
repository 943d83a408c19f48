# SPDX-License-Identifier: GPL-2.0
"""Whatever is above the transport sees the same under hidi2c as under stock."""

import re

from laptop import HidDescriptor, Node, parts, recording
from laptop.acpi import SLOTS
from laptop.descriptors import report_sizes
from laptop.evdev import EV_KEY, EV_SYN, SYN_DROPPED
from laptop.model import SIM
from laptop.parity import plug_all, under_both, unplug_all, wire

AUTOREPEAT = 2


def read_all(folder):
    return {path.name: recording.read(path)[0] for path in sorted(folder.glob("*.hid"))}


def batches(laptop, named):
    """As many of the named things at a time as there are buses, on a laptop with no nodes."""
    names = list(named)
    for first in range(0, len(names), SLOTS):
        yield {name: named[name] for name in names[first:first + SLOTS]}
        unplug_all(laptop)


def assert_same(names, stock, ours):
    for name, theirs, mine in zip(names, stock, ours, strict=True):
        assert mine == theirs, name


def frames(evdev):
    """Its events, a list for each report, but for those that the kernel's autorepeat made."""
    found, frame = [], []
    for event in evdev.events():
        assert (event.type, event.code) != (EV_SYN, SYN_DROPPED)
        if event.type == EV_SYN and frame:
            found.append(frame)
            frame = []
        elif event.type != EV_SYN and (event.type, event.value) != (EV_KEY, AUTOREPEAT):
            frame.append(event[1:])
    return found


def test_recordings_give_the_same_events(shared, laptop):
    recordings = read_all(shared / "devices")
    assert len(recordings) >= 12
    for batch in batches(laptop, recordings):
        for slot, played in enumerate(batch.values()):
            # One declares 4 KiB, and reads of that size would not keep up with it.
            longest = max(len(report) for _, report in played.events)
            laptop.model(slot).become(played, max_input_length=2 + longest)
        devices = plug_all(laptop, [Node(slot=slot) for slot in range(len(batch))])

        def observe():
            opened = [(device.evdevs(), device.hidraw()) for device in devices]
            for device, played in zip(devices, batch.values()):
                device.model.set(log=0)
                device.model.play(played.events)
            laptop.sleep(max(played.duration for played in batch.values()) + 0.5)
            return [([frames(evdev) for evdev in evdevs], hidraw.reports())
                    for evdevs, hidraw in opened]

        stock, ours = under_both(laptop, devices, observe)
        assert_same(batch, stock, ours)
        for (name, played), device, (events, reports) in zip(batch.items(), devices, ours):
            assert reports == [report for _, report in played.events], name
            assert any(events) or name.startswith("sensorhub"), name
            assert device.model.status()["resets"] == 2, name


def enumerated(laptop, devices):
    """For each device: what it was sent, who it is, and how much is read of a report."""
    seen = []
    for device in devices:
        hid = device.hid_sysfs()
        seen.append({
            "writes": {text for text in wire(device) if text.startswith("W")},
            "identity": laptop.read(f"{hid}/uevent"),
            "descriptor": laptop.read_bytes(f"{hid}/report_descriptor"),
            "inputs": [evdev.capabilities() for evdev in device.evdevs()],
        })
        for evdev in [file for file in laptop.files if file.path.startswith("/dev/input")]:
            evdev.close()
    return [facts | {"reads": reads} for facts, reads in zip(seen, input_reads(laptop, devices))]


def input_reads(laptop, devices):
    for device in devices:
        device.model.do("clear_log", "queue fe00")
    laptop.sleep(0.5)
    reads = [wire(device) for device in devices]
    assert all(reads)
    return reads


def assert_enumerate_alike(laptop, shapes):
    """Shapes by name: the HID descriptor's register, that descriptor, the report descriptor."""
    laptop.modprobe("hid-alps", "hid-rmi", "hid-sensor-hub", "wacom")
    for batch in batches(laptop, shapes):
        nodes = []
        for slot, (register, descriptor, reports) in enumerate(batch.values()):
            laptop.model(slot).set(descriptor_register=register, report_descriptor=reports,
                                   hid_descriptor=bytes(descriptor), rmi=1,
                                   registers=parts.rmi_registers())
            nodes.append(Node(slot=slot, register=register))
        devices = plug_all(laptop, nodes)
        assert_same(batch, *under_both(laptop, devices, lambda: enumerated(laptop, devices)))


def test_real_report_descriptors_enumerate_alike(shared, laptop):
    found = read_all(shared / "devices/descriptors")
    assert len(found) >= 40
    assert_enumerate_alike(laptop, {
        name: (0x20, HidDescriptor.fitting(it.descriptor, vendor=it.vendor, product=it.product),
               it.descriptor) for name, it in found.items()})


def test_real_hid_descriptors_enumerate_alike(shared, laptop):
    known = {(it.vendor, it.product, len(it.descriptor)): it.descriptor
             for folder in ("devices", "devices/descriptors")
             for it in read_all(shared / folder).values()}
    shapes = {}
    for line in (shared / "devices/hid-descriptors.txt").read_text().splitlines():
        data, _, name = line.partition("#")
        descriptor = HidDescriptor.parse(bytes.fromhex(data))
        register = re.search(r"register (0x\w+)", name)
        length = descriptor.report_descriptor_length
        # Where its own is not known: a mouse, after as many "Logical Minimum (0)" as it takes.
        reports = known.get((descriptor.vendor, descriptor.product, length),
                            parts.mouse(1).rjust(length, b"\x14"))
        shapes[name] = (int(register[1], 16) if register else 0x20, descriptor, reports)
    assert len(shapes) >= 18
    assert_enumerate_alike(laptop, shapes)


def test_input_reads_have_the_same_length(laptop):
    """Whether wMaxInputLength is under, at or over what the report descriptor needs."""
    small = parts.vendor_reports(("input", 1, 8))
    large = parts.vendor_reports(("input", 1, 8), ("feature", 2, 300))
    unnumbered = parts.vendor_reports(("input", 0, 100))
    exact = 2 + report_sizes(small)["input"][1]
    shapes = [(small, 4), (small, exact), (small, 64), (small, 65), (small, 0xffff), (large, 200),
              (large, 303), (large, 1000), (unnumbered, 102), (unnumbered, 1000)]
    for slot, (reports, length) in enumerate(shapes):
        laptop.model(slot).describe(reports, max_input_length=length)
    devices = plug_all(laptop, [Node(slot=slot) for slot in range(len(shapes))])
    stock, ours = under_both(laptop, devices, lambda: input_reads(laptop, devices))
    assert ours == stock


def test_the_same_reports_are_wake_events(laptop):
    laptop.modprobe("hid-rmi")
    laptop.write(f"{SIM}/low_power_s0", 1)
    laptop.model(1).describe(parts.RMI_PAD, vendor=0x06cb)
    laptop.model(1).set(rmi=1, registers=parts.rmi_registers())
    pad, rmi = devices = plug_all(
        laptop, [Node(slot=slot, sharing="ExclusiveAndWake") for slot in range(2)])

    def events(device, *lines):
        counter = f"{device.sysfs}/power/wakeup_active_count"
        before = int(laptop.read(counter))
        device.model.do(*lines)
        laptop.sleep(0.2)
        return int(laptop.read(counter)) - before

    def observe():
        for device in devices:
            laptop.write(f"{device.sysfs}/power/wakeup", "enabled")
        seen = {"closed": events(pad, "stroke 5")}
        for device in devices:
            device.hidraw()
        return seen | {"open": events(pad, "stroke 5"),
                       "bad lengths": events(pad, "frame ffff", "frame 0010"),
                       "rmi": events(rmi, "queue 0b" + "00" * 17),
                       "rmi attention": events(rmi, f"queue {parts.rmi_finger(None).hex()}")}

    stock, ours = under_both(laptop, devices, observe)
    assert ours == stock
    assert (stock["open"], stock["rmi"]) == (6, 0)
