# SPDX-License-Identifier: GPL-2.0
"""The shapes that PNP0C50 nodes have in real firmware, and the nodes that are not ours."""

import errno
from dataclasses import replace
from itertools import takewhile

import pytest

from laptop import Node
from laptop.acpi import GPIO_CONTROLLER, HID_UUID
from laptop.evdev import ABS_MT_POSITION_X, EV_ABS
from trials import BOTH_KERNELS, GIVE_UP_SECONDS, commands, logged, recoveries, wire, works

RESET_PIN = (f'GpioIo (Exclusive, PullDefault, 0, 0, IoRestrictionOutputOnly, "{GPIO_CONTROLLER}")'
             " { 15 }\n")


def plug_all(laptop, shapes):
    """Give each (node, switches) a bus of its own, all in one table."""
    nodes = [replace(node, slot=slot) for slot, (node, _) in enumerate(shapes)]
    for slot, (_, switches) in enumerate(shapes):
        laptop.model(slot).set(log=1, **switches)
    laptop.load_table("\n".join(node.asl() for node in nodes))
    return [laptop.device(node) for node in nodes]


def start_all(laptop, shapes):
    """Each named shape must come up at its first try, and deliver a stroke by interrupt."""
    pads = dict(zip(shapes, plug_all(laptop, list(shapes.values()))))
    laptop.load()
    laptop.sleep(0.3)
    for name, pad in pads.items():
        assert pad.ready() and works(pad), name
        assert (pad.read("input"), pad.count("polls")) == ("interrupt", 0), name
        assert (pad.model.status()["resets"], recoveries(pad)) == (1, []), name
    return pads


def interrupt_facts(pad):
    return " ".join(pad.fact(f"irq_{name}") for name in ("resource", "trigger", "polarity"))


def test_each_kind_of_interrupt(laptop):
    def isa(irq, **fields):
        """Linux fixes an ISA line's trigger and polarity at its first use, so each has its own."""
        return Node(interrupt="Interrupt", irq=irq, **fields)

    high, edge = {"polarity": "ActiveHigh"}, {"trigger": "Edge"}
    pads = start_all(laptop, {
        "GpioInt level low": (Node(), {}),
        "GpioInt level high": (Node(**high), {"active_high": 1}),
        "GpioInt edge low": (Node(**edge), {"pulse": 1}),
        "GpioInt edge high": (Node(**edge, **high), {"pulse": 1, "active_high": 1}),
        "GpioInt level low, shared": (Node(sharing="Shared"), {}),
        "GpioInt level low, shared and wake": (Node(sharing="SharedAndWake"), {}),
        "Interrupt level low": (isa(3), {"isa_irq": 3}),
        "Interrupt level high": (isa(7, **high), {"active_high": 1, "isa_irq": 7}),
        "Interrupt edge low": (isa(6, **edge), {"pulse": 1, "isa_irq": 6}),
        "Interrupt level low, shared": (isa(14, sharing="Shared"), {"isa_irq": 14}),
    })
    lines = laptop.read("/proc/interrupts").splitlines()
    for name, pad in pads.items():
        assert interrupt_facts(pad) == name.partition(",")[0]
        line, = (line for line in lines if line.endswith(pad.acpi_name))
        if pad.node.interrupt == "Interrupt":
            flow = "edge" if pad.node.trigger == "Edge" else "fasteoi"
            assert "IO-APIC" in line and f" {pad.node.irq}-{flow} " in line, name


@pytest.mark.kernels(*BOTH_KERNELS)
def test_each_layout_of_crs(laptop):
    def at(slot, layout, **fields):
        node = Node(slot=slot, **fields)
        parts = {"bus": node.i2c_resource, "irq": node.irq_resource, "pin": RESET_PIN,
                 "irq2": replace(node, slot=14, interrupt="GpioInt").irq_resource,
                 "bus2": replace(node, address=0x2d, speed=100_000).i2c_resource}
        return replace(node, resources="".join(parts[name] for name in layout.split()))

    joined = Node(slot=6, crs=False)
    joined = replace(joined, extra=f"""
        Name (SBFB, ResourceTemplate () {{ {joined.i2c_resource} }})
        Name (SBFG, ResourceTemplate () {{ {joined.irq_resource} }})
        Method (_CRS) {{ Return (ConcatenateResTemplate (SBFB, SBFG)) }}""")
    pads = start_all(laptop, {
        "GpioIo first": (at(0, "bus pin irq"), {}),
        "GpioIo last": (at(1, "bus irq pin"), {}),
        "bus last": (at(2, "pin pin irq bus"), {}),
        "two GpioInt": (at(3, "bus irq irq2"), {}),
        "two addresses": (at(4, "bus bus2 irq"), {}),
        "both kinds": (at(5, "bus irq2 irq", interrupt="Interrupt", irq=3), {"isa_irq": 3}),
        "concatenated": (joined, {}),
        "100 kHz": (Node(speed=100_000, address=0x15), {"bus_khz": 100, "address": 0x15}),
        "1 MHz": (Node(speed=1_000_000, address=0x4c), {"bus_khz": 1000, "address": 0x4c}),
    })
    # The board warns if a pin other than a device's own line is requested.
    for name, pad in pads.items():
        assert pad.fact("irq_resource") == pad.node.interrupt, name
        assert pad.fact("bus_speed") == str(pad.node.speed), name
        assert pad.model.status()["line_requests"] == (pad.node.interrupt == "GpioInt"), name


