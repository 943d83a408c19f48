# SPDX-License-Identifier: GPL-2.0
"""status: each device's state, its fault, and whether hidi2c mends that."""

import pytest

from .system import STOCK, VENDOR

# As stock and the kernel logged them in the simulated laptop
SAID = f"{STOCK} i2c-MSFT0010:00: "
UP = ("hid-multitouch 0018:1234:5678.0001: input,hidraw0: I2C HID v1.00 Mouse "
      "[MSFT0010:00 1234:5678] on i2c-MSFT0010:00")
SLEEP = "PM: suspend entry (s2idle)"
NO_RESUME = SAID + "PM: failed to resume async: error -121"
NO_ACK = SAID + "device did not ack reset within 1000 ms"
TIMEOUT = "i2c_designware i2c_designware.0: controller timed out"
SILENT = dict(failed_step=2, error=-121, hid_descriptor="", answered=0)


def incomplete(length, times):
    return [f"{SAID}i2c_hid_get_input: incomplete report (12/{length})"] * times


def test_status_of_a_working_device(pad):
    pad.put("sys/bus/i2c/devices/i2c-MSFT0010:00/power/wakeup", "enabled")
    pad.put("sys/bus/acpi/devices/PNP0C0A:00/modalias", "acpi:PNP0C0A:XPNP0C50:")
    pad.put("sys/bus/acpi/devices/PNP0C0A:00/hid", "PNP0C0A")
    assert pad.run("status") == """\
i2c-MSFT0010:00
  Name:         MSFT0010:00 1234:5678
  Kind:         touchpad
  ACPI ID:      MSFT0010
  ACPI path:    \\_SB_.TPD0
  VID:PID:      1234:5678
  Driver:       hidi2c
  HID driver:   hid-multitouch
  State:        running
  Input:        interrupt
  Wake-up:      enabled
  Quirks:       poll+overlap
  Counters:     interrupts=7 polls=0 reports=6 empty_reads=0 bare_frames=0
                bad_lengths=0 bus_errors=0 resets=1
  Recoveries:   wake=2
"""
    device = pad.device("status")
    assert device["quirks"] == ["poll", "overlap"] and device["failure"] is None
    assert device["counters"]["recoveries_wake"] == 2


@pytest.mark.parametrize("step, error, advice", [
    (1, -19, "its own driver"), (1, -61, "not fitted"), (1, -2, "override i2c-MSFT0010:00 FILE"),
    (2, -6, "Nothing answers"), (2, -121, "Nothing answers"), (2, -74, "check i2c-MSFT0010:00"),
    (2, -90, "impossible length"), (2, -5, "power button"), (3, -110, "controller is at fault"),
    (3, -121, "slow-start"), (4, -62, "silent-reset"), (5, -11, "using the bus"),
    (5, -84, "noisy"), (5, -74, "report descriptor with")])
def test_status_gives_the_step_the_error_and_what_to_try(system, step, error, advice):
    system.add(driver=None, facts=dict(failed_step=step, error=error, reason="why",
                                       hid_descriptor=""))
    device = system.device("status", code=1)
    assert (device["failure"]["step"], device["failure"]["error"]) == (step, error)
    assert advice in device["advice"] and "\n" not in device["advice"]
    text = system.run("status", code=1)
    assert f"step {step} of 5" in text and f"why ({error})" in text and "What to try" in text


@pytest.mark.parametrize("node, state, code, advice", [
    (dict(driver="i2c_hid_acpi", probed=False), "other-driver", 0, "hidi2cctl watch"),
    (dict(driver="elan_i2c", facts=dict(failed_step=2, error=-19)), "other-driver", 0, "own"),
    (dict(driver=None, probed=False), "unbound", 1, "hidi2cctl try"),
    (dict(on_bus=False), "no-bus", 1, "controller has no driver"),
    (dict(hid="PNP0C50", on_bus=False, acpi=dict(status=0, modalias="")), "disabled", 0, "off"),
    (dict(bound=dict(input="polling", poll_reason="stuck-line")), "running", 0, "stuck")])
def test_status_in_other_states(system, node, state, code, advice):
    system.add(**node)
    device = system.device("status", code)
    assert device["state"] == state and advice in device["advice"]
    system.run("report")


def test_a_device_that_is_starting_is_not_said_to_lack_an_interrupt(system):
    system.add(bound=dict(state="starting", input="polling", poll_reason="no-interrupt"))
    device = system.device("status")
    assert (device["input"], device["poll_reason"], device["advice"]) == (None, None, None)


def problem(system, code):
    found = system.device("status", code)["problem"]
    return found and (found["id"], found["hidi2c_mends"])


@pytest.mark.parametrize("lines, code, expected", [
    ([UP], 0, None),
    ([UP, SLEEP, NO_RESUME], 1, ("failed-resume", "yes")),
    ([UP, SLEEP, NO_RESUME, SLEEP], 0, ("failed-resume", "yes")),
    ([UP, SLEEP, NO_RESUME, UP], 0, ("failed-resume", "yes")),
    ([UP, SLEEP, NO_RESUME.replace(":00", ":001")], 0, None),
    ([UP, SLEEP, NO_RESUME, UP.replace("MSFT0010", "ELAN1200")], 1, ("failed-resume", "yes")),
    (incomplete(65535, 400), 1, ("empty-flood", "yes")),
    ([UP, *incomplete(65535, 3)], 0, None),
    ([UP, *incomplete(2141, 400)], 1, ("bad-lengths", "maybe")),
    ([UP, *incomplete(2, 400)], 0, ("bare-frames", "yes")),
    ([UP, SAID + "failed to set a report to device: -121"], 0, ("lost-write", "yes")),
    ([NO_ACK, UP], 0, ("silent-reset", "yes")),
    ([UP, "Disabling IRQ #51"], 1, ("disabled-interrupt", "maybe")),
    ([UP, "Disabling IRQ #5"], 0, None),
    ([UP, TIMEOUT], 1, ("controller-timeout", "maybe")),
    ([UP, TIMEOUT.replace(".0", ".1")], 0, None),
    ([SAID + "probe with driver i2c_hid_acpi failed with error -22", UP], 0, None),
])
def test_stocks_faults_are_read_from_the_log(system, lines, code, expected):
    system.add(driver=STOCK, probed=False)
    system.put("proc/interrupts", "  CPU0 CPU1\n 51:  0 70  amd_gpio 9  MSFT0010:00")
    system.log(*lines)
    assert problem(system, code) == expected


