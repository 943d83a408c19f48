# SPDX-License-Identifier: GPL-2.0
"""What the tests of firmware, power, quirks and overrides ask of a simulated touchpad."""

from laptop import Device, Laptop, Node
from laptop.evdev import ABS_MT_POSITION_X, EV_ABS
from laptop.model import SIM

BOTH_KERNELS = ("newest", "checked")
ALL_KERNELS = (*BOTH_KERNELS, "6.12", "6.1")
COMMANDS = {"W 22 00 00 08": "ON", "W 22 00 01 08": "SLEEP", "W 22 00 00 01": "RESET"}
STROKE = [100, 101, 102, 103, 104]
# Enough for the driver to give up on a device that never works.
GIVE_UP_SECONDS = 15
WAKER = Node(sharing="ExclusiveAndWake")
TRACING = "/sys/kernel/tracing"
TOUCH = "02 03 2c01 b004 0000 01 00".replace(" ", "")


def wire(pad: Device) -> list[str]:
    """The model's log, with the plain commands by name."""
    return [COMMANDS.get(entry.text, entry.text) for entry in pad.model.log()]


def commands(pad: Device) -> list[str]:
    """Only the plain commands and the ACPI methods."""
    return [text for text in wire(pad) if text in COMMANDS.values() or text.startswith("_")]


def stroke(pad: Device) -> list[int]:
    """Move a finger. Return the X positions that arrive, which should be STROKE."""
    # hid-multitouch names and splits the nodes by vendor.
    nodes = pad.evdevs()
    pad.model.stroke(len(STROKE))
    pad.guest.sleep(0.12)
    events = [event for node in nodes for event in node.events()]
    for node in nodes:
        node.close()
    return [e.value for e in events if (e.type, e.code) == (EV_ABS, ABS_MT_POSITION_X)]


def works(pad: Device) -> bool:
    return stroke(pad) == STROKE


def recoveries(pad: Device) -> list[str]:
    """The causes for which there has been one."""
    return [path.rpartition("recoveries_")[2]
            for path in pad.guest.glob(f"{pad.sysfs}/hidi2c/recoveries_*")
            if pad.guest.read(path) != "0"]


def allow_wake_up(laptop: Laptop) -> None:
    """Linux heeds a GpioInt's wake flag only on machines that say they can suspend to idle."""
    laptop.write(f"{SIM}/low_power_s0", 1)


def pass_through_sleep(laptop: Laptop) -> None:
    """Unlike suspend(), this goes as far as ACPI's power states and arming the interrupts."""
    laptop.write("/sys/power/pm_test", "platform")
    laptop.write("/sys/module/suspend/parameters/pm_test_delay", 0)
    laptop.write("/sys/power/state", "freeze")


def sleep_for_real(laptop: Laptop, seconds: float) -> bool:
    """Suspend to idle, with a touch on another pad as the alarm clock. Tell if it took that."""
    allow_wake_up(laptop)
    alarm = laptop.start(Node(slot=9, hid='"HSIM9999"', sharing=WAKER.sharing))
    alarm.model.do(f"script {int(seconds * 1e6)} {TOUCH}", "play")
    laptop.write("/sys/power/pm_test", "none")
    laptop.write("/sys/power/state", "freeze")
    irq = laptop.read("/sys/power/pm_wakeup_irq")
    return laptop.read(f"/sys/kernel/irq/{irq}/actions") == alarm.acpi_name


def logged(laptop: Laptop, pad: Device) -> list[str]:
    """The kernel's lines about this I2C client, and about its ACPI node."""
    return [line for line in laptop.dmesg()
            if f"{pad.acpi_name}: " in line or pad.node.path.replace("_.", ".") in line]
