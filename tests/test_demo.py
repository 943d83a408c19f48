# SPDX-License-Identifier: GPL-2.0
"""make demo shows what it promises."""

import os
import re
import subprocess
import sys

from laptop import Node, parts, recording
from laptop.host import ROOT

# A keyboard with one key, A, which is pressed and released.
KEYBOARD = """\
R: 25 05 01 09 06 a1 01 05 07 09 04 15 00 25 01 75 01 95 01 81 02 95 07 81 03 c0
N: One key
I: 3 1234 0001
E: 5.000000 1 01
E: 5.100000 1 00
"""


def demo(*args):
    return subprocess.run([sys.executable, "-m", "laptop.demo", *args], text=True, timeout=600,
                          capture_output=True, env=os.environ | {"PYTHONPATH": str(ROOT / "tests")})


def test_the_demo_shows_the_node_the_steps_and_three_gestures():
    result = demo()
    assert result.returncode == 0, result.stderr
    story = ["acpi:HSIM5678:PNP0C50:", r"1\. Read the node", r"2\. ", "write 20 00", "read  1e 00",
             r"3\. ", "write 22 00 00 08", r"4\. ", "write 22 00 00 01", "read  00 00",
             r"5\. ", "write 21 00", "POINTER_MOTION", "BTN_LEFT", "POINTER_SCROLL_FINGER",
             "== Verdict\n  hidi2c brought the simulated touchpad up. A move, a tap and a scroll"]
    assert re.search(".*".join(story), result.stdout, re.DOTALL), result.stdout


def test_the_demo_plays_every_device_of_a_recording(tmp_path):
    (tmp_path / "two keys.hid").write_text(KEYBOARD + KEYBOARD.replace("07 09 04", "07 09 05"))
    result = demo(tmp_path / "two keys.hid")
    assert result.returncode == 0, result.stderr
    assert re.findall(r"(KEY_\w) \(\d+\) (\w+)", result.stdout) == [
        (key, state) for key in ("KEY_A", "KEY_B") for state in ("pressed", "released")]


def test_the_demo_names_a_broken_line(tmp_path):
    (tmp_path / "bad.hid").write_text(KEYBOARD + "E: 6.0 2 01\n")
    result = demo(tmp_path / "bad.hid")
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr == f"{tmp_path}/bad.hid, line 6: the length says 2 bytes, but 1 follow\n"


def test_the_demo_boots_the_device_of_a_report(laptop, tmp_path):
    node = Node(hid='"ACME1200"', register=1)
    laptop.model().describe(parts.mouse(), vendor=0x04f3, product=0x3045, command_register=5)
    laptop.start(node, descriptor_register=1)
    text, as_json = (laptop.sh(f"hidi2cctl {flag} report") for flag in ("", "--json"))
    assert recording.parse(text.encode()) == recording.parse(as_json.encode())

    (tmp_path / "report.txt").write_text(f"My pad is dead:\n```\n{text}```\n")
    result = demo(tmp_path / "report.txt")
    assert result.returncode == 0, result.stderr
    story = ["i2c-ACME1200:00", "write 01 00", "write 05 00 00 08", "DEVICE_ADDED .* 04F3:3045",
             "== Verdict", "holds no input"]
    assert re.search(".*".join(story), " ".join(result.stdout.split())), result.stdout