def test_each_form_of_hid_and_cid(laptop):
    shapes = {
        "ALP0001": Node(hid='"ALP0001"'),
        "04F31234": Node(hid='"04F31234"'),
        "PNP0C50 as an EisaId": Node(hid='EisaId ("PNP0C50")'),
        "PNP0C50 with no _CID": Node(hid='"PNP0C50"', cid=None),
        "SYNA2B31 from methods": Node(hid=None, cid=None, extra="""
            Method (_HID) { Return (DerefOf (Index (Package () { "ELAN0651", "SYNA2B31" }, 1))) }
            Method (_CID) { Return ("PNP0C50") }"""),
        "GGT_7503, malformed": Node(hid=None, extra='Method (_HID) { Return ("GGT_7503") }'),
        "DLL079F in lower case": Node(hid=None, extra='Method (_HID) { Return ("DLL079f") }'),
        "SYNA0000 with ACPI0C50": Node(hid='"SYNA0000"', cid='"ACPI0C50"'),
        "MSFT0001 with an EisaId": Node(hid='"MSFT0001"', cid='EisaId ("PNP0C50")'),
        "MSFT0002 with a package": Node(hid='"MSFT0002"', extra="Name (_ADR, 1) Name (_UID, 2)",
                                        cid='Package () { "HSIM9999", "PNP0C50" }'),
    }
    for name, pad in start_all(laptop, {k: (node, {}) for k, node in shapes.items()}).items():
        assert pad.acpi_name.partition(":")[0] == name.split()[0].rstrip(",")
        assert f"HID_NAME={pad.acpi_name} 1234:5678" in laptop.read(f"{pad.hid_sysfs()}/uevent")


@pytest.mark.kernels(*BOTH_KERNELS)
def test_each_form_of_dsm_and_the_optional_objects(laptop):
    def at(register, answer=None, **fields):
        return Node(register=answer or register, **fields), {"descriptor_register": register}

    pads = start_all(laptop, {
        "register 0": at(0),
        "register 1": at(1),
        "register 0x1234": at(0x1234),
        "a package": at(0x20, "Package () { 0x20 }"),
        "a package with 0": at(0, "Package () { 0 }"),
        "a variable": at(0x93, "HID2", extra="Name (HID2, 0x93)"),
        "no function 0": at(0x20, functions=None),
        "no _HRV or _SUB": at(0x20, hrv=None),
        "_SUB": at(0x20, sub='"INTL1234"'),
    })
    assert [pad.fact("descriptor_register") for pad in pads.values()] == [
        "0", "1", "4660", "32", "0", "147", "32", "32", "32"]
    assert (pads["register 0"].fact("dsm_functions"), pads["no function 0"].fact("dsm_functions"),
            pads["_SUB"].fact("subsystem_id"), pads["no _HRV or _SUB"].fact("subsystem_id")
            ) == ("3", "", "INTL1234", "")


def test_firmware_powers_the_device_before_the_first_transfer(laptop):
    pads = start_all(laptop, {
        "no _PSC": (Node(power_methods=True), {"needs_ps0": 1}),
        "_PSC": (Node(power_methods=True, extra="Method (_PSC) { Return (3) }"), {"needs_ps0": 1}),
        "_DSM frees the bus": (Node(), {"needs_dsm": 1}),
    })
    for pad, method in zip(pads.values(), ("_PS0", "_PS0", "_DSM")):
        assert method in takewhile(lambda text: text.startswith("_"), wire(pad)), wire(pad)[:6]
        assert pad.model.status()["failed_transfers"] == 0


