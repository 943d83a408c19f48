# SPDX-License-Identifier: GPL-2.0
"""The fixtures that __init__.py describes."""

import pytest

from .board import Board


@pytest.fixture(scope="module")
def idle_boards():
    idle = []
    yield idle
    for machine in idle:
        machine.close()


@pytest.fixture
def board(request, idle_boards):
    machine = idle_boards.pop() if idle_boards else Board(request.module.TREE)
    # tests/conftest.py resets it after the test, and looks for kernel warnings.
    request.node.laptops, request.node.passed = [machine], False
    yield machine
    if request.node.passed:
        machine.pause()
        idle_boards.append(machine)
    else:
        machine.close()


@pytest.fixture(params=["hidi2c", "stock"])
def driver(request):
    return request.param
