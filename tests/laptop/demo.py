# SPDX-License-Identifier: GPL-2.0
"""make demo: from an ACPI node to touches in libinput, on the simulated laptop."""

import argparse
import itertools
import re
import sys
import textwrap
from dataclasses import replace
from pathlib import Path

from . import acpi, gestures, recording
from .acpi import Node
from .descriptors import HidDescriptor
from .device import Device
from .guest import GuestDied, Job
from .host import SetupError
from .machine import Laptop, Options
from .model import Entry

TRACING = "/sys/kernel/tracing"
STEPS = ["Read the node from firmware", "Read the HID descriptor", "Send SET_POWER",
         "Send RESET and wait for the answer", "Read the report descriptor"]
GESTURES = {"A finger moves": gestures.MOVE, "A tap": gestures.TAP,
            "Two fingers scroll": gestures.SCROLL}
SHOWN_BYTES = 30
SHOWN_OF_A_KIND = 3
LET_GO_SECONDS = 15
WIDTH = 80


def heading(text: str) -> None:
    print(f"\n== {text}", flush=True)


def verdict(text: str) -> None:
    heading("Verdict")
    print(textwrap.fill(text, WIDTH, initial_indent="  ", subsequent_indent="  "))


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else "?" for char in text)


def show_node(laptop: Laptop, device: Device) -> None:
    node = device.node
    heading(f"The firmware's node, {node.path}")
    print(f"  _HID {node.hid}, _CID {node.cid}, _HRV {node.hrv}")
    print(f"  _CRS {node.i2c_resource}       {node.irq_resource}", end="")
    print(f"  The kernel makes {device.name}, modalias {laptop.read(f'{device.sysfs}/modalias')}")


def autoload(laptop: Laptop) -> None:
    """A module's tracepoints exist only once it is loaded, so the probe is held until then."""
    heading("udev loads the module by that modalias")
    laptop.write("/sys/bus/i2c/drivers_autoprobe", 0)
    laptop.start_udev(blacklist=["i2c_hid_acpi"])
    laptop.wait_for(lambda: "hidi2c" in laptop.modules(), what="udev to load hidi2c")
    print("  " + laptop.sh("busybox lsmod | grep ^hidi2c").rstrip())
    laptop.write(f"{TRACING}/trace_clock", "mono")
    laptop.write(f"{TRACING}/events/hidi2c/hidi2c_step/enable", 1)


