# SPDX-License-Identifier: GPL-2.0
"""make coverage: the driver's lines that the tests run, under UML and on the checked kernel."""

import base64
import json
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from . import kernels, kunit, modules
from .guest import Guest
from .host import BUILD, CACHE, ROOT, run

GOAL_PERCENT = 90
DATA = BUILD / "coverage"
GCOV = "/sys/kernel/debug/gcov"


def driver_files() -> list[str]:
    return [str(path) for path in modules.sources(ROOT, modules.DRIVER) if path.suffix == ".c"]


def store(boot: str, copy: Path, guest_path: str, data: bytes) -> None:
    """Put a file's counts beside its notes, where gcov looks. `copy` is where it was built."""
    counts = Path(guest_path.removeprefix(GCOV)).resolve()
    name = os.path.relpath(counts.with_suffix(".c"), copy.resolve())
    if name in driver_files():
        folder = (DATA / boot / name).parent
        folder.mkdir(parents=True, exist_ok=True)
        (folder / counts.name).write_bytes(data)
        shutil.copy(counts.with_suffix(".gcno"), folder)


def save(guest: Guest) -> None:
    """The kernel adds up the counts of every load of the module since boot."""
    folder = modules.build(guest.kernel, "hidi2c").resolve().parent
    for path in guest.glob(f"{GCOV}{folder}/*.gcda") + guest.glob(f"{GCOV}{folder}/*/*.gcda"):
        store(f"qemu-{guest.qemu.pid}", folder, path, guest.read_bytes(path))


def run_kunit() -> bool:
    output = kunit.boot("gcov_dump")
    files: dict[str, str] = defaultdict(str)
    for line, path in re.findall(r"^gcov (\S+) (.*)$", output, re.MULTILINE):
        files[path] += line
    for path, text in files.items():
        store("uml", BUILD / "uml/hidi2c-kunit", path, base64.b64decode(text))
    return kunit.DONE in output and all(case.ok for case in kunit.parse(output))


def gcov(boot: Path) -> str | Path:
    """Each compiler has its own. UML is built with the host's."""
    tools = CACHE / kernels.MAIN / "usr/bin"
    return "gcov" if boot.name == "uml" else next(tools.glob("x86_64-linux-gnu-gcov-[0-9]*"))


def lines_run() -> dict[str, dict[int, bool]]:
    """For each of the driver's C files: its lines that hold code, and whether any boot ran them."""
    files: dict[str, dict[int, bool]] = {name: defaultdict(bool) for name in driver_files()}
    for boot in DATA.iterdir():
        for counts in boot.rglob("*.gcda"):
            source = counts.relative_to(boot).with_suffix(".c")
            for file in json.loads(run(gcov(boot), "--json-format", "--stdout", counts))["files"]:
                if Path(file["file"]).name == source.name:
                    for line in file["lines"]:
                        files[str(source)][line["line_number"]] |= line["count"] > 0
    return files


def report(files: dict[str, dict[int, bool]]) -> float:
    """Print the table and return the total in per cent."""
    def row(name: str, lines: list[bool], note: str = "") -> float:
        percent = 100 * sum(lines) / max(len(lines), 1)
        print(f"{name:24} {sum(lines):5} {len(lines):5} {percent:6.1f}%  {note}".rstrip())
        return percent

    print(f"{'File':24} {'Run':>5} {'Lines':>5} {'':7}  Not run")
    for name, lines in files.items():
        row(name, list(lines.values()), " ".join(str(n) for n in sorted(lines) if not lines[n]))
    return row("Total", [ran for lines in files.values() for ran in lines.values()])


def main() -> None:
    shutil.rmtree(DATA, ignore_errors=True)
    DATA.mkdir(parents=True)
    kunit_passed = run_kunit()
    pytest = subprocess.run([sys.executable, "-m", "pytest", "-q", "--gcov",
                             "--ignore=tests/test_kunit.py", *sys.argv[1:]], cwd=ROOT)
    files = lines_run()
    percent = report(files)
    if not kunit_passed or pytest.returncode:
        sys.exit("Tests failed: see above, and `make kunit`.")
    if unmeasured := [name for name, lines in files.items() if not lines]:
        sys.exit(f"There is no data for {', '.join(unmeasured)}.")
    if percent < GOAL_PERCENT:
        sys.exit(f"That is less than {GOAL_PERCENT}%.")


if __name__ == "__main__":
    main()
