# SPDX-License-Identifier: GPL-2.0
"""The command line, the manual, completion and installing."""

import json
import re
import shlex
import subprocess

import pytest

from laptop.host import ROOT, run

from .system import REPORTS, STOCK


@pytest.mark.parametrize("line", [
    "", "frob", "status --frob", "status -x", "status a b", "status --save", "quirk MSFT0010",
    "override", "override MSFT0010 file --remove", "quirk MSFT0010 pol", "quirk MSFT0010 poll+",
    "watch --seconds", "watch --seconds 0", "watch --seconds 1.5", "status --seconds 1"])
def test_wrong_usage_is_explained(pad, line):
    assert pad.run(*line.split(), code=2).startswith("hidi2cctl: ") and not pad.stdout
    assert pad.json(*line.split(), code=2)["error"]


def test_help_and_manual_cover_every_command_and_option(system):
    source = (ROOT / "tools/main.c").read_text()
    words = re.findall(r'\.name = "(\w+)"', source) + [
        f"--{name}" for name in re.findall(r'"(\w+)", no_argument', source) if name != "help"] + [
        "--seconds"]
    manual = (ROOT / "tools/hidi2cctl.8").read_text().replace("\\-", "-")
    assert len(words) == 17
    for text in (system.run("--help"), manual):
        assert [word for word in words if word not in text] == []


def test_every_json_field_is_documented(pad):
    def keys(value):
        if isinstance(value, dict):
            return set(value).union(*(keys(v) for k, v in value.items() if k != "counters"))
        return set().union(*map(keys, value)) if isinstance(value, list) else set()

    pad.add(number=1, driver=None, facts=dict(failed_step=2, error=-6))
    answers = [pad.json("report"), pad.json("doctor", code=1), pad.json("status", code=1),
               pad.json("quirk", "MSFT0010:00", "poll", "--save"),
               pad.json("override", "MSFT0010:00", pad.put("file", REPORTS))]
    page = (ROOT / "Documentation/hidi2cctl.md").read_text()
    assert keys(answers) - set(re.findall(r"`(\w+)`", page)) == set()


def test_no_device(system):
    assert "PNP0C50" in system.run("status", code=3)
    assert system.json("status", code=3)["devices"] == []
    system.run("try", code=3)
    system.run("report")


def test_a_device_goes_by_several_names(pad):
    pad.add(number=1, product="04F3:30AB")
    for name in ("i2c-MSFT0010:01", "msft0010:01", "04f3:30ab"):
        assert [d["device"] for d in pad.json("status", name)["devices"]] == ["i2c-MSFT0010:01"]
    assert "i2c-MSFT0010:00, i2c-MSFT0010:01" in pad.run("restart", "MSFT0010", code=2)
    assert "i2c-MSFT0010:00, i2c-MSFT0010:01" in pad.run("status", "nothing", code=3)


@pytest.mark.parametrize("command", ["status", "ids", "check", "report"])
def test_text_from_firmware_is_escaped(system, command):
    nasty = 'A"\\\x1b[2J\x9b\x7f\xff\r%s\tZ'
    system.add(acpi=dict(hid=nasty, path=nasty), facts=dict(subsystem_id=nasty))
    assert "\\x1b[2J\\x9b" in system.run(command, code=(0, 1))
    assert json.dumps(nasty)[1:-1] in json.dumps(system.json(command, code=(0, 1)))


def test_one_version(pad):
    version, = re.findall(r'"([\d.]+)"', (ROOT / "version.h").read_text())
    assert pad.run("--version") == f"hidi2cctl {version}\n"
    assert pad.json("--version")["version"] == pad.json("report")["system"]["version"] == version


def test_every_command_in_the_docs_is_one_that_the_tool_takes(pad):
    pages = [ROOT / "README.md", *(ROOT / f"Documentation/{name}.md" for name in (
        "hidi2cctl", "troubleshooting", "quirks"))]
    text = "".join(page.read_text() for page in pages)
    lines = set(re.findall(r"(?:`|^)(sudo )?(?:build/)?hidi2cctl ([^`#>|\n]+)", text, re.M))
    assert len(lines) > 15
    for sudo, line in lines:
        words = shlex.split(re.sub(r"\bNAME\b", "poll", line))
        # With no such device, each ends as soon as its words are understood.
        pad.run(*words[:1], "NONE0000", *[w for w in words[1:] if w[0] == "-"],
                *[w for w in words[2:] if w[0] != "-"], code=(0, 3))
        assert sudo or words[0] in "doctor status ids check report --help --version".split(), line


def test_messages_name_a_tool_that_is_not_installed_by_its_path(system):
    system.add(driver=STOCK, probed=False)
    system.name = "my build/hidi2cctl"
    assert "\"sudo 'my build/hidi2cctl' try i2c-MSFT0010:00\"" in system.run("restart", code=5)


@pytest.mark.parametrize("line, offer", [
    ("re", "report restart revert"), ("--json st", "status"), ("try ", "i2c-MSFT0010:00"),
    ("status MS", "MSFT0010"), ("try --", "--help --json --yes"), ("--v", "--version"),
    ("quirk MSFT0010 poll+sl", "poll+slow-start poll+slow-boot"), ("quirk X no-po", "no-poll"),
    ("override X ", "FILE"), ("override X wMaxI", "wMaxInputLength="), ("status X ", ""),
    ("watch --seconds ", ""), ("watch --seconds 5 i", "i2c-MSFT0010:00"), ("frob ", "")])
def test_completion(pad, line, offer):
    assert pad.run("complete", *line.split(" ")).split() == offer.split()


def test_make_doctor_ends_with_the_next_command(program):
    def doctor(*args):
        return subprocess.run(["make", "-s", "doctor", f"TOOL={program}", *args], cwd=ROOT,
                              text=True, capture_output=True)

    done = doctor()
    assert done.returncode == 0 and re.search(r"Next:\n  \S.*\n\Z", done.stdout), done
    assert "needs a C compiler" in doctor("CC=no-such-cc").stderr


def test_install_and_uninstall(program, tmp_path):
    def make(target):
        run("make", target, f"TOOL={program}", f"DESTDIR={tmp_path}", cwd=ROOT)
        return sorted(str(p.relative_to(tmp_path)) for p in tmp_path.rglob("*") if p.is_file())

    assert make("install-tool") == [
        "usr/local/bin/hidi2cctl", "usr/local/sbin/hidi2cctl",
        "usr/local/share/bash-completion/completions/hidi2cctl",
        "usr/local/share/fish/vendor_completions.d/hidi2cctl.fish",
        "usr/local/share/man/man8/hidi2cctl.8", "usr/local/share/zsh/site-functions/_hidi2cctl"]
    assert make("uninstall-tool") == []
