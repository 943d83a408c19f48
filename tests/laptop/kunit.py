# SPDX-License-Identifier: GPL-2.0
"""Run tests/kunit under User-Mode Linux, and read its KTAP output."""

import os
import re
import signal
import subprocess
import tempfile
from dataclasses import dataclass

from . import initramfs, kernels

LIMIT_SECONDS = 300
DONE = "kunit.sh: done"
KERNEL_ARGS = ("mem=512M console=tty con=null con0=null,fd:1 time-travel=inf-cpu loglevel=8 "
               "printk.time=0 printk.devkmsg=on panic=-1 kunit.enable=1 kunit.autorun=1")
RESULT = re.compile(r"( *)(ok|not ok) \d+ (?:- )?(.*?)(?: # SKIP ?(.*))?")
SUBTEST = re.compile(r" +# Subtest: (.*)")


@dataclass(frozen=True)
class Case:
    name: str  # suite.case, or suite.case.parameter
    ok: bool
    skipped: str | None  # the reason
    log: str


def boot(*args: str) -> str:
    """The console output of one run."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as console:
        uml = subprocess.Popen(
            [kernels.get("uml").image, f"initrd={initramfs.for_uml()}", f"uml_dir={folder}",
             *KERNEL_ARGS.split(), *args], stdin=subprocess.DEVNULL, stdout=console,
            stderr=console, start_new_session=True)
        try:
            uml.wait(LIMIT_SECONDS)
        except subprocess.TimeoutExpired:
            console.write(f"\nStopped after {LIMIT_SECONDS} s\n".encode())
        finally:
            if uml.poll() is None:
                os.killpg(uml.pid, signal.SIGKILL)
                uml.wait()
        console.seek(0)
        return console.read().decode(errors="replace").replace("\r", "")


def parse(output: str) -> list[Case]:
    """The innermost results, and any group that failed although none of its members did."""
    cases: list[Case] = []
    groups: list[tuple[str, int]] = []  # name, and the index of its first case
    log: list[str] = []
    for line in output.splitlines():
        log.append(line)
        if subtest := SUBTEST.fullmatch(line):
            groups.append((subtest[1], len(cases)))
        elif result := RESULT.fullmatch(line):
            indent, verdict, name, skipped = result.groups()
            members = cases[groups.pop()[1]:] if len(groups) > len(indent) // 4 else []
            if not members or verdict != "ok" and all(case.ok for case in members):
                cases.append(Case(".".join([*(group for group, _ in groups), name]),
                                  verdict == "ok", skipped, "\n".join(log)))
            log = []
    return cases
