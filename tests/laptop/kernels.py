# SPDX-License-Identifier: GPL-2.0
"""The four guest kernels, fetched or built into the cache on first use."""

import functools
import shutil
import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

from . import packages
from .host import CACHE, JOBS, ROOT, SetupError, digest, run, stale

DEBIAN = {"6.1": "amd64", "6.12": "6.12-amd64"}
SELF_BUILT = {"checked": "x86_64", "uml": "um"}
SOURCE = "linux-source-6.12"
STOCK_SOURCE = "drivers/hid/i2c-hid"


@dataclass(frozen=True)
class Kernel:
    name: str
    release: str
    image: Path
    headers: Path  # for make -C
    modules: Path  # holds its *.ko or *.ko.xz, at any depth
    make_args: tuple[str, ...]
    version: str  # changes whenever the kernel does


def extract_vmlinux(bzimage: Path, vmlinux: Path) -> None:
    """QEMU boots the bare ELF through PVH, which saves seconds of emulated decompression."""
    data = bzimage.read_bytes()
    offset, length = struct.unpack_from("<II", data, 0x248)
    start = (data[0x1f1] + 1) * 512 + offset
    payload = data[start:start + length - 4]
    with vmlinux.open("wb") as out:
        subprocess.run(["xz" if payload.startswith(b"\xfd7zXZ") else "zstd", "-dc"],
                       input=payload, stdout=out, check=True)


def relocate_headers(tree: Path) -> None:
    """Debian's headers name their other parts by absolute path."""
    for makefile in tree.glob("usr/src/*-amd64/Makefile"):
        makefile.write_text(makefile.read_text().replace("/usr/src/", f"{tree}/usr/src/"))
    for link in tree.glob("usr/src/*/*"):
        if link.is_symlink() and (target := link.readlink()).is_absolute():
            link.unlink()
            link.symlink_to(tree / target.relative_to("/"))


def debian(name: str) -> Kernel:
    tree = CACHE / name
    with stale(tree) as needed:
        if needed:
            shutil.rmtree(tree, ignore_errors=True)
            packages.unpack(tree, DEBIAN[name])
            relocate_headers(tree)
            extract_vmlinux(next(tree.glob("boot/vmlinuz-*")), tree / "vmlinux")
    release = next(tree.glob("boot/vmlinuz-*")).name.removeprefix("vmlinuz-")
    modules = next(path for lib in ("lib", "usr/lib")
                   if (path := tree / lib / "modules" / release / "kernel").exists())
    return Kernel(name, release, tree / "vmlinux", tree / f"usr/src/linux-headers-{release}",
                  modules, ("CONFIG_DEBUG_INFO_BTF_MODULES=",), release)


def source() -> Path:
    """The kernel's source, without the stock driver: hidi2c is a clean-room work."""
    tree = CACHE / SOURCE
    with stale(tree) as needed:
        if needed:
            package = CACHE / "source-package"
            packages.unpack(package, None, SOURCE)
            run("tar", "-C", CACHE, f"--exclude={STOCK_SOURCE}", "-I", "xz -T0", "-xf",
                package / f"usr/src/{SOURCE}.tar.xz", progress="Unpacking the kernel source")
            shutil.rmtree(package)
            (tree / STOCK_SOURCE).mkdir(exist_ok=True)
            (tree / STOCK_SOURCE / "Kconfig").write_text("")
    return tree.resolve()


def self_built(name: str) -> Kernel:
    tree = CACHE / name
    config = "".join((ROOT / f"tests/kernels/{part}.config").read_text()
                     for part in ("common", name))
    arch = f"ARCH={SELF_BUILT[name]}"
    with stale(tree, digest(config)) as needed:
        if needed:
            tree.mkdir(exist_ok=True)
            (tree / "wanted.config").write_text(config)
            make = ("make", "-C", str(source()), f"O={tree.resolve()}", arch, JOBS)
            run(*make, f"KCONFIG_ALLCONFIG={tree}/wanted.config", "allnoconfig")
            run(*make, progress=f"Building the {name} kernel (once; 3 to 8 minutes)")
    tree = tree.resolve()
    release = (tree / "include/config/kernel.release").read_text().strip()
    return Kernel(name, release, tree / ("linux" if name == "uml" else "arch/x86/boot/bzImage"),
                  tree, tree / "drivers", (arch,), digest(release, config))


@functools.cache
def get(name: str) -> Kernel:
    if name in DEBIAN:
        return debian(name)
    if name in SELF_BUILT:
        return self_built(name)
    raise SetupError(f"No kernel {name!r}; there are {', '.join([*DEBIAN, *SELF_BUILT])}.")
