# SPDX-License-Identifier: GPL-2.0
"""make lint: checkpatch and sparse on the C, flake8 and mypy on Python, shellcheck on shell."""

import os
import re
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import kernels, modules, packages
from .host import BUILD, ROOT, SetupError, run

SPARSE = {"hidi2c": "checked", "hidsim": "checked", "hidi2c-kunit": "uml"}
# Debian's sparse lacks __has_include; these kernels have each header that compat.h asks about.
# Nor does it see guard() unlock, so balancing locks is left to lockdep.
SPARSE_ARGS = ("C=2", "CF='-D__has_include(header)=1' -Wno-context")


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


def sparse(module: str) -> None:
    modules.build(SPARSE[module], module)
    output = run(*modules.make_command(kernels.get(SPARSE[module]), module), *SPARSE_ARGS)
    # The kernel's own headers are not ours to mend.
    if findings := [line for line in output.splitlines() if not line.startswith(
            str(kernels.source())) and modules.WARNING.search(line)]:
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
