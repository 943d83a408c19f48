# SPDX-License-Identifier: GPL-2.0
"""Two Debian 13 roots, made once and kept in the cache: a bare one, and a laptop's."""

import re
import shutil
from pathlib import Path

from laptop import archive, kernels
from laptop.host import CACHE, ROOT, digest, run, stale

SUITE, BACKPORTS = archive.BACKPORTS.suites
PRIVATE = ("unshare", "--mount", "--pid", "--fork", "--kill-child")
# The kernel that is installed, which is Debian 13's own, and the one that an update brings.
OLD, NEW = "old", "new"

BARE = """
apt-get update
apt-get install -y make sudo
useradd -m -s /bin/bash user
echo 'user ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/user
echo 'Defaults !fqdn' >>/etc/sudoers.d/user
apt-get clean
"""

PACKAGES = """udev kmod initramfs-tools busybox zstd dracut-core openssl mokutil git ccache
    build-essential debhelper dh-dkms lintian makepkg pacman-package-manager libarchive-tools
    fakeroot rpm"""
# Leaving out the modules of other hardware makes depmod and mkinitramfs several times faster.
MODULES = """hid hid-generic hid-multitouch i2c-hid* drm evdev virtio virtio_ring virtio_pci*
    9p 9pnet 9pnet_virtio netfs fscache efivarfs intel-lpss* gpio-amdpt"""
# The update waits in apt's cache. Through ccache, the tests compile each source file once.
LAPTOP = """
apt-get install -y {packages}
printf '%s\\n' 9p 9pnet_virtio virtio_pci >>/etc/initramfs-tools/modules
printf '%s\\n' RESUME=none COMPRESSLEVEL=1 >/etc/initramfs-tools/conf.d/test
apt-get install -y linux-image-amd64 {advised}
apt-get clean
echo 'deb {mirror} {backports} main' >>/etc/apt/sources.list
printf '%s\\n' 'Package: src:linux src:linux-signed-amd64 src:linux-base' \\
    'Pin: release n={backports}' 'Pin-Priority: 500' >/etc/apt/preferences.d/kernel
apt-get update
apt-get full-upgrade -y --download-only
ln -s /usr/bin/ccache /usr/local/bin/$(basename /usr/bin/x86_64-linux-gnu-gcc-[0-9]*)
printf '%s\\n' cache_dir=/var/cache/ccache max_size=500M umask=0 >/etc/ccache.conf
"""


def advised() -> str:
    """The packages that the manual tells a user of Debian to install."""
    manual = (ROOT / "Documentation/install.md").read_text()
    return str(re.findall(r"\| Debian \| `sudo apt install (.*?)`", manual)[0])


def chroot(tree: Path, script: str, progress: str) -> None:
    run(*PRIVATE, "chroot", tree, "env", "DEBIAN_FRONTEND=noninteractive", "sh", "-ec",
        f"mount -t proc proc /proc{script}", progress=progress)


def bare() -> Path:
    """The least that debootstrap installs, with make, and a user who may use sudo."""
    tree = CACHE / f"{SUITE}-bare"
    with stale(tree, digest(BARE)) as needed:
        if needed:
            shutil.rmtree(tree, ignore_errors=True)
            (tree / "etc/dpkg/dpkg.cfg.d").mkdir(parents=True)
            (tree / "etc/dpkg/dpkg.cfg.d/test").write_text("force-unsafe-io\n")
            run(*PRIVATE, "debootstrap", "--variant=minbase", SUITE, tree, archive.mirror(SUITE),
                progress="Making a Debian 13 root (once)")
            (tree / "etc/apt/apt.conf.d/test").write_text(
                'APT::Install-Recommends "0";\n' + run("apt-config", "dump", "Acquire::http",
                                                       "Acquire::https"))
            chroot(tree, BARE, "Installing make and sudo in that root (once)")
    return tree


def laptop() -> Path:
    tree = CACHE / f"{SUITE}-laptop"
    recipe = LAPTOP.format(packages=" ".join(PACKAGES.split()), advised=advised(),
                           mirror=archive.mirror(BACKPORTS), backports=BACKPORTS)
    with stale(tree, digest(BARE, recipe, MODULES, kernels.get(kernels.MAIN).release)) as needed:
        if needed:
            shutil.rmtree(tree, ignore_errors=True)
            run("cp", "-a", bare(), tree)
            (tree / "etc/dpkg/dpkg.cfg.d/modules").write_text(
                "path-exclude=*/modules/*/kernel/*.ko*\n" + "".join(
                    f"path-include=*/modules/*/kernel/*/{name}.ko*\n" for name in MODULES.split()))
            chroot(tree, recipe, "Installing DKMS, a kernel and packaging tools in a copy (once)")
    return tree


def release(kernel: str) -> str:
    if kernel == NEW:
        return kernels.get(kernels.MAIN).release
    return next(laptop().glob("boot/vmlinuz-*")).name.removeprefix("vmlinuz-")


def image(kernel: str) -> Path:
    if kernel == NEW:
        return kernels.get(kernels.MAIN).image
    vmlinux = CACHE / f"{SUITE}-vmlinux"
    with stale(vmlinux, release(OLD)) as needed:
        if needed:
            kernels.extract_vmlinux(laptop() / f"boot/vmlinuz-{release(OLD)}", vmlinux)
    return vmlinux
