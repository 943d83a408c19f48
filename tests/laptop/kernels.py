# SPDX-License-Identifier: GPL-2.0
"""The guest kernels, fetched or built into the cache on first use."""

import functools
import os
import re
import shutil
import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .archive import BACKPORTS, DEBIAN_12, Archive, make_runnable
from .host import CACHE, JOBS, ROOT, SetupError, check_folders, digest, run, stale

MAIN = "newest"
# The archive, and how the names of the metapackages end.
DEBIAN = {MAIN: (BACKPORTS, "amd64"), "6.12": (DEBIAN_12, "6.12-amd64"),
          "6.1": (DEBIAN_12, "amd64")}
SELF_BUILT = ("checked", "uml")
# For tests/tree, by Debian's architecture: the archive, the flavour, and the compiler's target.
FOREIGN = {"arm64": (BACKPORTS, "arm64", "aarch64-linux-gnu"),
           "armhf": (DEBIAN_12, "armmp", "arm-linux-gnueabihf")}
STOCK_SOURCE = "drivers/hid/i2c-hid"


@dataclass(frozen=True)
class Kernel:
    name: str
    release: str
    image: Path
    modules: Path  # holds its *.ko or *.ko.xz, at any depth
    make: tuple[str, ...]  # the command that builds in its tree, with its compiler
    version: str  # changes whenever the kernel does
    cross: str = ""  # what comes before "gcc" or "objcopy", if the host's will not do


def extract_vmlinux(bzimage: Path, vmlinux: Path) -> None:
    """QEMU boots the bare ELF through PVH, which saves seconds of emulated decompression."""
    data = bzimage.read_bytes()
    offset, length = struct.unpack_from("<II", data, 0x248)
    start = (data[0x1f1] + 1) * 512 + offset
    payload = data[start:start + length - 4]
    with vmlinux.open("wb") as out:
        subprocess.run(["xz" if payload.startswith(b"\xfd7zXZ") else "zstd", "-dc"],
                       input=payload, stdout=out, check=True)


def make_in(headers: Path, tools: Path, *arguments: str) -> tuple[str, ...]:
    return ("env", f"PATH={tools}/usr/bin:{os.environ['PATH']}", "make", JOBS, "-C", str(headers),
            *arguments)


def unpack_headers(archive: Archive, tree: Path, headers: str, *more: str) -> None:
    """With their compiler and build scripts, all made to work from `tree`."""
    archive.unpack(tree, sorted({*archive.closure(headers), *more}), f"the {tree.name} kernel")
    make_runnable(tree)
    for makefile in tree.glob("usr/src/*-amd64/Makefile"):
        makefile.write_text(makefile.read_text().replace("/usr/src/", f"{tree}/usr/src/"))


def choose(named: str, offered: set[str]) -> tuple[str, str]:
    """The image and headers of the release that a metapackage names, or else of the newest like it.

    For days after an upload, the named headers are gone and the new image is not yet signed.
    """
    alike = re.compile("linux-headers-" + re.sub(r"\d+", r"\\d+", re.escape(named)))
    others = [name.removeprefix("linux-headers-") for name in offered
              if alike.fullmatch(name) and series(name) == series(named)]
    for release in (named, *sorted(others, key=numbers, reverse=True)):
        for image in (f"linux-image-{release}", f"linux-image-{release}-unsigned"):
            if {image, f"linux-headers-{release}"} <= offered:
                return image, f"linux-headers-{release}"
    raise SetupError(f"Debian's archive has no kernel like {named} with its headers. It may be "
                     "between two uploads; try again later.")


def packages_of(archive: Archive, flavour: str) -> tuple[str, str]:
    named, = (name.removeprefix("linux-headers-")
              for name in archive.depends(f"linux-headers-{flavour}")
              if name.startswith("linux-headers-"))
    return choose(named, set(archive.search("^linux-(image|headers)-")))


def make_with_headers(tree: Path) -> tuple[str, ...]:
    return make_in(next(tree.glob("usr/src/*-amd64")), tree, "CONFIG_DEBUG_INFO_BTF_MODULES=")


def release_of(tree: Path) -> str:
    return next(tree.glob("usr/src/*-amd64")).name.removeprefix("linux-headers-")


def modules_in(tree: Path, release: str) -> Path:
    return next(path for lib in ("lib", "usr/lib")
                if (path := tree / lib / "modules" / release / "kernel").exists())


def debian(name: str) -> Kernel:
    archive, flavour = DEBIAN[name]
    tree = CACHE / name
    with stale(tree, archive.suites[-1]) as needed:
        if needed:
            image, headers = packages_of(archive, flavour)
            unpack_headers(archive, tree, headers, *(
                package for package in archive.closure(image) if package.startswith("linux-")))
            extract_vmlinux(next(path for path in tree.glob("**/vmlinuz*") if path.is_file()),
                            tree / "vmlinux")
    release = release_of(tree)
    return Kernel(name, release, tree / "vmlinux", modules_in(tree, release),
                  make_with_headers(tree), release)


def emulate_modpost(archive: Archive, tree: Path, kbuild: Path) -> None:
    """The host's has 64-bit pointers in its idea of a 32-bit module's device tables."""
    archive.unpack(tree, [kbuild.name, "libc6"], "the kernel's own modpost")
    real = tree / "usr/lib" / kbuild.name / "scripts/mod/modpost.real-lsb-32"
    script = f'#!/bin/sh\nexec qemu-arm -L {tree} {real} "$@"\n'
    (kbuild / "scripts/mod/modpost").write_text(script)