def test_a_gpio_controller_that_appears_late(laptop):
    laptop.write("/sys/bus/platform/drivers/hidsim/unbind", "HSIM0002:00")
    pad = laptop.plug()
    laptop.load()
    laptop.sleep(GIVE_UP_SECONDS)
    assert (pad.driver(), wire(pad)) == (None, [])
    laptop.write("/sys/bus/platform/drivers/hidsim/bind", "HSIM0002:00")
    pad.wait_ready()
    assert works(pad) and pad.read("input") == "interrupt"


@pytest.mark.parametrize("identity, requests", [
    ("INT33FC", 0), ("INT33FF", 0), ("INT3437", 0), ("HSIM0003", 1)])
def test_the_gpio_is_not_requested_where_that_rewrites_the_pad(laptop, identity, requests):
    drivers = "/sys/bus/platform/drivers/hidsim"
    laptop.write(f"{drivers}/unbind", "HSIM0002:00")
    # As a _CID, since Debian's kernels have the real controllers' drivers built in.
    laptop.load_table(f"""Scope (\\_SB) {{ Device (GPI1) {{
        Name (_HID, "HSIM0002") Name (_UID, "other") Name (_CID, "{identity}") }} }}""")
    node = Node(resources=Node().i2c_resource + Node().irq_resource.replace("GPI0", "GPI1"))
    pad = laptop.start(node)
    assert works(pad) and pad.read("input") == "interrupt"
    assert pad.model.status()["line_requests"] == requests
    laptop.unload()
    laptop.write(f"{drivers}/unbind", "HSIM0002:01")
    laptop.write(f"{drivers}/bind", "HSIM0002:00")


def unknown_part(function_0):
    """A _DSM with no case for the part that the board names: it runs off its end."""
    return Node(dsm=False, extra=f"""
        Name (PART, 7)
        Method (_DSM, 4) {{
            If (Arg0 == ToUUID ("{HID_UUID}")) {{
                {"If (Arg2 == 0) { Return (Buffer () { 3 }) }" if function_0 else ""}
                If (PART == 1) {{ Return (0x20) }}
            }}
        }}""")


def test_refusals_cost_no_transfer_and_no_log_line(laptop):
    refused = {
        "a zero buffer": (Node(register="Buffer () { 0 }"), errno.ENODATA),
        "nothing": (unknown_part(function_0=False), errno.ENODATA),
        "an empty package": (Node(register="Package () { }"), errno.ENODATA),
        "a string": (Node(register='"32"'), errno.ENODATA),
        "no _DSM": (Node(dsm=False), errno.ENODATA),
        "CHPN0001": (Node(hid='"CHPN0001"'), errno.ENODEV),
        "IDEA5002": (Node(hid='"IDEA5002"'), errno.ENODEV),
    }
    pads = plug_all(laptop, [(node, {}) for node, _ in refused.values()])
    laptop.load()
    laptop.sleep(1)
    for (name, (_, error)), pad in zip(refused.items(), pads):
        assert (pad.driver(), pad.model.status()["transfers"]) == (None, 0), name
        assert (pad.fact("failed_step"), pad.fact("error")) == ("1", str(-error)), name
        assert logged(laptop, pad) == [], name
        if error == errno.ENODEV:
            assert commands(pad) == [], name


def test_nodes_that_are_not_matched(laptop):
    nodes = [Node(extra="Method (_STA) { Return (0) }"), Node(resources=Node(slot=1).irq_resource)]
    pads = plug_all(laptop, [(node, {}) for node in nodes])
    laptop.load()
    assert [wire(pad) for pad in pads] == [[]] * len(nodes)
    assert laptop.glob("/sys/kernel/hidi2c/*") == []


def test_nothing_from_function_1_alone_ends_as_a_part_that_is_not_fitted(laptop):
    """ACPI then returns the last condition's value, which no driver can tell from register 0."""
    part = laptop.plug(unknown_part(function_0=True), absent=1)
    laptop.load()
    laptop.sleep(GIVE_UP_SECONDS)
    assert (part.fact("descriptor_register"), part.driver()) == ("0", None)
    assert len(logged(laptop, part)) == 1


def test_a_part_that_is_not_fitted_costs_one_line_and_in_the_end_no_traffic(laptop):
    """Alone on its bus; and listed before or after a fitted part whose line it names."""
    ghost = Node(name="TPD1", hid='"HSIM1111"', address=0x15)
    nodes = [ghost, replace(ghost, slot=1), Node(slot=1), Node(slot=2), replace(ghost, slot=2)]
    laptop.load_table("\n".join(node.asl() for node in nodes))
    parts = [laptop.device(node) for node in nodes]
    laptop.load()
    laptop.sleep(0.3)
    fitted = [part for part in parts if part.node.address != ghost.address]
    assert all(works(pad) and pad.read("input") == "interrupt" for pad in fitted)

    laptop.sleep(GIVE_UP_SECONDS)
    before = [part.model.status()["transfers"] for part in parts]
    laptop.suspend()
    laptop.sleep(60)
    assert parts[0].model.status()["transfers"] == before[0]
    for part in parts:
        if part in fitted:
            assert works(part) and recoveries(part) == []
        else:
            assert part.driver() is None and len(logged(laptop, part)) == 1
            assert (part.fact("failed_step"), part.fact("reason")) == ("2", "no acknowledge")


