# SPDX-License-Identifier: GPL-2.0
"""Build the project's modules for a guest kernel, from a copy of the sources."""

import functools
import re
from pathlib import Path

from . import kernels
from .host import BUILD, ROOT, SetupError, digest, run, stale

DRIVER = [".", "life", "hid", "input", "wire", "quirks"]
# Each module's own folder first, then the others whose sources it compiles.
FOLDERS = {
    "hidi2c": DRIVER,
    "hidsim": ["tests/sim"],
    "hidi2c-kunit": ["tests/kunit", *DRIVER, "tests/sim"],
}
# Debian may update its compiler between two kernel uploads, which does no harm.
WARNING = re.compile("warning: (?!the compiler differs)|error:", re.IGNORECASE)


def sources(top: Path, folders: list[str]) -> list[Path]:
    """The source files, relative to `top`."""
    return sorted(path.relative_to(top) for folder in folders
                  for pattern in ("*.[ch]", "Kbuild") for path in (top / folder).glob(pattern)
                  if not path.name.endswith(".mod.c"))


def copy_sources(folders: list[str], copy: Path) -> None:
    """Touch only what changed, so that make builds only that."""
    wanted = sources(ROOT, folders)
    for name in set(sources(copy, folders)) - set(wanted):
        (copy / name).unlink()
    for name in wanted:
        text = (ROOT / name).read_bytes()
        if not (copy / name).exists() or (copy / name).read_bytes() != text:
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            (copy / name).write_bytes(text)


def make_command(kernel: kernels.Kernel, module: str) -> list[str]:
    folder = (BUILD / kernel.name / module / FOLDERS[module][0]).resolve()
    coverage = kernel.name in kernels.SELF_BUILT and module != "hidsim"
    return [*kernel.make, "-s", f"M={folder}", "W=1", "KCFLAGS=-Werror",
            *(["GCOV_PROFILE=y"] if coverage else []), "modules"]


@functools.cache
def build(kernel_name: str, module: str) -> Path:
    """Return the .ko file, up to date. Any warning is an error."""
    kernel = kernels.get(kernel_name)
    folders = FOLDERS[module]
    copy = BUILD / kernel.name / module
    product = copy / folders[0] / f"{module}.ko"
    command = make_command(kernel, module)
    version = digest(kernel.version, *command[2:],
                     *(ROOT / name for name in sources(ROOT, folders)))
    with stale(product, version) as needed:
        if needed:
            copy_sources(folders, copy)
            output = run(*command, progress=f"Building {module}.ko for the {kernel.name} kernel")
            if WARNING.search(output):
                raise SetupError(f"{module}.ko builds with warnings:\n{output}")
    return product
