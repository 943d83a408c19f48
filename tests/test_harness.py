# SPDX-License-Identifier: GPL-2.0
"""The harness notices what it is there to notice."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from laptop import kernels, kunit
from laptop.host import ROOT, SetupError

KTAP = """\
KTAP version 1
1..2
    KTAP version 1
    # Subtest: wire
    1..3
    ok 1 reset
        KTAP version 1
        # Subtest: vectors
        ok 1 first
    # vectors: EXPECTATION FAILED
        not ok 2 second
    not ok 2 vectors
    ok 3 later # SKIP no bus
not ok 1 wire
    KTAP version 1
    # Subtest: core
not ok 2 core
"""


def test_ktap_gives_each_case_once():
    cases = kunit.parse(KTAP)
    assert [(case.name, case.ok, case.skipped) for case in cases] == [
        ("wire.reset", True, None), ("wire.vectors.first", True, None),
        ("wire.vectors.second", False, None), ("wire.later", True, "no bus"), ("core", False, None)]
    assert "EXPECTATION FAILED" in cases[2].log


def test_a_kernel_is_found_while_the_next_awaits_its_signature():
    old, new = "6.12.9+deb12-amd64", "6.12.10+deb12-amd64"
    unsigned = f"linux-image-{new}-unsigned", f"linux-headers-{new}"
    signed = f"linux-image-{old}", f"linux-headers-{old}"
    others = {f"linux-{part}-{release}" for part in ("image", "headers")
              for release in ("6.12.11+deb12-cloud-amd64", "6.13.1+deb12-amd64")}
    assert kernels.choose(old, {*others, *unsigned, *signed}) == signed
    assert kernels.choose(old, {*others, *unsigned, signed[0]}) == unsigned
    with pytest.raises(SetupError, match="between two uploads"):
        kernels.choose(old, {*others, unsigned[1], signed[0]})


@pytest.mark.kernels("newest")
def test_a_kernel_warning_fails_the_test(laptop):
    laptop.write("/dev/kmsg", "<4>WARNING: made up by a test\n")
    with pytest.raises(AssertionError, match="made up by a test"):
        laptop.reset()


@pytest.mark.kernels("newest")
def test_a_protocol_violation_fails_the_test(laptop):
    pad = laptop.start()
    # The driver goes on using the command register that it was told of before.
    pad.model.describe(b"\x05\x01", command_register=0x77)
    pad.unbind()
    with pytest.raises(AssertionError, match="violation"):
        laptop.reset()


def test_reset_leaves_a_new_laptop(laptop):
    pad = laptop.start(reset_us=20_000)
    laptop.modprobe("wacom")
    laptop.rmmod("hid-multitouch")
    laptop.put_firmware("hidi2c/file", b"data")
    laptop.reset()
    assert {"hidi2c", "wacom", "hid_multitouch"} & set(laptop.modules()) == {"hid_multitouch"}
    assert not laptop.exists(pad.sysfs) and not laptop.exists("/lib/firmware")
    assert not pad.model.log()


def test_no_event_is_lost_in_a_long_sleep(laptop):
    pad = laptop.start()
    hidraw = pad.hidraw()
    laptop.suspend()
    pad.wait_ready()
    pad.model.stroke(1000)
    laptop.sleep(60)
    assert len(hidraw.reports()) == 1001


def make(*arguments, cwd=ROOT, **variables):
    env = {name: value for name, value in os.environ.items()
           if not name.startswith(("MAKE", "HIDI2C_BUILD", "LLVM"))}
    result = subprocess.run(["make", *arguments], cwd=cwd, env=env | variables, text=True,
                            timeout=60, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    return result.returncode, result.stdout


@pytest.fixture
def fake(tmp_path):
    """Makes a command, and returns the PATH that finds it."""
    def command(name, script):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
        return f"{tmp_path}:{os.environ['PATH']}"
    return command


@pytest.mark.parametrize("release, cpu, works", [
    ("ID=fedora VERSION_ID=43", "x86_64", False), ("ID=arch", "x86_64", False),
    ("ID=debian VERSION_ID=13", "aarch64", False), ("ID=debian VERSION_ID=11", "x86_64", False),
    ("ID=ubuntu ID_LIKE=debian VERSION_ID=22.04", "x86_64", False),
    ("ID=ubuntu ID_LIKE=debian VERSION_ID=24.04", "x86_64", True),
    ("ID=linuxmint ID_LIKE='ubuntu debian' VERSION_ID=22", "x86_64", True),
    ("ID=debian", "x86_64", True)])
def test_a_host_that_cannot_work_is_told_first(tmp_path, fake, release, cpu, works):
    (tmp_path / "os-release").write_text(release)
    fake("uname", f"echo {cpu}")
    status, said = make("demo", f"PYTHON={tmp_path}/python", OS_RELEASE=f"{tmp_path}/os-release",
                        PATH=fake("python", "echo python ran"))
    assert (status == 0, "python ran" in said) == (works, works)
    assert bool(re.search(r"podman run .* make demo'\n", said)) != works


def test_help_lists_the_targets_of_every_makefile():
    listed = {line.split()[1] for line in make("help")[1].splitlines()}
    assert {"all", "demo", "shell", "test", "twin", "install", "deb", "test-install"} <= listed
    assert "python" not in listed


@pytest.mark.parametrize("compiler, arguments", [("GCC", "modules"), ("CLANG", "LLVM=1 modules")])
def test_make_uses_the_kernels_kind_of_compiler(tmp_path, compiler, arguments):
    (tmp_path / ".config").write_text(f"CONFIG_CC_IS_{compiler}=y\n")
    (tmp_path / "Makefile").write_text("modules:\n\t@echo built $(if $(LLVM),LLVM=$(LLVM)) $@\n")
    assert f"built {arguments}\n" in make(f"KDIR={tmp_path}")[1]


def test_make_says_why_it_cannot_build(tmp_path):
    assert "no kernel headers in" in make(f"KDIR={tmp_path}")[1]
    folder = tmp_path / "my drivers"
    shutil.copytree(ROOT / "tests", folder / "tests")
    shutil.copy(ROOT / "Makefile", folder)
    assert "a space in its path" in make(cwd=folder)[1]
    assert "HIDI2C_BUILD=FOLDER" in make("demo", cwd=folder)[1]


def test_clean_reaches_the_subfolders(tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    for name in ("wire/a.c", "wire/a.o", "wire/.a.o.cmd", "hidi2c.ko", "hidi2c.mod.c", "build/a"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    make("clean", cwd=tmp_path)
    assert {path.name for path in tmp_path.rglob("*")} == {"Makefile", "wire", "a.c"}


def test_the_shell_has_the_tool_and_switches_faults_on():
    typed = """hidi2cctl status >/dev/null; echo "status: $?"
        fault nonsense; echo "nonsense: $?"
        fault dead-line stock; finger; echo "stock: $?"
        fault none; finger; echo "sound: $?"
        """
    result = subprocess.run([sys.executable, "-m", "laptop.shell"], input=typed, text=True,
                            timeout=600, capture_output=True,
                            env=os.environ | {"PYTHONPATH": str(ROOT / "tests")})
    assert result.returncode == 0, result.stderr
    assert re.findall(r"^(\w+): (\d)$", result.stdout, re.MULTILINE) == [
        ("status", "0"), ("nonsense", "1"), ("stock", "1"), ("sound", "0")], result.stdout


@pytest.mark.parametrize("release, headers, refused", [
    ("5.15", "kernel.h cleanup.h", True), ("6.2", "kernel.h", True),
    ("6.1", "kernel.h cleanup.h", False), ("7.3", "kernel.h cleanup.h", False)])
def test_a_kernel_that_is_too_old_is_named(tmp_path, release, headers, refused):
    (tmp_path / "include/linux").mkdir(parents=True)
    for name in headers.split():
        (tmp_path / "include/linux" / name).touch()
    version, patchlevel = release.split(".")
    result = subprocess.run(
        ["make", "-f", ROOT / "Kbuild", "--eval=nothing:", f"srctree={tmp_path}",
         f"VERSION={version}", f"PATCHLEVEL={patchlevel}", f"KERNELRELEASE={release}"],
        capture_output=True, text=True)
    assert (result.returncode != 0, f"Linux {release} is too old" in result.stderr) == (
        refused, refused)
