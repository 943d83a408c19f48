# SPDX-License-Identifier: GPL-2.0
"""make warnings: the driver builds in silence, for each kernel and with each compiler."""

import re
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from . import kernels, modules, packages
from .archive import BACKPORTS, make_runnable
from .host import BUILD, CACHE, SetupError, digest, run, stale

TRACING = "CONFIG_FTRACE=y\nCONFIG_ENABLE_DEFAULT_TRACERS=y\n"


def previous_headers() -> Path | None:
    """Those of the last series before the newest, if the backports still have any."""
    newest = kernels.get(kernels.MAIN).release
    tree = CACHE / "previous"
    with stale(tree, newest) as needed:
        if needed:
            found = [name for name in BACKPORTS.search(r"^linux-headers-[0-9.]+\+deb[0-9]+-amd64$")
                     if (6, 12) < kernels.series(name) < kernels.series(newest)]
            if not found:
                return None
            kernels.unpack_headers(BACKPORTS, tree, max(found, key=kernels.numbers))
    return tree


def for_clang() -> tuple[str, ...]:
    """The command that builds in the newest source, as clang configures it."""
    tools, tree = CACHE / "llvm", CACHE / "clang"
    with stale(tools) as needed:
        if needed:
            BACKPORTS.unpack(tools, [name for name in BACKPORTS.closure("clang", "lld", "llvm")
                                     if not re.match("(lib)?(python|perl)", name)], "clang")
            make_runnable(tools)
    target = ("LLVM=1", "HOSTCC=gcc", "HOSTLD=ld", "HOSTAR=ar")
    config = kernels.fragments("common", "checked") + TRACING
    with stale(tree, digest(config, kernels.source() / "Makefile")) as needed:
        if needed:
            make = kernels.make_in(kernels.source(), tools, f"O={tree}", *target)
            kernels.configure(make, tree, config)
            run(*make, "modules_prepare", progress="Configuring a kernel for clang (once)")
    return kernels.make_in(tree, tools, *target)


def build(name: str, make: tuple[str, ...], goal: str) -> None:
    """From nothing, so that no warning is missed for an object that is up to date."""
    copy = BUILD / name / "hidi2c"
    shutil.rmtree(copy, ignore_errors=True)
    modules.copy_sources(modules.DRIVER, copy)
    output = run(*make, "-s", f"M={copy}", "W=1", goal)
    if modules.WARNING.search(output):
        raise SetupError(output)


def main() -> int:
    packages.require(packages.TEST)
    builds: dict[str, Callable[[], object]] = {
        kernels.get(name).release: partial(modules.build, name, "hidi2c")
        for name in kernels.DEBIAN}
    if tree := previous_headers():
        builds[kernels.release_of(tree)] = partial(build, "previous",
                                                   kernels.make_with_headers(tree), "modules")
    else:
        print("Debian's backports have no series before the newest.")
    # That kernel is not built, so there is nothing to link a module against.
    builds["clang"] = partial(build, "clang", for_clang(), "hidi2c.o")
    status = 0
    for name, check in builds.items():
        try:
            check()
            print(f"{name}: no warning", flush=True)
        except SetupError as error:
            print(error, f"{name}: FAILED", sep="\n", flush=True)
            status = 1
    return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except SetupError as failure:
        sys.exit(str(failure))
