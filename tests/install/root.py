# SPDX-License-Identifier: GPL-2.0
"""A small Debian 12 root, made once with debootstrap and kept in the cache."""

import re
import shutil
from pathlib import Path

from laptop import kernels
from laptop.host import CACHE, SetupError, digest, run, stale

SUITE = "bookworm"
PACKAGES = """udev kmod dkms initramfs-tools busybox zstd dracut-core openssl mokutil sudo git
    build-essential debhelper dh-dkms lintian"""
# Leaving out the modules of other hardware makes depmod and mkinitramfs several times faster.
MODULES = """hid hid-generic hid-multitouch i2c-hid* drm evdev virtio virtio_ring virtio_pci*
    9p 9pnet 9pnet_virtio netfs fscache efivarfs"""

# The 6.1 kernel is installed. The 6.12 one waits in /srv, to arrive as a new kernel.
RECIPE = """
export DEBIAN_FRONTEND=noninteractive
apt-get update
apt-get install -y {packages}
printf '%s\\n' 9p 9pnet_virtio virtio_pci >>/etc/initramfs-tools/modules
echo RESUME=none >/etc/initramfs-tools/conf.d/resume
apt-get install -y linux-image-{old} linux-headers-{old}
apt-get clean
apt-get install -y --download-only linux-image-{new} linux-headers-{new}
mv /var/cache/apt/archives/*.deb /srv
useradd -m -s /bin/bash user
echo 'user ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/user
echo 'Defaults !fqdn' >>/etc/sudoers.d/user
"""


def release(kernel: str) -> str:
    return kernels.get(kernel).release


def mirrors() -> list[tuple[str, str]]:
    """The host's own sources of Debian 12: (address, suite), the main one first."""
    lines = run("apt-get", "indextargets", "--format", "$(REPO_URI) $(CODENAME) $(ORIGIN)")
    sources: list[tuple[str, str]] = re.findall(rf"^(\S+) ({SUITE}\S*) Debian$", lines, re.M)
    found = sorted(set(sources), key=lambda source: source[1])
    if not found or found[0][1] != SUITE:
        raise SetupError("apt knows no mirror of Debian 12. Run apt-get update.")
    return found


def configure(tree: Path) -> None:
    (tree / "etc/apt/sources.list").write_text(
        "".join(f"deb {address} {suite} main\n" for address, suite in mirrors()))
    (tree / "etc/apt/apt.conf.d/test").write_text(
        'APT::Install-Recommends "0";\n' +
        run("apt-config", "dump", "Acquire::http", "Acquire::https", "Acquire::Check-Valid-Until"))
    (tree / "etc/dpkg/dpkg.cfg.d/test").write_text(
        "force-unsafe-io\npath-exclude=*/modules/*/kernel/*.ko*\n" +
        "".join(f"path-include=*/modules/*/kernel/*/{name}.ko*\n" for name in MODULES.split()))


def get() -> Path:
    tree = CACHE / "debian-root"
    recipe = RECIPE.format(packages=" ".join(PACKAGES.split()), old=release("6.1"),
                           new=release("6.12"))
    with stale(tree, digest(recipe, MODULES)) as needed:
        if needed:
            shutil.rmtree(tree, ignore_errors=True)
            private = ("unshare", "--mount", "--pid", "--fork", "--kill-child")
            run(*private, "debootstrap", "--variant=minbase", SUITE, tree, mirrors()[0][0],
                progress="Making a Debian root (once)")
            configure(tree)
            run(*private, "chroot", tree, "sh", "-ec", f"mount -t proc proc /proc{recipe}",
                progress="Installing DKMS and a kernel in that root (once)")
    return tree
