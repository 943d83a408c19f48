# SPDX-License-Identifier: GPL-2.0
"""Device-tree and PRP0001 nodes."""

import pytest

from .system import REPORTS


@pytest.fixture
def board(system):
    for device, driver, alias in (
            ("1-0010", "i2c_hid_of_elan", "NtouchscreenT(null)Celan,ekth5015mCelan,ekth6915"),
            ("1-002c", "i2c_hid_of", "NtouchpadT(null)Chid-over-i2c"),
            ("1-0050", "at24", "NeepromT(null)Catmel,24c02"),
            ("i2c-PRP0001:00", "i2c_hid_acpi_prp0001", "Ntpd0TChid-over-i2c")):
        client = system.root / system.add_client(device, "hid-over-i2c", driver)
        system.put(client / "modalias", "acpi:PNP0C50:\n" * ("PRP" in device) + f"of:{alias}")
        if "PRP" in device:
            node = system.put("sys/bus/acpi/devices/PRP0001:00/hid", "PRP0001").parent
            (client / "firmware_node").symlink_to(node)
        else:
            node = system.put(f"sys/firmware/devicetree/base/i2c/at@{device[-2:]}/name", "").parent
            (client / "of_node").symlink_to(node)
    system.put("sys/firmware/devicetree/base/i2c/at@10/panel", "")
    return system


def test_they_are_found_and_named(board):
    assert [(d["device"], d["compatible"], d["tree_path"], d["acpi_id"])
            for d in board.json("report")["devices"]] == [
        ("1-0010", "elan,ekth6915", "/i2c/at@10", None),
        ("1-002c", "hid-over-i2c", "/i2c/at@2c", None),
        ("i2c-PRP0001:00", "hid-over-i2c", None, "PRP0001")]
    assert board.run("complete", "status", "1").split() == ["1-0010", "1-002c"]
    assert "FAIL" not in board.run("check", "elan,ekth6915", code=5)


@pytest.mark.parametrize("said, mends", [
    ("i2c_hid_of 1-002c", "yes"), ("i2c_hid_acpi_prp0001 i2c-PRP0001:00", "yes"),
    ("i2c_hid_of_elan 1-0010", "no")])
def test_their_faults_are_named(board, said, mends):
    board.log(f"{said}: PM: failed to resume async: error -121")
    answer = board.json("doctor", code=1)
    device, = (d for d in answer["devices"] if d["fault"])
    assert (device["device"], device["problem"]["hidi2c_mends"]) == (said.split()[1], mends)
    assert (" try " in answer["next"]) == (mends == "yes")


@pytest.mark.parametrize("device, name", [("1-002c", "1-002c"), ("PRP0001", "PRP0001:00")])
def test_their_settings_go_by_name(board, device, name):
    assert board.json("quirk", device, "poll", "--save")["saved"] == f"{name}:poll"
    assert board.json("override", device, board.put("file", REPORTS))["path"].endswith(
        f"/{name}.report-descriptor")
    assert board.json("status", device)["devices"][0]["saved_quirks"] == [f"{name}:poll"]


@pytest.mark.parametrize("line", ["try", "restart", "quirk poll --save", "override file"])
def test_a_part_that_follows_a_panel_stays_with_stock(board, line):
    board.put("file", REPORTS)
    command, *rest = line.split()
    assert "does not drive" in board.run(command, "1-0010", *rest, code=5)
