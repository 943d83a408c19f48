# SPDX-License-Identifier: GPL-2.0
"""The guests' root file systems: a few of Debian 12's programs, our own, and the modules."""

import functools
import lzma
import re
import shutil
import stat
from collections.abc import Iterator, Mapping
from pathlib import Path

from . import archive, kernels, modules
from .host import BUILD, CACHE, ROOT, digest, run, stale

AGENT = ROOT / "tests/agent"
KERNEL_MODULES = """i2c-hid-acpi hid-multitouch hid-generic evdev hid-rmi hid-elan wacom
    hid-alps hid-sensor-hub hid-sensor-accel-3d i2c-dev brd""".split()
PACKAGES = ("busybox-static", "coreutils", "kmod", "libinput-tools", "udev")
PROGRAMS = ["/bin/kmod", "/bin/udevadm", "/usr/bin/libinput", "/usr/bin/stdbuf",
            "/usr/libexec/coreutils/libstdbuf.so", "/usr/libexec/libinput/libinput-debug-events",
            "/usr/libexec/libinput/libinput-list-devices"]
UDEV_RULES = ["50-udev-default", "60-input-id", "80-drivers"]
LINKS = {"lib/systemd/systemd-udevd": "/bin/udevadm",
         **{f"sbin/{name}": "/bin/kmod" for name in ("modprobe", "insmod", "rmmod", "modinfo")}}

# A file to copy, or the target of a symbolic link.
Entries = Mapping[str, Path | str]


def cpio(entries: Entries) -> Iterator[bytes]:
    """A "newc" archive. Unlike cpio(1), this needs no staging tree, nor root for /dev/console."""
    def record(name: str, mode: int, data: bytes = b"", node: tuple[int, int] = (0, 0)) -> bytes:
        fields = (0, mode, 0, 0, 1, 0, len(data), 0, 0, *node, len(name) + 1, 0)
        head = ("070701" + "".join(f"{n:08x}" for n in fields) + name + "\0").encode()
        return head + bytes(-len(head) % 4) + data + bytes(-len(data) % 4)

    folders = {str(parent) for name in entries for parent in Path(name).parents} - {"."}
    for name in sorted(folders | {"dev", "proc", "sys", "run", "tmp", "etc"}):
        yield record(name, stat.S_IFDIR | 0o755)
    yield record("dev/console", stat.S_IFCHR | 0o600, node=(5, 1))
    for name, source in entries.items():
        if isinstance(source, Path):
            yield record(name, source.stat().st_mode, source.read_bytes())
        else:
            yield record(name, stat.S_IFLNK | 0o777, source.encode())
    yield record("TRAILER!!!", 0)


def pack(archive: Path, entries: Entries) -> Path:
    version = digest(*(f"{name} {source.stat().st_mtime_ns if isinstance(source, Path) else source}"
                       for name, source in entries.items()))
    with stale(archive, version) as needed:
        if needed:
            # A guest may be reading the old one.
            partial = archive.with_suffix(".partial")
            with partial.open("wb") as out:
                out.writelines(cpio(entries))
            partial.replace(archive)
    return archive


def userland() -> Path:
    tree = CACHE / "userland"
    with stale(tree, digest(*PACKAGES)) as needed:
        if needed:
            wanted = [name for name in archive.DEBIAN_12.closure(*PACKAGES)
                      if not re.match("(lib)?(python|perl)", name)]
            archive.DEBIAN_12.unpack(tree, wanted, "the guests' programs")
    return tree


def busybox() -> dict[str, Path | str]:
    return {"bin/busybox": userland() / "bin/busybox", "bin/sh": "/bin/busybox"}


def debian_programs() -> dict[str, Path | str]:
    tree = userland()
    loader, libraries = archive.loader(tree)
    files = [tree / name[1:] for name in PROGRAMS]
    for program in list(files):
        listed = run(loader, "--inhibit-cache", "--library-path", libraries, "--list", program)
        files += map(Path, re.findall(r"=> (/.*) \(0x", listed))
    files += [*(tree / f"lib/udev/rules.d/{name}.rules" for name in UDEV_RULES),
              *tree.glob("usr/share/libinput/*.quirks")]
    return {**{str(path.relative_to(tree)): path for path in sorted(files)},
            f"lib64/{archive.LOADER}": loader, **LINKS, **busybox()}


def hidi2cctl() -> Path:
    """Static, since the guest's C library is not the host's."""
    program = BUILD / "guest/hidi2cctl"
    with stale(program):
        run("make", "-s", f"TOOL={program}", "LDFLAGS=-static -s", "hidi2cctl", cwd=ROOT)
    return program


def own_program(name: str, cross: str = "") -> Path:
    program, source = BUILD / (Path(cross).name + name), AGENT / f"{name}.c"
    with stale(program, digest(source)) as needed:
        if needed:
            run(f"{cross}gcc", "-static", "-pthread", "-s", "-O2", "-Wall", "-Wextra", "-Werror",
                "-o", program, source)
    return program


def kernel_modules(kernel: kernels.Kernel, names: list[str]) -> list[Path]:
    """Those named that the kernel has, and all that they need."""
    folder = CACHE / f"{kernel.name}-modules"
    with stale(folder, digest(kernel.version, *names)) as needed:
        if needed:
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            available = {path.name.split(".")[0].replace("_", "-"): path
                         for pattern in ("*.ko", "*.ko.xz")
                         for path in kernel.modules.rglob(pattern)}
            wanted = [name for name in names if name in available]
            while wanted:
                path = available[wanted.pop().replace("_", "-")]
                copy = folder / path.name.removesuffix(".xz")
                if not copy.exists():
                    data = path.read_bytes()
                    copy.write_bytes(lzma.decompress(data) if path.suffix == ".xz" else data)
                    # Checking the BTF and the signature would take the guest seconds.
                    run(f"{kernel.cross}objcopy", "--remove-section=.BTF", copy)
                    wanted += re.findall(r"[\w-]+", run("modinfo", "-F", "depends", copy))
    return sorted(folder.glob("*.ko"))


def module_tree(kernel: kernels.Kernel, names: list[str] = KERNEL_MODULES) -> dict[str, Path]:
    """/lib/modules, with our modules in extra/."""
    ours = [modules.build(kernel.name, name) for name in ("hidi2c", "hidsim")]
    root = BUILD / kernel.name / "root"
    with stale(root, digest(kernel.version, *names, *ours)) as needed:
        if needed:
            shutil.rmtree(root, ignore_errors=True)
            top = root / "lib/modules" / kernel.release
            for folder, files in (("kernel", kernel_modules(kernel, names)), ("extra", ours)):
                (top / folder).mkdir(parents=True)
                for path in files:
                    run(f"{kernel.cross}objcopy", "--strip-debug", path, top / folder / path.name)
            run("depmod", "-b", root, kernel.release)
        return {str(path.relative_to(root)): path
                for path in sorted(root.rglob("*")) if path.is_file()}


@functools.cache
def for_qemu(kernel_name: str) -> Path:
    entries: dict[str, Path | str] = {
        **debian_programs(), **module_tree(kernels.get(kernel_name)),
        "init": AGENT / "init.sh", "bin/hidi2cctl": hidi2cctl(),
        **{f"bin/{name}": own_program(name) for name in ("agent", "hidraw-load", "player")}}
    return pack(BUILD / kernel_name / "initramfs.cpio", entries)


def for_uml() -> Path:
    return pack(BUILD / "uml/initramfs.cpio",
                {**busybox(), "init": AGENT / "kunit.sh",
                 "hidi2c-kunit.ko": modules.build("uml", "hidi2c-kunit")})