@pytest.mark.parametrize("line, expected", [
    (SAID + "HID over i2c has not been provided an Int IRQ", ("no-interrupt", "yes")),
    (SAID + "unexpected HID descriptor bcdVersion (0x0000)", ("bad-hid-descriptor", "maybe")),
    (SAID + "failed to reset device: -61", ("failed-reset", "yes")),
    (f"{STOCK}: probe of i2c-MSFT0010:00 failed with error -5", ("failed-start", "maybe")),
    (TIMEOUT, ("controller-timeout", "maybe")), (UP, ("no-driver", "maybe"))])
def test_a_device_that_stock_let_go_is_a_fault_beside_a_working_pad(system, line, expected):
    system.add(driver=None, probed=False)
    system.add("ELAN1200")
    system.log(line, SLEEP)
    device = system.json("status", code=1)["devices"][1]
    assert (device["problem"]["id"], device["problem"]["hidi2c_mends"]) == expected
    assert "not fitted" not in device["advice"]


def test_a_touchpad_that_never_interrupted_has_a_dead_line(system):
    system.add(driver=STOCK, probed=False)
    system.put("proc/interrupts", "  CPU0 CPU1\n 51:  0 0  amd_gpio 9  MSFT0010:00")
    system.log(NO_ACK, UP)
    assert problem(system, 1) == ("dead-line", "yes")


def test_an_old_error_of_the_controller_is_no_fault(system):
    system.add(driver=STOCK, probed=False)
    system.log(UP, TIMEOUT, age=61)
    assert problem(system, 0) == ("controller-timeout", "maybe")


def test_what_stock_logged_is_not_held_against_hidi2c(pad):
    pad.log(NO_RESUME, *incomplete(65535, 400))
    assert problem(pad, 0) is None


def test_without_the_log_the_journal_or_the_sleep_statistics_serve(system):
    system.add(driver=STOCK, probed=False)
    system.fill("sys/power/suspend_stats", dict(last_failed_dev="i2c-MSFT0010:00",
                                                last_failed_step="resume"))
    assert problem(system, 1) == ("failed-resume", "yes")
    lines = "".join(f"[  12.000001] box kernel: {line}\n" for line in incomplete(65535, 60))
    system.put("bin/journalctl", f"#!/bin/sh\ncat <<E\n{lines}E").chmod(0o755)
    assert problem(system, 1) == ("empty-flood", "yes")


@pytest.mark.parametrize("bound, expected", [
    (dict(state="failed"), ("stopped-answering", "no")),
    (dict(state="recovering"), ("recovering", "maybe")),
    (dict(reports=0, bad_lengths=90), ("bad-lengths", "maybe"))])
def test_hidi2cs_faults_are_read_from_sysfs(system, bound, expected):
    system.add(bound=bound)
    assert problem(system, 1) == expected


@pytest.mark.parametrize("node", [
    dict(facts=SILENT), dict(probed=False), dict(on_bus=False),
    dict(facts={**SILENT, "failed_step": 1, "error": -61, "descriptor_register": ""})])
def test_a_part_that_is_not_fitted_is_no_fault_of_a_working_laptop(system, node):
    system.add("ELAN1200", driver=None, **node)
    system.add("WCOM0001", reports=VENDOR)
    assert not system.json("status", code=1)["devices"][0]["absent"]
    system.add(acpi=dict(hrv=None))
    assert system.json("status")["devices"][0]["absent"]
    system.run("check", "MSFT0010")
    system.run("check", "ELAN1200")


@pytest.mark.parametrize("events, properties, code", [("b", 5, 0), ("7", 1, 1), ("b", 2, 1)],
                         ids=["PS/2 touchpad", "PS/2 mouse", "touchscreen"])
def test_only_a_touchpad_on_another_bus_excuses_a_silent_node(system, events, properties, code):
    system.add(driver=None, facts=SILENT)
    system.fill("sys/class/input/input4", {
        "properties": properties, "id/bustype": "0011", "capabilities/ev": events})
    system.run("status", code=code)


@pytest.mark.parametrize("facts, lines", [(dict(answered=1), []), ({}, [UP])])
def test_a_pad_that_has_worked_is_never_called_not_fitted(system, facts, lines):
    system.add(driver=None, facts=SILENT | facts)
    system.add("ELAN1200")
    system.log(*lines)
    text = " ".join(system.run("status", code=1).split())
    assert "answered before" in text and "not fitted" not in text


def test_a_device_that_stock_drives_is_no_fault_for_hidi2c_having_failed(system):
    system.add(driver=STOCK, facts=dict(failed_step=5, error=-84))
    assert system.device("status")["failure"]["step"] == 5
