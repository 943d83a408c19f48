# SPDX-License-Identifier: GPL-2.0
"""From a seed to a script: a device, its node, a few habits, and its use."""

import random
from dataclasses import replace

from ..acpi import Node
from ..descriptors import HidDescriptor
from ..machine import VENDOR_PART
from ..model import SIM
from . import devices, habits, layout, uses
from .devices import ALPS, WACOM
from .script import Script

FIXED = range(120)
LOG_WRITES = 2
KINDS = ("keyboard",) * 4 + ("touchpad",) * 4 + ("stick",) * 2 + ("touchscreen",) * 3 + (
    "pen", "sensorhub")
NODES = [
    *[Node()] * 6, *[Node(interrupt="Interrupt")] * 3, Node(polarity="ActiveHigh"),
    Node(trigger="Edge"), Node(trigger="Edge", polarity="ActiveBoth"),
]


def choose_habits(script: Script) -> None:
    wanted = script.dice.choice((1, 2, 2, 3, 3, 4))
    while len(script.habits) < wanted:
        habit = script.dice.choice(habits.HABITS)
        if not habits.clashes(script, habit.__name__) and habit(script) is not False:
            script.habits.append(habit.__name__)
    if script.node.polarity == "ActiveBoth" and "repeats_when_empty" not in script.habits:
        script.switches.setdefault("release_us", script.between(50, 400))
    # These HID drivers read on past a short report, which under stock is into the bus's noise.
    if script.part.kind == "sensorhub" or script.part.vendor in (ALPS, WACOM):
        script.resize = abs(script.resize)
    # These act on timers of their own, seconds after they are used.
    if script.part.kind == "sensorhub":
        script.calm = 4500
    elif script.part.vendor == WACOM:
        script.calm = 1500


def set_up(script: Script) -> None:
    part, node = script.part, script.node
    longest = max(report.size for report in [part.main, *part.mice]) + 1 + max(script.resize, 0)
    descriptor = HidDescriptor.fitting(part.descriptor, vendor=part.vendor, product=part.product,
                                       max_input_length=2 + max(longest, 4))
    mode, surface = map(part.mode_starting_with, (layout.INPUT_MODE, layout.SURFACE_SWITCH))
    switches = {"log": LOG_WRITES, "seed": script.seed, "vendor_register": uses.VENDOR_REGISTER,
                "mode_id": mode.number if mode else 0,
                "surface_id": surface.number if surface else 0,
                "pulse": node.trigger == "Edge", "active_high": node.polarity == "ActiveHigh",
                **script.switches}
    script.model(f"report_descriptor {part.descriptor.hex()}",
                 f"hid_descriptor {bytes(descriptor).hex()}",
                 *(f"{name} {int(value)}" for name, value in switches.items()), *script.cues)
    if part.is_pad:
        script.model(f"mouse {fallback(script).hex()}")
    script.do("meet")


def fallback(script: Script) -> bytes:
    """What a pad that has lost its mode sends for a touch. No stick sends the same."""
    return script.part.mice[0].pack({layout.Y: 7}) if script.part.is_pad else b""


def foreign_part(script: Script) -> None:
    """It claims PNP0C50, and is for another driver."""
    script.foreign = True
    if script.chance(50):
        barred = script.dice.choice(("CHPN0001", "IDEA5002"))
        script.habits.append(f"{barred}_as_a_cid")
        script.node = Node(cid=f'Package () {{ "{barred}", "PNP0C50" }}')
    else:
        script.habits.append("needs_its_own_driver")
        script.node = Node(hid=VENDOR_PART)
        script.switches["power"] = 0
    set_up(script)
    script.begin("load", starts=True)
    script.wait(500)
    script.do(f"put 1 {SIM}/vendor_driver")
    script.end(1000)


def script_for(seed: int) -> Script:
    dice = random.Random(seed)
    kind = dice.choice(KINDS)
    made_up, real = ([part for part in parts if part.kind == kind]
                     for parts in (devices.MADE_UP, devices.real()))
    script = Script(seed, dice, dice.choice(real if real and dice.random() < 0.35 else made_up))
    if script.chance(1):
        foreign_part(script)
        return script

    script.node = replace(dice.choice(NODES), rail=dice.choice((None, None, "methods", "resource")))
    choose_habits(script)
    set_up(script)
    script.begin("load", starts=True)
    uses.come_up(script)
    if script.chance(15):
        uses.pause(script)
    uses.gesture(script)
    for _ in range(dice.randint(2, 3)):
        dice.choice(uses.choices(script))(script)
        uses.gesture(script)
    uses.unbind(script)
    return script
