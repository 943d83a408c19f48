# SPDX-License-Identifier: GPL-2.0
"""ACPI nodes that are described by properties. tests/tree has those of a device tree."""

import errno
import lzma
from dataclasses import replace

import pytest

from laptop import Hang, HidDescriptor, Node, kernels, parts
from trials import STROKE, commands, stroke, works

pytestmark = pytest.mark.kernels("newest", "6.1")

COMPATIBLE = {"compatible": '"hid-over-i2c"'}


def dsd(properties):
    pairs = ", ".join(f'Package () {{ "{name}", {value} }}' for name, value in properties.items())
    return f"""Name (_DSD, Package () {{
        ToUUID ("daffd814-6eba-4d8c-8a91-bc9bbf4aa301"), Package () {{ {pairs} }} }})"""


def prp0001(properties, **fields):
    return Node(**{"hid": '"PRP0001"', "cid": None, **fields}, extra=dsd(COMPATIBLE | properties))


BY_PROPERTY = prp0001({"hid-descr-addr": 0x20}, register=0x77)
BY_DSM = prp0001({}, cid='"PNP0C50"')
# The node, stock's module for it, and the seconds that the part is given to power up.
FORMS = {"property": (BY_PROPERTY, "i2c-hid-of", 0), "_DSM": (BY_DSM, "i2c-hid-acpi-prp0001", 0.75)}


def load_stock(laptop, module):
    packed = next(kernels.get(laptop.kernel).modules.rglob(f"{module}.ko.xz"))
    laptop.write("/tmp/stock.ko", lzma.decompress(packed.read_bytes()))
    laptop.modprobe("i2c-hid")
    laptop.sh("insmod /tmp/stock.ko")


def after(pad, text):
    """Seconds from the last such entry of the model's log to the next transfer."""
    log = pad.model.log()
    start = max(entry.time for entry in log if entry.text == text)
    return next(entry.time for entry in log
                if entry.time > start and entry.text.startswith(("R ", "W "))) - start


@pytest.mark.parametrize("form", FORMS)
def test_the_register_comes_from_the_property_or_else_from_dsm(laptop, form):
    pad = laptop.start(FORMS[form][0])
    assert (pad.name, pad.driver()) == ("i2c-PRP0001:00", "hidi2c")
    assert pad.fact("descriptor_register") == "32" and works(pad)
    assert pad.model.status()["dsm_calls"] == (form == "_DSM")


@pytest.mark.kernels("newest")
@pytest.mark.parametrize("form", FORMS)
def test_it_is_the_same_device_as_under_stock_and_gets_as_long_to_wake(laptop, form):
    node, module, wait = FORMS[form]
    pad = laptop.plug(replace(node, rail="methods"))
    seen = []
    for load in (lambda: load_stock(laptop, module), laptop.load):
        load()
        pad.wait_ready()
        pad.model.clear_log()
        laptop.suspend()
        pad.wait_ready()
        assert wait <= after(pad, "_PS0") < wait + 0.1
        seen.append((pad.driver(), commands(pad), stroke(pad),
                     [node.capabilities() for node in pad.evdevs()]))
        pad.unbind()
    stock, ours = seen
    assert (stock[0], ours[0]) == (module.replace("-", "_"), "hidi2c")
    assert ours[1:] == stock[1:] and ours[2] == STROKE


def test_a_node_that_gives_no_register_is_refused(laptop):
    pad = laptop.plug(prp0001({}, dsm=False))
    laptop.load()
    laptop.sleep(10)
    assert pad.driver() is None and pad.model.status()["transfers"] == 0
    assert (pad.fact("failed_step"), pad.fact("error")) == ("1", str(-errno.ENODATA))


@pytest.mark.parametrize("node", [
    prp0001({"hid-descr-addr": 0x20, "panel": r"\_SB.GPI0"}, outside=r"External (\_SB.GPI0)"),
    Node(extra=dsd({"panel": r"\_SB.GPI0"}), outside=r"External (\_SB.GPI0)"),
], ids=["PRP0001", "PNP0C50"])
def test_a_node_that_follows_a_panel_is_not_touched(laptop, node):
    pad = laptop.plug(node)
    laptop.load()
    laptop.sleep(10)
    assert pad.driver() is None and pad.model.log() == []
    assert (pad.fact("failed_step"), pad.fact("error")) == ("1", str(-errno.EOPNOTSUPP))


def test_restart_cuts_the_power_through_acpi(laptop):
    pad = laptop.start(replace(BY_PROPERTY, rail="methods"))
    pad.model.set(hung=Hang.REFUSING, min_cut_ms=100)
    pad.write("restart", 1)
    pad.wait_ready()
    assert pad.model.status()["cuts"] == 1 and works(pad)


def test_quirks_and_overrides_tell_two_such_nodes_apart(laptop):
    mouse = parts.mouse(1)
    laptop.put_firmware("hidi2c/PRP0001:01.hid-descriptor",
                        bytes(replace(HidDescriptor.fitting(mouse), product=0x4321)))
    laptop.put_firmware("hidi2c/PRP0001:01.report-descriptor", mouse)
    first = laptop.start(BY_PROPERTY, params="quirks=i2c-PRP0001:00:invert-axes")
    second = laptop.start(replace(BY_PROPERTY, slot=1))
    assert stroke(first) == [4000 - x for x in STROKE]
    assert second.read("quirks") == "" and ":1234:4321." in second.hid_sysfs()
    assert laptop.read_bytes(f"{second.hid_sysfs()}/report_descriptor") == mouse
