# SPDX-License-Identifier: GPL-2.0
"""ids, check and report"""

import json

import pytest

from .system import REPORTS, STOCK, VENDOR


def test_ids_match_the_example_in_microsofts_documentation(pad):
    device = pad.device("ids")
    assert device["hardware_ids"] == [
        r"ACPI\Vid_MSFT&Pid_0010&Rev_0002", r"ACPI\Vid_MSFTPid_0010", r"ACPI\MSFT0010"]
    assert device["compatible_ids"] == [r"ACPI\PNP0C50"]
    first, second = (collection["hardware_ids"] for collection in device["collections"])
    assert first == [
        r"HID\VEN_MSFT&DEV_0010&REV_0002&Col01", r"HID\VEN_MSFT&DEV_0010&Col01",
        r"HID\MSFT0010&Col01", r"HID\*MSFT0010Col01", "HID_DEVICE_UP:FF00_U:0001", "HID_DEVICE"]
    assert second[3:5] == [r"HID\*MSFT0010Col02", "HID_DEVICE_UP:000D_U:0005"]
    assert "".join(f"    {line}\n" for line in first) in pad.run("ids")


@pytest.mark.parametrize("hid, expected", [
    ("ALP0001", [r"ACPI\Vid_ALPPid_0001", r"ACPI\ALP0001"]), ("AB", [r"ACPI\AB"])])
def test_ids_without_a_revision_or_a_driver(system, hid, expected):
    system.add(hid, driver=None, acpi=dict(hrv=None))
    device = system.device("ids")
    assert device["hardware_ids"] == expected and device["collections"] is None


def test_ids_follow_push_pop_and_long_usages(system):
    system.add(reports=bytes.fromhex("0501 a4 050d b4 0906 a101 c0 0b01000c00 a101 c0"))
    assert [(c["usage_page"], c["usage"]) for c in system.device("ids")["collections"]] == [
        (1, 6), (12, 1)]


def test_check_passes_a_sound_device(pad):
    checks = pad.checks(code=0)
    assert {result for result, _ in checks.values()} == {"pass"}
    assert checks["wMaxInputLength"] == ("pass", "14") and checks["_SUB"] == ("pass", "INTL1234")


@pytest.mark.parametrize("node, name, result, value", [
    (dict(hid="DLL079f"), "_HID", "fail", "DLL079f"),
    (dict(hid="ALP0001"), "_HID", "warn", "ALP0001"),
    (dict(hid="PNP0C50", acpi=dict(hid="PNP0C50", modalias="acpi:PNP0C50:")),
     "_CID", "fail", "missing"),
    (dict(acpi=dict(hrv=None)), "_HRV", "warn", "missing"),
    (dict(acpi=dict(hrv=0x10000)), "_HRV", "fail", "0x10000"),
    (dict(facts=dict(subsystem_id="")), "_SUB", "pass", "missing"),
    (dict(facts=dict(subsystem_id="INTLXXXX")), "_SUB", "fail", "INTLXXXX"),
    (dict(on_bus=False), "_CRS bus", "fail", "no I2C device"),
    (dict(facts=dict(irq_resource="none")), "_CRS interrupt", "fail", "none"),
    (dict(facts=dict(irq_resource="Interrupt")), "_CRS interrupt", "warn", "Interrupt"),
    (dict(facts=dict(irq_trigger="edge")), "_CRS trigger", "fail", "edge, active low"),
    (dict(facts=dict(dsm_functions=1)), "_DSM function 0", "fail", "0x01"),
    (dict(facts=dict(dsm_functions="")), "_DSM function 0", "fail", "no buffer"),
    (dict(facts=dict(descriptor_register="")), "_DSM function 1", "fail", "missing"),
    (dict(facts=dict(descriptor_register=0)), "_DSM function 1", "pass", "0x0000"),
    (dict(length=28), "wHIDDescLength", "fail", "28"),
    (dict(bcd_version=0), "bcdVersion", "fail", "0x0000"),
    (dict(report_descriptor_length=4097), "wReportDescLength", "fail", "4097"),
    (dict(report_descriptor_register=0), "wReportDescRegister", "fail", "0x0000"),
    (dict(input_register=0), "wInputRegister", "fail", "0x0000"),
    (dict(output_register=0), "wOutputRegister", "fail", "0x0000"),
    (dict(reports=VENDOR), "wOutputRegister", "warn", "0x0025"),
    (dict(command_register=0), "wCommandRegister", "fail", "0x0000"),
    (dict(data_register=0), "wDataRegister", "fail", "0x0000"),
    (dict(data_register=0x21), "registers", "fail", "21 24 25 22 21"),
    (dict(vendor=0), "wVendorID", "fail", "0x0000"),
    (dict(version=0x1a), "wVersionID", "warn", "0x001a"),
    (dict(reserved=1 << 24), "reserved", "warn", "0x01000000"),
    (dict(max_input_length=13), "wMaxInputLength", "fail", "13"),
    (dict(max_input_length=15), "wMaxInputLength", "warn", "15"),
    (dict(max_output_length=2), "wMaxOutputLength", "fail", "2"),
    (dict(max_output_length=3), "wMaxOutputLength", "pass", "3"),
    (dict(reports=REPORTS[:-1]), "report descriptor", "fail", "a Collection has no End Collection"),
])
def test_check_judges_each_rule(system, node, name, result, value):
    system.add(**node)
    checks = system.checks(code=int(result == "fail"))
    assert checks[name] == (result, value)


def test_check_does_not_pass_what_it_cannot_see(system):
    system.add(driver="i2c_hid_acpi", probed=False)
    assert [name for name, (result, _) in system.checks(code=5).items() if result != "unknown"] == [
        "_HID", "_CID", "_HRV", "_CRS bus", "report descriptor"]


def test_report_has_the_facts_and_nothing_private(pad):
    pad.fill("sys/class/dmi/id", dict(product_name="Book 13", product_serial="SECRET",
                                      board_serial="SECRET", product_uuid="SECRET"))
    pad.put("proc/cmdline", "root=UUID=SECRET")
    pad.put("dev/kmsg", "".join(f"6,{n},1,-;hidi2c i2c-X: old {n}\n" for n in range(100)) + """\
7,1,1,-;i2c_hid_acpi i2c-X: input: SECRET
6,2,1,-;usb 1-1: SerialNumber: SECRET
14,3,1,-;hidi2c from user space SECRET
3,4,2000005,-;hidi2c i2c-X: step 2 failed
 DEVICE=+i2c:SECRET""")
    for text in (pad.run("report"), json.dumps(pad.json("report"))):
        assert "SECRET" not in text and "old 40" not in text
        for fact in ("Book 13", "[2.000005] hidi2c i2c-X: step 2", REPORTS.hex(" "), "Col02"):
            assert fact in text


def test_report_folds_repeated_lines_and_keeps_what_came_before(pad):
    said = f"{STOCK} i2c-MSFT0010:00: "
    pad.log(said + "failed to resume", *(line for n in range(500) for line in (
        f"{said}incomplete report (16/{300 + n})", said + "failed to set a report")))
    assert [line.partition(said)[2] for line in pad.json("report")["log"]] == [
        "failed to resume", "incomplete report (16/300) (500 times)",
        "failed to set a report (500 times)"]