def test_two_nodes_for_one_address_make_one_device(laptop):
    twin = Node(name="TPD1", hid='"HSIM1111"')
    laptop.load_table(Node().asl() + twin.asl())
    pad, other = laptop.device(Node()), laptop.device(twin)
    laptop.load()
    laptop.sleep(GIVE_UP_SECONDS)
    assert works(pad) and other.driver() is None
    assert commands(pad) == ["_DSM", "ON", "RESET", "ON"]
    assert not laptop.dmesg(f"hidi2c {other.name}")


def test_a_device_on_the_ignore_list_is_left_untouched(laptop):
    """The HID core leaves 04F3:0400 to elan_i2c, but only under that driver's ACPI IDs."""
    ids = {"vendor": 0x04f3, "product": 0x0400}
    ignored, other = plug_all(laptop, [(Node(hid='"ELAN0600"'), ids), (Node(), ids)])
    laptop.load()
    assert ignored.driver() is None
    assert (ignored.fact("error"), commands(ignored)) == (str(-errno.ENODEV), ["_DSM"])
    other.wait_ready()


@pytest.mark.kernels("newest", "6.1")
def test_a_device_that_is_let_go_is_offered_to_stock(laptop):
    """Stock knows that this pad does not answer RESET, and hidi2c is told to forget it."""
    pad = laptop.plug(vendor=0x0911, product=0x5288, no_sentinel=1)
    laptop.load(params="quirks=0911:5288:no-silent-reset+single-try")
    laptop.load("stock")
    assert pad.state() == "starting"
    laptop.sleep(GIVE_UP_SECONDS)
    assert pad.driver() == "stock" and works(pad)
    assert (pad.fact("failed_step"), pad.fact("reason")) == ("4", "no answer to RESET")


def test_a_device_that_was_let_go_can_be_bound_again(laptop):
    pad = laptop.plug(absent=1)
    laptop.load()
    laptop.sleep(GIVE_UP_SECONDS)
    pad.model.set(absent=0)
    pad.bind()
    pad.wait_ready()
    assert works(pad) and pad.fact("error") == "0"


def test_slow_devices_hold_up_no_other(laptop):
    slow = [{"reset_us": 900_000}, {"absent": 1}, {"bus_error": errno.ETIMEDOUT, "fail_count": 2},
            {"no_sentinel": 1}]
    pads = plug_all(laptop, [(Node(), switches) for switches in slow + [{}] * 6])
    laptop.load()
    assert [pad.state() for pad in pads[:4]] == ["starting"] * 4
    assert all(pad.ready() for pad in pads[4:])
    laptop.sleep(8)
    assert [works(pad) for pad in pads] == [True, False] + [True] * 8

    # All at once, each stroke to its own input node.
    touchpads = [pad.evdev() for pad in pads[4:]]
    for count, pad in enumerate(pads[4:], 10):
        pad.model.stroke(count)
    laptop.sleep(0.3)
    assert [sum((e.type, e.code) == (EV_ABS, ABS_MT_POSITION_X) for e in touchpad.events())
            for touchpad in touchpads] == [10, 11, 12, 13, 14, 15]


def test_a_node_that_ini_fills_in_at_boot(boot):
    """The commonest shape of all: placeholders for _HID, the address and the register."""
    node = Node(hid='"XXXX0000"', register="HID2", address=0, crs=False)
    bus = node.i2c_resource.replace('")', '", 0, ResourceConsumer, BUS0)')
    node = replace(node, extra=f"""
        Name (HID2, 0)
        Name (SBFB, ResourceTemplate () {{ {bus} {node.irq_resource} }})
        CreateWordField (SBFB, BUS0._ADR, BADR)
        Method (_INI) {{ _HID = "ELAN1200"
                         HID2 = 0x20
                         BADR = 0x2c }}
        Method (_CRS) {{ Return (SBFB) }}""")
    laptop = boot(nodes=(node,))
    pad = laptop.device(node)
    laptop.load(params="quirks=ELAN1200:slow-start")
    pad.wait_ready()
    assert (pad.name, pad.read("quirks")) == ("i2c-ELAN1200:00", "slow-start") and works(pad)
