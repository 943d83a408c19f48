# SPDX-License-Identifier: GPL-2.0
"""The README's first command, on a Debian 13 that has nothing but make and sudo."""

SOURCES = "cat /etc/apt/sources.list; ls /etc/apt/sources.list.d /etc/apt/preferences.d /boot"


def test_make_demo_works_in_one_command(bare):
    machine = bare.fork()
    before = machine.run(f"! command -v python3 || exit; {SOURCES}")
    said = machine.type("make demo", folder="/home/user/hidi2c")
    assert "POINTER_MOTION" in said and "POINTER_SCROLL_FINGER" in said
    assert machine.run(SOURCES) == before
