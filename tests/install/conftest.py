# SPDX-License-Identifier: GPL-2.0
"""Systems at each stage of installing. A test forks the one it needs, to change or boot it.

Each stage is made once, by the first worker that needs it. HIDI2C_STAGES=FOLDER keeps them from
one run to the next, for work on the tests: they do not follow changes to the project.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from laptop import acpi, kernels, modules
from laptop.host import CACHE, ROOT, run, stale

from . import root
from .expect import UPDATE
from .machine import CLONE, Machine
from .root import NEW, OLD

# Too slow for "make test". Files that are named on the command line are still collected.
collect_ignore_glob = ["test_*.py"]

NODES = [acpi.Node(slot=0, hid='"PADA0001"'), acpi.Node(slot=1, hid='"PADB0001"')]
FIRST_RELEASE = "6006c58"


def pytest_configure(config):
    if "HIDI2C_STAGES" not in os.environ:
        # Beside the root: /tmp may be of a kind that cannot hold an overlay's upper layer.
        CACHE.mkdir(parents=True, exist_ok=True)
        folder = os.environ["HIDI2C_STAGES"] = tempfile.mkdtemp(dir=CACHE, prefix="install-")
        config.add_cleanup(lambda: shutil.rmtree(folder))


def stage(name, below, make):
    folder = Path(os.environ["HIDI2C_STAGES"], name)
    layers = [below] if isinstance(below, Path) else [below.folder / "upper", *below.below]
    with stale(folder) as needed:
        if needed:
            shutil.rmtree(folder, ignore_errors=True)
            make(Machine(folder, layers))
    return Machine(folder, layers)


@pytest.fixture(scope="session")
def repository():
    """The working tree, as a git repository."""
    folder = Path(os.environ["HIDI2C_STAGES"], "hidi2c.git")
    with stale(folder) as needed:
        if needed:
            git = ("git", f"--git-dir={folder}", f"--work-tree={ROOT}")
            run("git", "init", "--bare", folder)
            run(*git, "add", "--all", cwd=ROOT)
            run(*git, "-c", "user.name=test", "-c", "user.email=test@example.org",
                "-c", "commit.gpgsign=false", "commit", "--no-verify", "-m", "The working tree")
    return folder


@pytest.fixture(scope="session")
def bare(repository):
    """Debian with make and sudo, and the project in ~/hidi2c."""
    def make(machine):
        run("git", "clone", repository, machine.folder / "clone")
        machine.put(machine.folder / "clone", "/home/user/hidi2c")
        machine.run("chown -R user /home/user")
    return stage("bare", root.bare(), make)


@pytest.fixture(scope="session")
def fresh(repository):
    """Debian on the simulated laptop, with a user who has cloned the project."""
    def make(machine):
        machine.put(Path(__file__).with_name("guest"), "/check")
        machine.put(acpi.compile_table(acpi.board()), "/check/board.aml")
        machine.put(acpi.compile_table("\n".join(node.asl() for node in NODES)), "/check/nodes.aml")
        machine.put(modules.build(kernels.MAIN, "hidsim"), f"/check/hidsim-{root.release(NEW)}.ko")
        machine.put(repository, "/home/hidi2c.git")
        machine.run(f"""chown -R user /home/hidi2c.git
            su - user -c 'git clone file:///home/hidi2c.git "{CLONE}"'
            cp -r '{CLONE}' /home/sim
            make -j$(nproc) -C /lib/modules/{root.release(OLD)}/build M=/home/sim/tests/sim
            cp /home/sim/tests/sim/hidsim.ko /check/hidsim-{root.release(OLD)}.ko
            strip --strip-debug /check/*.ko
            /check/prepare
            update-initramfs -u""")
    return stage("fresh", root.laptop(), make)


@pytest.fixture(scope="session")
def installed(fresh):
    return stage("installed", fresh, lambda machine: machine.type(
        "sudo make install >~/said 2>&1 || { cat ~/said; false; }"))


@pytest.fixture(scope="session")
def updated(installed):
    """Then an ordinary update brought the newest kernel."""
    return stage("updated", installed, lambda machine: machine.run(UPDATE))


@pytest.fixture(scope="session")
def with_debs(fresh):
    return stage("with-debs", fresh, lambda machine: machine.type("make deb"))


@pytest.fixture(scope="session")
def packaged(with_debs):
    return stage("packaged", with_debs,
                 lambda machine: machine.type("sudo apt install -y ./build/deb/*.deb"))


@pytest.fixture(scope="session")
def first_release(with_debs):
    """With a checkout of the first release too, in ~/first."""
    tar = subprocess.run(["git", "-c", f"safe.directory={ROOT}", "archive", "--prefix=first/",
                          FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if tar.returncode:
        pytest.skip(f"this checkout's history lacks the first release, {FIRST_RELEASE}")

    def make(machine):
        (machine.folder / "upper/first.tar").write_bytes(tar.stdout)
        machine.type("tar -C ~ -xf /first.tar")
    return stage("first-release", with_debs, make)
