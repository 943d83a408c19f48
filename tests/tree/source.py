# SPDX-License-Identifier: GPL-2.0
"""The board's device tree: QEMU's own, and the nodes that tests/sim/tree.c drives."""

from dataclasses import dataclass

from laptop import Options
from laptop.host import BUILD, digest, run, stale

QEMU = ("qemu-system-aarch64", "-M", "virt", "-cpu", "cortex-a57", "-m", "512")
# The pin controller's register is in the RAM that this leaves over.
MEMORY = "mem=496M"
OUTPUTS = ("first", "second", "reset")
RESET = OUTPUTS.index("reset")
LEVEL_LOW, EDGE_FALLING = 8, 2
PINS = 'pinctrl-names = "default"; pinctrl-0 = <&pins>;'  # for Part.extra

BOARD = """
    lines: lines {
        compatible = "hidsim,interrupts";
        interrupt-controller;
        #interrupt-cells = <2>;
    };
    outputs: outputs { compatible = "hidsim,outputs"; gpio-controller; #gpio-cells = <2>; };
    pinctrl@5f000000 {
        compatible = "pinctrl-single";
        reg = <0 0x5f000000 0 4>;
        #pinctrl-cells = <1>;
        pinctrl-single,register-width = <32>;
        pinctrl-single,function-mask = <1>;
        pins: pins { pinctrl-single,pins = <0 1>; };
    };
    panel: panel { };
""" + "".join(f"""
    {name}: {name} {{
        compatible = "regulator-fixed";
        regulator-name = "{name}";
        gpio = <&outputs {OUTPUTS.index(name)} 0>;
        enable-active-high;
    }};""" for name in ("first", "second"))


@dataclass(frozen=True)
class Part:
    """A node. The model is at 0x2c, so a part elsewhere is one that is not fitted."""
    compatible: str = "hid-over-i2c"
    address: int = 0x2c
    register: int | None = 0x20  # hid-descr-addr
    supplies: tuple[str, ...] = ("vdd", "vddl")  # the names that it gives "first" and "second"
    reset: bool = True
    pin: int = 0  # of its interrupt; the model drives pin 0
    extra: str = ""  # more properties, as source

    def source(self, socket: int, trigger: int) -> str:
        return "\n".join([
            f"part@{self.address:x} {{",
            f'compatible = "{self.compatible}"; reg = <{self.address}>;',
            f"interrupts-extended = <&lines {self.pin} {trigger}>;",
            "" if self.register is None else f"hid-descr-addr = <{self.register}>;",
            *(f"{name}-supply = <&{output}>;" for name, output in zip(self.supplies, OUTPUTS)),
            f"reset-gpios = <&outputs {RESET + socket} 1>;" if self.reset else "",
            self.extra, "};"])


@dataclass(frozen=True)
class Socket:
    """The nodes on one I2C host. The model depends on the supplies and reset of `part`."""
    part: Part
    others: tuple[Part, ...] = ()  # listed before it

    def source(self, number: int, trigger: int) -> str:
        wired = (1 << len(self.part.supplies)) - 1 | self.part.reset << RESET
        return "\n".join([
            f'host{number} {{ compatible = "hidsim,host"; wired = <{wired}>;',
            "#address-cells = <1>; #size-cells = <0>;",
            *(part.source(number, trigger) for part in (*self.others, self.part)), "};"])


@dataclass(frozen=True)
class Tree(Options):
    sockets: tuple[Socket, ...] = ()
    trigger: int = LEVEL_LOW  # of all: Linux fixes a pin's at its first use

    def for_qemu(self) -> list[str]:
        nodes = BOARD + "\n".join(socket.source(number, self.trigger)
                                  for number, socket in enumerate(self.sockets))
        blob = BUILD / "trees" / f"{digest(nodes, *QEMU, run(QEMU[0], '--version'))}.dtb"
        with stale(blob) as needed:
            if needed:
                run(*QEMU, "-nodefaults", "-display", "none", "-M", f"dumpdtb={blob}")
                source = blob.with_suffix(".dts")
                source.write_text(run("dtc", "-q", "-O", "dts", blob) + f"/ {{\n{nodes}\n}};\n")
                run("dtc", "-q", "-o", blob, source)
        return ["-dtb", str(blob)]
