# SPDX-License-Identifier: GPL-2.0
"""quirk, and the file in which it saves. modprobe is the host's own."""

import fcntl
import os

import pytest

from .system import CONF, LIVE, OVERRIDE, REPORTS


@pytest.mark.parametrize("before, names, after", [
    (None, "poll", "options hidi2c quirks=MSFT0010:poll\n"),
    ("options hidi2c quirks=MSFT0010:poll+overlap", "no-poll + slow-start",
     "options hidi2c quirks=MSFT0010:overlap+no-poll+slow-start\n"),
    ("options hidi2c quirks=MSFT0010:poll", "poll", "options hidi2c quirks=MSFT0010:poll\n"),
    ("options hidi2c quirks=msft0010:poll,1234:*:no-poll", "poll",
     "options hidi2c quirks=1234:*:no-poll,MSFT0010:poll\n"),
    (b'\xef\xbb\xbf# mine\noptions  hidi2c\tquirks="1:2:poll, 3:4:overlap" dyndbg\n'
     b"options hidi2c \\\n quirks=ELAN1200:poll\r\n#options hidi2c quirks=x\noptions e quirks=1",
     "poll", "# mine\noptions hidi2c dyndbg\n#options hidi2c quirks=x\noptions e quirks=1\n"
     "options hidi2c quirks=1:2:poll,3:4:overlap,ELAN1200:poll,MSFT0010:poll\n")])
def test_saved_quirks_are_merged(pad, before, names, after):
    if before:
        pad.put(CONF, before)
    pad.put(LIVE, "9:9:overlap")
    pad.run("quirk", "MSFT0010", names, "--save")
    assert pad.text(CONF) == after
    assert pad.text(LIVE) == f"9:9:overlap,MSFT0010:{names.replace(' ', '')}\n"
    assert os.listdir(pad.root / "etc/modprobe.d") == ["hidi2c-quirks.conf"]
    assert (pad.root / CONF).stat().st_mode & 0o777 == 0o644


@pytest.mark.parametrize("rules, word", [
    ("ELAN1200:pol", "pol"), ("poll", "DEVICE:NAME"), ("10000:1:poll", "10000:1"),
    ("ELAN:poll", "ELAN"), ("ELAN1200:0:poll", "ELAN1200:0"), ("1-2c:poll", "1-2c"),
    (",".join(["1:2:poll"] * 113), "longer")])
def test_an_invalid_list_is_never_saved(pad, rules, word):
    pad.put(CONF, f"options hidi2c quirks={rules}")
    assert word in pad.run("quirk", "MSFT0010", "overlap", "--save", code=6)
    assert pad.text(CONF) == f"options hidi2c quirks={rules}\n" and pad.text(LIVE) == "\n"


def test_twins_get_quirks_by_product(pad):
    pad.add(number=1, product="04F3:30AB")
    assert pad.json("quirk", "MSFT0010:01", "poll", "--save")["saved"] == "04f3:30ab:poll"


def test_removing_quirks_keeps_those_of_other_devices(pad):
    pad.put(CONF, "options hidi2c quirks=MSFT0010:poll,ELAN1200:poll,1234:5678:overlap")
    pad.add("ELAN1200", product="04F3:3045")
    pad.run("quirk", "MSFT0010", "--remove")
    assert pad.text(CONF) == "options hidi2c quirks=ELAN1200:poll\n"
    pad.run("quirk", "ELAN1200", "--remove")
    assert not (pad.root / CONF).exists()


def test_rival_settings_are_pointed_out(pad):
    pad.put("etc/modprobe.d/z.conf", "options hidi2c quirks=1:2:poll")
    pad.put("proc/cmdline", "ro hidi2c.quirks=1:2:poll")
    text = pad.run("quirk", "MSFT0010", "poll", "--save")
    assert "z.conf sets quirks too" in text and "command line sets quirks too" in text
    assert "MSFT0010:poll in ./etc/modprobe.d/hidi2c-quirks.conf is not in force" in text


@pytest.mark.parametrize("tool", [
    "sbin/update-initramfs -uk all", "bin/dracut -f --regenerate-all", "bin/mkinitcpio -P"])
def test_changes_reach_the_initramfs(pad, tool):
    pad.add_program("usr/" + tool.split()[0])
    pad.json("quirk", "MSFT0010", "poll")
    pad.json("quirk", "MSFT0010", "poll", "--save")
    pad.json("quirk", "MSFT0010", "--remove")
    pad.override(REPORTS)
    pad.json("override", "MSFT0010", "--remove")
    assert pad.text("ran").splitlines() == [tool.partition("/")[2]] * 4
    assert not (pad.root / OVERRIDE).parent.exists()


def test_an_initramfs_that_was_not_refreshed_is_reported(pad):
    assert "NOT refreshed" in pad.override(REPORTS)
    pad.add_program("usr/bin/dracut", status=1)
    assert '"sudo dracut -f --regenerate-all" failed' in pad.override(REPORTS, code=7)


def test_one_change_at_a_time(pad):
    with open(pad.root / "sys/bus/i2c/drivers_probe") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another hidi2cctl" in pad.override(REPORTS, code=7)
    assert not (pad.root / OVERRIDE).exists()


