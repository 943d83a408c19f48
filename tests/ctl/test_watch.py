# SPDX-License-Identifier: GPL-2.0
"""watch at a terminal. What it counts is tested in the simulated laptop."""

import os
import select
import subprocess
import termios

from .system import CONTROLLER


def test_keys_are_not_echoed_or_left_for_the_shell_and_ctrl_c_gives_the_verdict(pad):
    def read_until(end):
        text = b""
        while end not in text:
            assert select.select([keyboard], [], [], 30)[0], text
            text += os.read(keyboard, 4096)
        return text

    pad.put(f"{CONTROLLER}/i2c-MSFT0010:00/0018:1234:5678.0001/hidraw/hidraw0/dev", "")
    (pad.root / "dev").mkdir()
    os.mkfifo(pad.root / "dev/hidraw0")
    keyboard, terminal = os.openpty()
    with subprocess.Popen(["setsid", "--ctty", pad.program, "watch", "--seconds", "60"],
                          cwd=pad.root, stdin=terminal, stdout=terminal, stderr=terminal,
                          env={"ASAN_OPTIONS": "detect_leaks=0"}) as watch:
        read_until(b"Move a finger")
        os.write(keyboard, b"SECRET\n")
        select.select([], [], [], 0.1)
        os.write(keyboard, b"\x03SECRET\n")
        assert b"SECRET" not in read_until(b"Verdict: input stops at the interrupts")
    assert watch.returncode == 1 and termios.tcgetattr(terminal)[3] & termios.ECHO
    assert not select.select([terminal], [], [], 0)[0]
    os.close(keyboard)
    os.close(terminal)