def foreign(name: str) -> Kernel:
    """A kernel and busybox of another architecture, with build tools that run on the host."""
    native, flavour, target = FOREIGN[name]
    archive, tree = Archive(native.suites, name), CACHE / name
    tools = tree / "tools"
    with stale(tree, archive.suites[-1]) as needed:
        if needed:
            found = [package.partition("=")
                     for package in archive.closure(*packages_of(archive, flavour))]
            kbuild, = (package for package, *_ in found if package.startswith("linux-kbuild-"))
            gcc, = (f"gcc-{match[1]}" for package, *_ in found
                    if (match := re.fullmatch(rf"gcc-(\d+)(-{target})?", package)))
            archive.unpack(tree, ["busybox-static", *(
                "".join(package) for package in found
                if package[0].startswith("linux-") and package[0] != kbuild)], f"the {name} kernel")
            native.unpack(tools, native.closure(f"{gcc}-{target}", f"libc6-dev-{name}-cross",
                                                kbuild), f"the compiler for {name}")
            make_runnable(tools)
            (tools / f"usr/bin/{target}-gcc").symlink_to(f"{target}-{gcc}")
            (tree / "usr/lib").mkdir(exist_ok=True)
            (tree / "usr/lib" / kbuild).symlink_to(tools / "usr/lib" / kbuild)
            if name == "armhf":
                emulate_modpost(archive, tree / "own-tools", tools / "usr/lib" / kbuild)
            makefile, = tree.glob(f"usr/src/*-{flavour}/Makefile")
            makefile.write_text(makefile.read_text().replace("/usr/src/", f"{tree}/usr/src/"))
    headers, = tree.glob(f"usr/src/*-{flavour}")
    release = headers.name.removeprefix("linux-headers-")
    image = next(path for pattern in ("boot/vmlinuz*", "usr/lib/modules/*/vmlinuz")
                 for path in tree.glob(pattern) if path.is_file())
    make = make_in(headers, tools, f"CROSS_COMPILE={target}-", "CONFIG_DEBUG_INFO_BTF_MODULES=")
    return Kernel(name, release, image, modules_in(tree, release), make, release,
                  f"{tools}/usr/bin/{target}-")


def numbers(release: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", release)))


def series(release: str) -> tuple[int, ...]:
    """(6, 12) of 6.12.121+deb12-amd64."""
    return numbers(release)[:2]


@functools.cache
def source() -> Path:
    """The newest kernel's source, without the stock driver: hidi2c is a clean-room work."""
    tree = CACHE / "source"
    with stale(tree) as needed:
        if needed:
            package = CACHE / "source-package"
            BACKPORTS.unpack(package, [name for name in BACKPORTS.closure("linux-source")
                                       if name.startswith("linux-source-")], "the kernel's source")
            shutil.rmtree(tree, ignore_errors=True)
            tree.mkdir()
            run("tar", "-C", tree, "--strip-components=1", f"--exclude={STOCK_SOURCE}", "-I",
                "xz -T0", "-xf", next(package.glob("usr/src/linux-source-*.tar.xz")),
                progress="Unpacking the kernel's source")
            shutil.rmtree(package)
            (tree / STOCK_SOURCE).mkdir(exist_ok=True)
            (tree / STOCK_SOURCE / "Kconfig").write_text("")
    return tree


def configure(make: tuple[str, ...], tree: Path, config: str) -> None:
    tree.mkdir(exist_ok=True)
    (tree / "wanted.config").write_text(config)
    run(*make, f"KCONFIG_ALLCONFIG={tree}/wanted.config", "allnoconfig")


def fragments(*names: str) -> str:
    return "".join((ROOT / f"tests/kernels/{name}.config").read_text() for name in names)


def self_built(name: str) -> Kernel:
    tree, tools = CACHE / name, CACHE / get(MAIN).name
    # UML is a program of the host, so it takes the host's compiler and C library.
    target = ("ARCH=um",) if name == "uml" else (
        "ARCH=x86_64", "CROSS_COMPILE=x86_64-linux-gnu-",
        f"CC={next(tools.glob('usr/bin/x86_64-linux-gnu-gcc-[0-9]*')).name}")
    config = fragments("common", name)
    with stale(tree, digest(config, source() / "Makefile")) as needed:
        if needed:
            make = make_in(source(), tools, f"O={tree}", *target)
            configure(make, tree, config)
            run(*make, progress=f"Building the {name} kernel (once; 3 to 8 minutes)")
    release = (tree / "include/config/kernel.release").read_text().strip()
    return Kernel(name, release, tree / ("linux" if name == "uml" else "arch/x86/boot/bzImage"),
                  tree / "drivers", make_in(tree, tools, *target), digest(release, config))


@functools.cache
def get(name: str) -> Kernel:
    check_folders()
    if name in DEBIAN:
        return debian(name)
    if name in FOREIGN:
        return foreign(name)
    if name in SELF_BUILT:
        return self_built(name)
    raise SetupError(f"No kernel {name!r}; there are {', '.join([*DEBIAN, *SELF_BUILT])}.")
