# SPDX-License-Identifier: GPL-2.0
"""Systems at each stage of installing. A test forks the one it needs, to change or boot it."""

import tempfile
from pathlib import Path

import pytest

from laptop import acpi, kernels, modules
from laptop.host import CACHE, ROOT, run

from . import root
from .machine import Machine

# Too slow for "make test". Files that are named on the command line are still collected.
collect_ignore_glob = ["test_*.py"]

NODES = [acpi.Node(slot=0, hid='"PADA0001"'), acpi.Node(slot=1, hid='"PADB0001"')]


@pytest.fixture(scope="session")
def fresh():
    """Debian on the simulated laptop, with a user who has cloned the working tree."""
    # Beside the root: /tmp may be of a kind that cannot hold an overlay's upper layer.
    with tempfile.TemporaryDirectory(dir=CACHE, prefix="install-") as scratch:
        machine = Machine(Path(scratch), [root.get()])
        machine.put(Path(__file__).with_name("guest"), "/check")
        machine.put(acpi.compile_table(acpi.board()), "/check/board.aml")
        machine.put(acpi.compile_table("\n".join(node.asl() for node in NODES)), "/check/nodes.aml")
        for kernel in kernels.DEBIAN:
            machine.put(modules.build(kernel, "hidsim"), f"/check/hidsim-{root.release(kernel)}.ko")

        git = ("git", f"--git-dir={scratch}/hidi2c.git", f"--work-tree={ROOT}")
        run("git", "init", "--bare", f"{scratch}/hidi2c.git")
        run(*git, "add", "--all", cwd=ROOT)
        run(*git, "-c", "user.name=test", "-c", "user.email=test@example.org",
            "-c", "commit.gpgsign=false", "commit", "--no-verify", "-m", "The working tree")
        machine.put(Path(scratch, "hidi2c.git"), "/home/hidi2c.git")
        machine.run("""chown -R user /home/hidi2c.git
            su - user -c 'git clone file:///home/hidi2c.git'
            strip --strip-debug /check/*.ko
            /check/prepare
            update-initramfs -u""")
        yield machine


@pytest.fixture(scope="session")
def installed(fresh):
    machine = fresh.fork()
    machine.type("sudo make install >~/said 2>&1 || { cat ~/said; false; }")
    return machine


@pytest.fixture(scope="session")
def upgraded(installed):
    """Then the 6.12 kernel came, with its headers."""
    machine = installed.fork()
    machine.run("apt-get install -y /srv/*.deb")
    return machine


@pytest.fixture(scope="session")
def with_debs(fresh):
    machine = fresh.fork()
    machine.type("make deb")
    return machine


@pytest.fixture(scope="session")
def packaged(with_debs):
    machine = with_debs.fork()
    machine.type("sudo apt install -y ./build/deb/hidi2c-dkms_*.deb ./build/deb/hidi2cctl_*.deb")
    return machine
