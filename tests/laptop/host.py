# SPDX-License-Identifier: GPL-2.0
"""Folders, locks and commands on the machine that runs the tests."""

import contextlib
import fcntl
import hashlib
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
CACHE = Path(os.environ.get("HIDI2C_CACHE") or Path.home() / ".cache/hidi2c").resolve()
BUILD = ROOT / (os.environ.get("HIDI2C_BUILD") or "build")
CORES = len(os.sched_getaffinity(0))
JOBS = f"-j{CORES}"
PROGRESS_SECONDS = 15

# depmod and modprobe are not on an ordinary user's path.
os.environ["PATH"] += ":/usr/sbin:/sbin"


class SetupError(Exception):
    """Something could not be fetched or built; the message is for the user."""


def check_folders() -> None:
    for folder, variable in ((BUILD, "HIDI2C_BUILD"), (CACHE, "HIDI2C_CACHE")):
        if re.search(r"[\s:]", str(folder)):
            raise SetupError(f'The kernel cannot build in "{folder}", which has a space or a colon '
                             f"in its path. Name another folder with {variable}=FOLDER.")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def run(*command: str | Path, cwd: Path | None = None, progress: str = "") -> str:
    """Return a command's output. With `progress`, say that first and show signs of life."""
    if progress:
        say(f"{progress} ...")
    # An outer make's variables and job server are not meant for the kernel's make.
    env = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL")}
    start = time.monotonic()
    with subprocess.Popen(command, cwd=cwd, env=env | {"LC_ALL": "C"}, text=True, errors="replace",
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT) as process:
        while True:
            try:
                output = process.communicate(timeout=PROGRESS_SECONDS)[0]
                break
            except subprocess.TimeoutExpired:
                if progress:
                    say(f"  {progress}: {time.monotonic() - start:.0f} s")
    if process.returncode:
        raise SetupError(f"{' '.join(map(str, command))} failed:\n{output[-8000:]}")
    return output


def digest(*parts: str | Path) -> str:
    """A short hash of strings and of the contents of files."""
    total = hashlib.sha256()
    for part in parts:
        total.update(part.read_bytes() if isinstance(part, Path) else part.encode())
        total.update(b"\0")
    return total.hexdigest()[:20]


@contextlib.contextmanager
def stale(product: Path, version: str = "") -> Iterator[bool]:
    """Lock `product` and tell whether it must be made; stamp it if the block succeeds."""
    product.parent.mkdir(parents=True, exist_ok=True)
    stamp = Path(f"{product}.stamp")
    with open(f"{product}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if product.exists() and stamp.exists() and stamp.read_text() == version:
            yield False
            return
        stamp.unlink(missing_ok=True)
        yield True
        stamp.write_text(version)
