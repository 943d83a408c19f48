# SPDX-License-Identifier: GPL-2.0
"""Debian's archive, through an apt configuration of our own.

Packages are unpacked into the cache and never installed. So the guests and their compilers do not
depend on the host's release, the host's sources stay as they are, and none of this needs root.
"""

import functools
import re
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .host import CACHE, CORES, SetupError, run, stale

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
DEFAULT_MIRROR = "http://deb.debian.org/debian"
RELEASES = "bookworm|trixie|forky|sid|(?:old)*stable|testing|unstable"
LIBRARIES = ("usr/lib/x86_64-linux-gnu", "lib/x86_64-linux-gnu")
LOADER = "ld-linux-x86-64.so.2"


@functools.cache
def mirror(suite: str) -> str:
    """The host's own mirror for a suite, or else Debian's."""
    pocket = "-security" if suite.endswith("-security") else ""
    form = ("--format", "$(REPO_URI) $(RELEASE) $(COMPONENT)")
    # Only lists that have been fetched tell Debian from a vendor that uses its names.
    sources = (run("apt-get", "indextargets", *form, "Origin: Debian") or
               run("apt-get", "indextargets", *form, "--no-release-info"))
    found = re.search(rf"^(?!cdrom:)(\S+) (?:{RELEASES}){pocket} main$", sources, re.MULTILINE)
    return found[1] if found else DEFAULT_MIRROR + pocket


@dataclass(frozen=True)
class Archive:
    suites: tuple[str, ...]  # kernels come from the last
    architecture: str = "amd64"

    @property
    def folder(self) -> Path:
        return CACHE / "apt" / f"{self.suites[-1]}-{self.architecture}"

    def apt(self, tool: str, *arguments: str, cwd: Path | None = None, progress: str = "") -> str:
        return run(tool, "-c", self.folder / "apt.conf", *arguments, cwd=cwd, progress=progress)

    def update(self) -> None:
        """Fetch the lists, once in a run: the archive drops the versions that old ones name."""
        if self in UPDATED:
            return
        sources = "".join(f"deb [signed-by={KEYRING}] {mirror(suite)} {suite} main\n"
                          for suite in self.suites)
        with stale(self.folder):
            for name in ("lists/partial", "archives/partial", "none"):
                (self.folder / name).mkdir(parents=True, exist_ok=True)
            (self.folder / "status").touch()
            (self.folder / "sources.list").write_text(sources)
            (self.folder / "apt.conf").write_text(f"""
                #clear APT::Architectures; #clear APT::Update; #clear APT::Default-Release;
                APT {{ Architecture "{self.architecture}"; Install-Recommends "0";
                       Architectures {{ "{self.architecture}"; }}; Sandbox::User ""; }};
                Acquire {{ Languages "none"; Retries "3"; }};
                Dir {{ Cache "{self.folder}"; Cache::archives "archives";
                       Cache::pkgcache "pkgcache.bin";
                       State "{self.folder}"; State::lists "lists"; State::status "status"; }};
                Dir::Etc {{ SourceList "{self.folder}/sources.list";
                            SourceParts "{self.folder}/none"; Preferences "{self.folder}/unset";
                            PreferencesParts "{self.folder}/none"; }};\n""")
            self.apt("apt-get", "update", "--error-on=any",
                     progress=f"Reading the lists of Debian's {self.suites[-1]}")
        UPDATED.add(self)

    def search(self, pattern: str) -> list[str]:
        self.update()
        lines = self.apt("apt-cache", "search", "--names-only", pattern).splitlines()
        return [line.split()[0] for line in lines]

    def depends(self, name: str) -> list[str]:
        """What a package names, whether or not the archive has that."""
        self.update()
        return re.findall(r"Depends: <?([^\s>]+)",
                          self.apt("apt-cache", "-t", self.suites[-1], "depends", name))

    def closure(self, *names: str) -> list[str]:
        """These packages and all that they depend on, each as NAME=VERSION."""
        self.update()
        plan = self.apt("apt-get", "--simulate", "-t", self.suites[-1], "install", *names)
        return [f"{name}={version}"
                for name, version in re.findall(r"^Inst (\S+) \((\S+)", plan, re.MULTILINE)]

    def unpack(self, tree: Path, packages: list[str], what: str) -> None:
        """Unpack packages into an empty folder."""
        if not packages:
            raise SetupError(f"Debian's {self.suites[-1]} does not have {what}.")
        self.update()
        shutil.rmtree(tree, ignore_errors=True)
        tree.mkdir(parents=True)
        with tempfile.TemporaryDirectory(dir=tree.parent) as folder:
            self.apt("apt-get", "download", *packages, cwd=Path(folder),
                     progress=f"Downloading {what} (to unpack, not to install)")
            with ThreadPoolExecutor(CORES) as pool:
                list(pool.map(lambda deb: run("dpkg-deb", "-x", deb, tree),
                              Path(folder).glob("*.deb")))


UPDATED: set[Archive] = set()
DEBIAN_12 = Archive(("bookworm", "bookworm-security"))
BACKPORTS = Archive(("trixie", "trixie-backports"))
DEBIAN_14 = Archive(("forky",))


def loader(tree: Path) -> tuple[Path, str]:
    """A tree's dynamic loader, and the search path of its libraries."""
    folders = [tree / name for name in LIBRARIES]
    return (next(folder / LOADER for folder in folders if (folder / LOADER).exists()),
            ":".join(map(str, folders)))


@functools.cache
def patchelf() -> Path:
    """Debian 12's. After Debian 13's, the compiler crashes."""
    tree = CACHE / "patchelf"
    with stale(tree) as needed:
        if needed:
            DEBIAN_12.unpack(tree, ["patchelf"], "patchelf")
    return tree / "usr/bin/patchelf"


def make_runnable(tree: Path) -> None:
    """Have a tree's programs use its own C library, which may be newer than the host's."""
    interpreter, libraries = loader(tree)
    for path in tree.glob("usr/**/*"):
        if path.is_symlink():
            if (target := path.readlink()).is_absolute():
                path.unlink()
                path.symlink_to(tree / target.relative_to("/"))
        elif path.is_file() and path.stat().st_mode & 0o100 and ".so" not in path.name:
            with path.open("rb") as file:
                head = file.read(4096)
            if head.startswith(b"\x7fELF") and LOADER.encode() in head:
                run(patchelf(), "--set-interpreter", interpreter, path)
                run(patchelf(), "--force-rpath", "--set-rpath", libraries, path)
