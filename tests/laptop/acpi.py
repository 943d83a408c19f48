# SPDX-License-Identifier: GPL-2.0
"""The simulated laptop's firmware: a board, and the nodes that plug into it."""

from dataclasses import dataclass
from pathlib import Path

from .host import CACHE, digest, run, stale

SLOTS = 10
GPIO_CONTROLLER = r"\\_SB.GPI0"
AML_RESOURCES = 16  # as in tests/sim/laptop.c
RAILS = {None: 0, "methods": 1, "resource": 2}
# Free for Interrupt(). Linux fixes a line's trigger and polarity at its first use in a boot, so
# these are for level and active low, and lines 6 and 7 for edge and for active high.
ISA_LINES = (5, 3, 10, 11, 14, 15)
HID_UUID = "3cdff6f7-4267-4555-ad05-b30a3d8938de"


def compile_table(body: str) -> Path:
    """Compile the body of an SSDT. Errors are overridden: real firmware has them too."""
    name = digest(body)
    table = CACHE / "acpi" / f"{name}.aml"
    with stale(table) as needed:
        if needed:
            source = table.with_suffix(".asl")
            source.write_text(f'DefinitionBlock ("", "SSDT", 2, "HIDSIM", "{name[:8]}", 1)\n'
                              f"{{\n{body}\n}}\n")
            run("iasl", "-vs", "-vi", "-oa", "-vw", "6033", "-vw", "6034", "-vw", "6035",
                "-vw", "6002", "-vw", "6105", source)
    return table


def power_resource(number: int) -> str:
    """On the board, since Linux does not survive unloading a table that has one."""
    return f"""PowerResource (PWR{number}, 0, 0) {{
        OperationRegion (SIMR, 0x80, {AML_RESOURCES + number}, 1)
        Field (SIMR, ByteAcc, NoLock, Preserve) {{ EVNT, 8 }}
        Name (ISON, 0)
        Method (_STA) {{ Return (ISON) }}
        Method (_ON) {{ ISON = 1
                        EVNT = 4 }}
        Method (_OFF) {{ ISON = 0
                         EVNT = 5 }}
    }}
    """


def board() -> str:
    hosts = "".join(f'Device (HST{n}) {{ Name (_HID, "HSIM0001") Name (_UID, {n}) }}\n'
                    + power_resource(n) for n in range(SLOTS))
    return f'Scope (\\_SB) {{\nDevice (GPI0) {{ Name (_HID, "HSIM0002") }}\n{hosts}}}'


@dataclass(frozen=True)
class Node:
    """A device node under I2C host `slot`. The defaults fit the model's touchpad.

    Fields marked ASL are source text. Within the node, writing to the field EVNT
    tells the model of an event: 1 _DSM, 2 _PS0, 3 _PS3, 4 _ON, 5 _OFF.
    """
    slot: int = 0
    name: str = "TPD0"
    hid: str | None = '"HSIM5678"'  # ASL; None leaves it out, say for a method in `extra`
    cid: str | None = '"PNP0C50"'  # ASL, such as 'Package () { "A", "B" }'; likewise
    hrv: int | None = 1
    sub: str | None = None  # ASL
    register: int | str | None = 0x20  # _DSM function 1 (number or ASL); None returns nothing
    functions: str | None = "Buffer () { 0x03 }"  # ASL: _DSM function 0; None returns nothing
    dsm: bool = True  # False leaves _DSM out
    address: int = 0x2c
    speed: int = 400_000
    interrupt: str | None = "GpioInt"  # or "Interrupt", on ISA line `irq`, or None
    irq: int = ISA_LINES[0]
    trigger: str = "Level"  # or Edge
    polarity: str = "ActiveLow"  # or ActiveHigh, ActiveBoth
    sharing: str = "Exclusive"  # or Shared, ExclusiveAndWake, SharedAndWake
    resources: str | None = None  # ASL in place of `i2c_resource + irq_resource`
    crs: bool = True  # False leaves _CRS out
    power_methods: bool = False  # _PS0 and _PS3 that tell the model; no _PSC
    power_resource: bool = False  # _PR0 and _PR3, with _ON and _OFF that tell the model
    rail: str | None = None  # "methods" or "resource": has those, and they switch its power
    shares: int | None = None  # the slot whose power resource it lists, if not its own
    extra: str = ""  # ASL: more objects in the node
    outside: str = ""  # ASL: more objects, at the table's top level

    @property
    def path(self) -> str:
        return f"\\_SB_.HST{self.slot}.{self.name:_<4}"

    @property
    def resource(self) -> int:
        return self.slot if self.shares is None else self.shares

    @property
    def wiring(self) -> dict[str, int]:
        """The switches that connect the model to this node's rail and ISA line."""
        return {"rail": RAILS[self.rail], "resource": self.resource,
                **({"isa_irq": self.irq} if self.interrupt == "Interrupt" else {})}

    @property
    def i2c_resource(self) -> str:
        return (f"I2cSerialBusV2 ({self.address:#x}, ControllerInitiated, {self.speed}, "
                f'AddressingMode7Bit, "\\\\_SB.HST{self.slot}")\n')

    @property
    def irq_resource(self) -> str:
        mode = f"{self.trigger}, {self.polarity}, {self.sharing}"
        return {
            "GpioInt": f'GpioInt ({mode}, PullDefault, 0, "{GPIO_CONTROLLER}") {{ {self.slot} }}\n',
            "Interrupt": f"Interrupt (ResourceConsumer, {mode}) {{ {self.irq} }}\n",
            None: "",
        }[self.interrupt]

    def dsm_method(self) -> str:
        def answer(value: int | str | None) -> str:
            return "" if value is None else f"Return ({value})"

        return f"""Method (_DSM, 4, Serialized) {{
            If (Arg0 == ToUUID ("{HID_UUID}")) {{
                If (Arg2 == 0) {{ {answer(self.functions)} }}
                ElseIf (Arg2 == 1) {{
                    EVNT = 1
                    {answer(self.register)}
                }}
            }} Else {{ Return (Buffer () {{ 0 }}) }}
        }}"""

    def asl(self) -> str:
        names = {"_HID": self.hid, "_CID": self.cid, "_HRV": self.hrv, "_SUB": self.sub}
        objects = [f"Name ({name}, {value})" for name, value in names.items() if value is not None]
        objects.append(f"OperationRegion (SIMR, 0x80, {self.slot}, 1)\n"
                       "Field (SIMR, ByteAcc, NoLock, Preserve) { EVNT, 8 }")
        if self.crs:
            resources = self.resources
            if resources is None:
                resources = self.i2c_resource + self.irq_resource
            objects.append(f"Name (_CRS, ResourceTemplate () {{\n{resources}}})")
        if self.dsm:
            objects.append(self.dsm_method())
        if self.power_methods or self.rail == "methods":
            objects.append("Method (_PS0) { EVNT = 2 }\nMethod (_PS3) { EVNT = 3 }")
        resource = f"\\_SB.PWR{self.resource}"
        if self.power_resource or self.rail == "resource":
            objects.append(f"External ({resource}, PowerResObj)")
            objects += [f"Name ({name}, Package () {{ {resource} }})" for name in ("_PR0", "_PR3")]
        host = f"\\_SB.HST{self.slot}"
        return "\n".join([f"External ({host}, DeviceObj)", self.outside,
                          f"Scope ({host}) {{ Device ({self.name}) {{", *objects, self.extra, "}}"])