def wire_text(entry: Entry) -> str:
    if not (match := re.fullmatch(r"W(.*)|R (\d+):(.*)", entry.text)):
        return "the device has a report" if entry.text == "ready" else entry.text
    data = (match[1] or match[3] or "").split()
    length = int(match[2] or len(data))
    shown = data[:SHOWN_BYTES if length <= SHOWN_BYTES else SHOWN_BYTES // 2]
    return (f"{'read ' if match[2] else 'write'} {' '.join(shown)}"
            + (f" ... ({length} bytes)" if len(shown) < length else ""))


def show_steps(laptop: Laptop, device: Device, start: float) -> None:
    """The driver's tracepoints say when each step ended; the model says what it saw."""
    ends = re.findall(rf" ([\d.]+): hidi2c_step: dev={device.name} step=(\d) error=(\S+)",
                      laptop.read(f"{TRACING}/trace"))
    wire = device.model.log()
    for end, step, error in ends:
        outcome = "done" if error == "0" else f"error {error}"
        print(f"  {step}. {STEPS[int(step) - 1]}: {outcome} at {(float(end) - start) * 1e3:.1f} ms")
        while wire and wire[0].time <= float(end) + 1e-6:
            entry = wire.pop(0)
            print(f"    {(entry.time - start) * 1e3:7.2f} ms  {wire_text(entry)}")


def bring_up(laptop: Laptop, device: Device) -> None:
    heading(f"The five steps for {device.name} (times since the probe began)")
    device.model.clear_log()
    start = laptop.now()
    laptop.write("/sys/bus/i2c/drivers_probe", device.name)
    laptop.wait_for(lambda: device.state() != "starting", LET_GO_SECONDS, "the start-up to end")
    laptop.sh("udevadm settle")
    laptop.sleep(0.2)
    show_steps(laptop, device, start)
    for line in laptop.dmesg(device.name):
        if not line.startswith("input:"):
            print(f"  kernel: {printable(line)}")
    if device.state() != "running":
        print(laptop.run(f"hidi2cctl status {device.name}").output, end="")
        verdict(f"hidi2c did not bring the simulated device up: {device.fact('reason')}.")
        sys.exit(1)


class Libinput:
    """The real `libinput debug-events`, in the guest."""

    def __init__(self, laptop: Laptop, nodes: list[str]) -> None:
        self.laptop = laptop
        self.shown = 0
        self.job: Job = laptop.spawn("exec stdbuf -oL libinput debug-events --enable-tap "
                                     "--show-keycodes " + " ".join(f"--device {n}" for n in nodes))

    def show(self, seconds: float) -> int:
        """Print what comes in that time, with long runs cut short. Return the number of lines."""
        self.laptop.sleep(seconds)
        lines = self.job.output().splitlines()[self.shown:]
        self.shown += len(lines)
        events = [line for line in lines if line.strip() and "TOUCH_FRAME" not in line]
        for kind, group in itertools.groupby(events, lambda line: line.split()[1:2]):
            run = list(group)
            limit = SHOWN_OF_A_KIND if re.search("MOTION|SCROLL|AXIS|UPDATE", run[0]) else len(run)
            for line in run[:limit]:
                print("  " + printable(" ".join(line.removeprefix("-").split())))
            if run[limit:]:
                print(f"  ... and {len(run) - limit} more {kind[0]}")
        return len(lines)


def play(laptop: Laptop, devices: list[Device], recordings: list[recording.Recording]) -> str:
    """Return what came of it, in words."""
    heading("libinput")
    nodes = ["/dev/input/" + Path(path).name for device in devices
             for path in laptop.glob(f"{device.sysfs}/0018:*/input/input*/event*")]
    libinput = Libinput(laptop, nodes) if nodes else None
    if libinput:
        libinput.show(1)
    else:
        print("  The HID driver made no input device, so libinput has nothing to show.")
    scripts = [(f"{printable(r.name) or 'The recording'}: {len(r.events)} reports in "
                f"{r.duration:.1f} s", device, [event for event in r.events if event[1]])
               for device, r in zip(devices, recordings)]
    scripts = scripts or [(title, devices[0], script) for title, script in GESTURES.items()]
    scripts = [(title, device, script) for title, device, script in scripts if script]
    arrived = 0
    for title, device, script in scripts:
        heading(title)
        seconds = 1 + (script[-1][0] - script[0][0]) / 1e6
        device.model.play(script)
        if not libinput:
            laptop.sleep(seconds)
        elif libinput.show(seconds):
            arrived += 1
        else:
            print("  libinput made no event of these reports.")
    heading("The driver's own view")
    for device in devices:
        print(f"  {device.name}: {device.state()}, by {device.read('input')}; " + ", ".join(
            f"{name} {device.read(name)}" for name in ("reports", "resets", "bus_errors")))

    if not scripts:
        return (f"The kernel made {len(nodes)} input device{'s' * (len(nodes) != 1)} of it. "
                "The file holds no input, so none was played.")
    if arrived < len(scripts):
        return (f"libinput made nothing of {len(scripts) - arrived} of the {len(scripts)} "
                "scripts. That is right for sensors and vendors' reports, and wrong for touches.")
    return ("The recorded input reached libinput." if recordings else
            "A move, a tap and a scroll all reached libinput, as they would reach a desktop.")


def node_for(slot: int, recorded: recording.Recording) -> Node:
    node = Node(slot=slot)
    if re.fullmatch(r"[A-Za-z0-9_]{7,8}", recorded.acpi_id):
        node = replace(node, hid=f'"{recorded.acpi_id}"')
    if recorded.descriptor_register is not None:
        node = replace(node, register=recorded.descriptor_register)
    return node


def become(device: Device, recorded: recording.Recording) -> None:
    device.model.become(recorded)
    if recorded.descriptor_register is not None:
        device.model.set(descriptor_register=recorded.descriptor_register)
    if recorded.hid_descriptor:
        # A HID driver may have patched the report descriptor that was reported.
        device.model.set(hid_descriptor=bytes(replace(
            HidDescriptor.parse(recorded.hid_descriptor),
            report_descriptor_length=len(recorded.descriptor))))


def demo(recordings: list[recording.Recording]) -> None:
    if len(recordings) > acpi.SLOTS:
        raise SetupError(f"The file holds {len(recordings)} devices; the laptop has room for "
                         f"{acpi.SLOTS}.")
    nodes = tuple(itertools.starmap(node_for, enumerate(recordings))) or (Node(),)
    print("Booting a simulated laptop in QEMU ...", flush=True)
    with Laptop("newest", Options(nodes=nodes)) as laptop:
        print(f"  Debian's Linux {laptop.read('/proc/sys/kernel/osrelease')}")
        devices = [laptop.device(node) for node in nodes]
        for device, recorded in zip(devices, recordings):
            become(device, recorded)
        for device in devices:
            show_node(laptop, device)
        autoload(laptop)
        for device in devices:
            bring_up(laptop, device)
        outcome = play(laptop, devices, recordings)
        if trouble := laptop.kernel_trouble() or laptop.violations():
            raise SetupError(trouble)
    what = "touchpad" if not recordings else "device" + "s" * (len(recordings) > 1)
    verdict(f"hidi2c brought the simulated {what} up. {outcome} This says nothing of real "
            'hardware: "make doctor" looks at yours.')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", nargs="?", type=Path,
                        help="a hid-recorder file to play, or hidi2cctl's report of a device")
    path = parser.parse_args().recording
    try:
        demo(recording.read(path.expanduser()) if path else [])
    except (SetupError, GuestDied, OSError, recording.RecordingError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
