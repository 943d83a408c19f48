# SPDX-License-Identifier: GPL-2.0
"""The fixtures `system`, which has no device, and `pad`, which has a working one."""

import pytest

from laptop.host import BUILD, ROOT, run, stale

from .system import System


@pytest.fixture(scope="session")
def program():
    path = BUILD / "hidi2cctl-sanitized"
    with stale(path):
        run("make", "hidi2cctl", f"TOOL={path}", "CPPFLAGS=-DROOT='\".\"'",
            "CFLAGS=-g -Werror -fsanitize=address,undefined -fno-sanitize-recover=all", cwd=ROOT)
    return path


@pytest.fixture
def system(program, tmp_path):
    return System(program, tmp_path)


@pytest.fixture
def pad(system):
    system.add()
    return system