LINE = "options hidi2c quirks=ELAN1200:poll+overlap,1234:5678:slow-start\n"
BY_HAND = {
    "spaces around =": LINE.replace("=", " = "),
    "spaces around ,": LINE.replace(",", " , "),
    "spaces around +": LINE.replace("+", " + "),
    "double quotes": LINE.replace("=", '="').replace("\n", '"\n'),
    "single quotes": LINE.replace("=", "='").replace("\n", "'\n"),
    "curly quotes": LINE.replace("=", "=\u201c").replace("\n", "\u201d\n"),
    "comment": LINE.replace("\n", " # was quirks=ELAN1200:late-resume\n"),
    "two lines": LINE.replace(",", "\noptions hidi2c quirks="),
    "folded": LINE.replace(",", ",\n    "),
    "CRLF": LINE.replace("\n", "\r\n"),
}
FILES = {name: text.encode() for name, text in BY_HAND.items()} | {
    name: LINE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")}


def warnings(system):
    return [line for line in system.json("status")["messages"] if line.startswith("Warning")]


@pytest.mark.parametrize("form", FILES)
def test_saving_keeps_every_rule_that_the_owner_meant(pad, form):
    pad.add("ELAN1200", product="04F3:3045")
    pad.put(CONF, FILES[form])
    assert "Warning" not in pad.run("quirk", "MSFT0010", "poll", "--save")
    assert [line for line in pad.text(CONF).splitlines() if not line.startswith("# was")] == [
        LINE.strip() + ",MSFT0010:poll"]


@pytest.mark.parametrize("form", FILES)
def test_status_warns_of_rules_that_modprobe_does_not_pass_on(pad, form):
    pad.add("ELAN1200", product="04F3:3045")
    pad.put(CONF, FILES[form])
    pad.put(LIVE, LINE.partition("=")[2])
    assert bool(warnings(pad)) == (form not in ("double quotes", "CRLF"))
    assert [d["saved_quirks"][0] for d in pad.json("status")["devices"]] == [
        "ELAN1200:poll+overlap", "1234:5678:slow-start"]


@pytest.mark.parametrize("rule, why", [
    ("MSFT0010:pol", '"pol" is not the name'), ("ELAN1200:poll", "no device"),
    ("i2c-MSFT0010:00:poll", "loaded without it")])
def test_status_says_why_a_rule_is_not_in_force(pad, rule, why):
    pad.put(CONF, f"options hidi2c quirks=MSFT0010:overlap,{rule}")
    pad.put(LIVE, "MSFT0010:overlap")
    warning, = warnings(pad)
    assert rule in warning and why in warning


def test_rules_may_name_devices_as_status_does(pad):
    rules = "i2c-ELAN1200:00:poll,ELAN1200:01:poll,1-002c:poll"
    pad.put(CONF, f"options hidi2c quirks={rules}")
    assert pad.json("quirk", "MSFT0010", "poll", "--save")["saved"] == rules + ",MSFT0010:poll"


def test_a_bad_rule_can_be_removed(pad):
    pad.put(CONF, "options hidi2c quirks=i2c-MSFT0010:00:pol,1:2:wrong,MSFT0010:00:poll,3:4:poll")
    assert "1:2:wrong" in pad.run("quirk", "MSFT0010", "--remove")
    assert pad.text(CONF) == "options hidi2c quirks=1:2:wrong,3:4:poll\n"


@pytest.mark.parametrize("content, why", [
    (b"option hidi2c quirks=1:2:poll\n", "line 1"), (b"\x1f\x8b\x08\0\0\0\1", "not a text file"),
    (b"options hidi2c quirks=1:2:poll overlap\n", '"overlap"')])
def test_a_file_that_is_not_understood_is_left_alone(pad, content, why):
    pad.put(CONF, content)
    assert why in pad.run("quirk", "MSFT0010", "poll", "--save", code=6)
    assert (pad.root / CONF).read_bytes() == content and pad.text(LIVE) == "\n"


def test_saving_does_not_switch_off_the_rules_of_an_earlier_file(pad):
    pad.put("etc/modprobe.d/a.conf", "options hidi2c quirks=1234:5678:overlap")
    assert pad.json("quirk", "MSFT0010", "poll", "--save")["saved"] == (
        "1234:5678:overlap,MSFT0010:poll")


def test_identical_twins_get_quirks_by_name(pad):
    pad.add(number=1)
    assert pad.json("quirk", "i2c-MSFT0010:01", "poll", "--save")["saved"] == "MSFT0010:01:poll"


@pytest.mark.parametrize("path", [CONF, "etc/modprobe.d/big.conf"])
@pytest.mark.parametrize("line, kept", [
    ("blacklist a\n", True), ("options hidi2c quirks=1:2:poll\n", False)])
def test_a_large_file_takes_little_memory(pad, path, line, kept):
    content = line * (780_000 // len(line))
    pad.put(path, content.encode())
    pad.memory_mb = 200
    pad.run("status")
    pad.run("quirk", "MSFT0010", "poll", "--save", code=0 if kept or path != CONF else 6)
    assert pad.text(path).startswith(content)
