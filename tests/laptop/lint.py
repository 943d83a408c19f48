# SPDX-License-Identifier: GPL-2.0
"""make lint: checkpatch and sparse on the C, flake8 and mypy on Python, shellcheck on shell."""

import os
import re
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import archive, kernels, modules, packages
from .host import BUILD, CACHE, ROOT, SetupError, run, stale

SPARSE = {"hidi2c": kernels.MAIN, "hidsim": kernels.MAIN, "hidi2c-kunit": "uml"}
# sparse lacks __has_include; the newest kernel has each header that we ask about.
# Nor does it see guard() unlock, so balancing locks is left to lockdep.
# Given only C=2, Debian's headers miss a script, take sparse for unfit, and check nothing.
SPARSE_ARGS = ("KBUILD_CHECKSRC=2", "CF='-D__has_include(header)=1' -Wno-context")


def project_files() -> list[str]:
    """By walking, so that a tree without git is checked too."""
    found = []
    for folder, subfolders, names in os.walk(ROOT):
        subfolders[:] = [name for name in subfolders if name not in (".git", "__pycache__")
                         and not (folder == str(ROOT) and name.startswith("build"))]
        found += [os.path.relpath(f"{folder}/{name}", ROOT) for name in names
                  if not name.endswith(".mod.c")]
    return sorted(found)


def is_shell(name: str) -> bool:
    with (ROOT / name).open("rb") as file:
        return name.endswith(".sh") or bool(re.match(rb"#!.*\b(ba|da)?sh\b", file.readline(80)))


def checkpatch(name: str) -> None:
    run(kernels.source() / "scripts/checkpatch.pl", "--no-tree", "--strict", "--terse", "--quiet",
        "--show-types", "--file", name, cwd=ROOT)


def new_sparse() -> Path:
    """That of Debian 12 and 13 cannot read today's kernel headers."""
    tree = CACHE / "sparse"
    with stale(tree) as needed:
        if needed:
            archive.DEBIAN_14.unpack(tree, ["sparse", "libc6"], "a newer sparse")
            archive.make_runnable(tree)
    return tree / "usr/bin/sparse"


def sparse(module: str) -> None:
    modules.build(SPARSE[module], module)
    output = run(*modules.make_command(kernels.get(SPARSE[module]), module), *SPARSE_ARGS,
                 f"CHECK={new_sparse()}")
    # The kernel's own headers are not ours to mend, but after an error there sparse says no more.
    if findings := [line for line in output.splitlines() if "error:" in line or (
            "warning:" in line and not line.startswith(str(CACHE)))]:
        raise SetupError("\n".join(findings).replace(f"{BUILD}/{SPARSE[module]}/{module}/", ""))


def findings_of(check: Callable[[str], object], argument: str) -> str:
    try:
        check(argument)
    except SetupError as error:
        return str(error).partition(" failed:\n")[2] or str(error)
    return ""


def main() -> int:
    packages.require(packages.LINT)
    kernels.source()
    files = project_files()
    python = [name for name in files if name.endswith(".py")]
    typed = [name for name in python if not re.match("test_|conftest", Path(name).name)]
    checks: dict[str, tuple[Callable[[str], object], list[str]]] = {
        "checkpatch": (checkpatch, [name for name in files if name.endswith((".c", ".h"))]),
        "sparse": (sparse, list(SPARSE)),
        "hidi2cctl": (lambda goal: run("make", "-s", goal, cwd=ROOT), ["lint-tool"]),
        "flake8": (lambda tool: run(sys.executable, "-m", tool, *python, cwd=ROOT), ["flake8"]),
        "mypy": (lambda tool: run(sys.executable, "-m", tool, *typed, cwd=ROOT), ["mypy"]),
        "shellcheck": (lambda name: run("shellcheck", "-x", "-f", "gcc", name, cwd=ROOT),
                       list(filter(is_shell, files))),
    }
    status = 0
    for name, (check, arguments) in checks.items():
        if sys.argv[1:] and name not in sys.argv[1:]:
            continue
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            findings = list(filter(None, pool.map(findings_of, [check] * len(arguments),
                                                  arguments)))
        print(*map(str.rstrip, findings), f"{name}: {'FAILED' if findings else 'clean'}",
              sep="\n", flush=True)
        status |= bool(findings)
    return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except SetupError as failure:
        sys.exit(str(failure))
