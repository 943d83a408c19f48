# SPDX-License-Identifier: GPL-2.0
"""Which differences from stock count. Documentation/twin.md states each rule."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..descriptors import HidDescriptor
from ..model import Empty
from .layout import CAPS_LOCK_LED
from .player import Seen, Write
from .script import Scene, Script
from .seeds import fallback

REGISTERS = HidDescriptor()
RESET, SET_REPORT, FEATURE, LONG_ID = 1, 3, 3, 0xf
DESCRIPTOR_READ = bytes.fromhex("2000")
# What stock makes of an unnumbered keyboard's LEDs when all are out, and what was asked for
EMPTY_OUTPUT, LEDS_OUT = bytes.fromhex("2500 0200"), bytes.fromhex("2500 0300 00")
POLLS_A_SECOND = 50
SENTINEL_SECONDS = 1
SLACK_SECONDS = 0.25
# Replays that mouse reports may earn while no touch follows.
WRONG_HINTS = 3


class Difference(NamedTuple):
    scene: int
    kind: str
    text: str


def opcode(write: bytes) -> int | None:
    is_command = int.from_bytes(write[:2], "little") == REGISTERS.command_register
    return write[3] if is_command and len(write) >= 4 else None


def feature_set(write: bytes) -> int | None:
    """The report's ID, if this is SET_REPORT of a feature."""
    if opcode(write) != SET_REPORT or write[2] >> 4 != FEATURE:
        return None
    return write[4] if write[2] & LONG_ID == LONG_ID else write[2] & LONG_ID


def is_output(write: bytes) -> bool:
    return int.from_bytes(write[:2], "little") == REGISTERS.output_register


def is_report(write: bytes) -> bool:
    return is_output(write) or opcode(write) == SET_REPORT


def output_set(write: bytes, numbers: set[int]) -> bool:
    return is_output(write) and bool(numbers & {0, *write[4:5]})


def target_of(write: bytes) -> bytes:
    """The register, and the command or the frame's length."""
    return write[:5] if opcode(write) == SET_REPORT else write[:4]


def carries_data(write: bytes) -> bool:
    """As against a command, or a register that is about to be read."""
    return opcode(write) == SET_REPORT or (opcode(write) is None and len(write) > 2)


def within(few: Sequence[object], many: Sequence[object]) -> bool:
    rest = iter(many)
    return all(item in rest for item in few)


def contrast(theirs: Sequence[object], ours: Sequence[object]) -> str:
    at = next((n for n, pair in enumerate(zip(theirs, ours)) if pair[0] != pair[1]),
              min(len(theirs), len(ours)))
    return (f"{len(theirs)} under stock, {len(ours)} under hidi2c; from number {at}, "
            f"stock {list(theirs[at:at + 2])!s:.160}, hidi2c {list(ours[at:at + 2])!s:.160}")


class Oracle:
    """Goes through a script's scenes, and remembers what the earlier ones allow."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.mode_ids = {report.number for report in script.part.modes}
        self.led_ids = {report.number for report in script.part.reports
                        if report.kind == "output" and report.has(CAPS_LOCK_LED)}
        self.has_reported = False  # since it was bound
        self.may_doubt = False  # it refuses empty reads, and hidi2c is yet to learn that
        self.answer_due = False  # a length of 0 may be the late answer to a RESET
        self.asked: dict[int, bytes] = {}  # the last of each mode report, under stock
        self.held: dict[int, bytes] = {}  # the last that was acknowledged, under hidi2c
        self.hints = WRONG_HINTS
        self.mouse_unread = False  # a dead line has kept such reports for a later scene
        self.in_step = True  # the input core's state is the same under both
        self.backlog = False  # stock has left reports unread
        self.has_settings = False  # other than mode reports and LEDs

    def input(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        whole = not (scene.proof or scene.line_dies or self.backlog or stock.counts["waiting"]
                     or stock.added["lost"] or stock.added["withheld"])
        self.in_step = scene.starts or (self.in_step and whole)
        for node in sorted({*stock.input, *ours.input}):
            theirs, mine = stock.input.get(node, []), ours.input.get(node, [])
            kind = {"e": "events", "h": "hidraw", "s": "samples"}[node[0]]
            if node[0] == "s":
                theirs, mine = ["".join(theirs)], ["".join(mine)]
            if self.in_step or (whole and kind != "events"):
                if theirs != mine:
                    yield kind, f"{node}: {contrast(theirs, mine)}"
            elif kind == "hidraw" and not (self.backlog or scene.proof):
                theirs = [report for report in theirs if report != fallback(self.script).hex()]
                if not within(theirs, mine):
                    yield kind, f"{node} lacks reports: {contrast(theirs, mine)}"
        self.backlog = bool(stock.counts["waiting"])

    def cost_of_second_reset(self) -> float:
        switches = self.script.switches
        if "deaf_ms" in switches and not switches["deaf_writes_only"]:
            return SENTINEL_SECONDS
        if not self.script.answers_reset and {"mute_in_reset", "blank_in_reset"} & set(switches):
            return switches["reset_us"] / 1e6
        return 0

    def calls(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        if [call.line for call in stock.calls] != [call.line for call in ours.calls]:
            yield "call", contrast(*([call.line[:40] for call in it.calls] for it in (stock, ours)))
            return
        if scene.starts:
            theirs, mine = (sum(call.seconds for call in it.calls) for it in (stock, ours))
            if mine > theirs + SLACK_SECONDS + self.cost_of_second_reset():
                yield "slow", f"up after {mine:.2f} s, under stock after {theirs:.2f} s"
            return
        waking = 0.0
        for one, other in zip(stock.calls, ours.calls):
            if one.line == "sleep":
                waking = one.seconds - other.seconds
            elif one.result >= 0 and one[1:3] != other[1:3]:
                yield "call", (f"{one.line:.60}: stock {one.result} {one.data.hex():.40}, "
                               f"hidi2c {other.result} {other.data.hex():.40}")
            elif other.seconds > one.seconds + SLACK_SECONDS + (
                    0 if one.line.startswith(("open e", "close e")) else max(waking, 0)):
                yield "slow", (f"{one.line:.60}: {other.seconds:.2f} s, "
                               f"under stock {one.seconds:.2f} s")

    def destruction(self, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        theirs, mine = (sum(opcode(write.data) == RESET for write in it.writes)
                        for it in (stock, ours))
        if mine > theirs:
            yield "reset", f"{mine} RESETs, under stock {theirs}"
        if ours.added["cuts"] > stock.added["cuts"]:
            yield "cut", f"{ours.added['cuts']} cuts, under stock {stock.added['cuts']}"

    def is_mode(self, write: bytes) -> bool:
        return feature_set(write) in self.mode_ids

    def plain_writes(self, scene: Scene, seen: Seen) -> list[Write]:
        """All but mode reports and RESET, and what the kernel leaves to chance."""
        writes = [Write(LEDS_OUT if data == EMPTY_OUTPUT else data, acknowledged)
                  for data, acknowledged in seen.writes
                  if not self.is_mode(data) and opcode(data) != RESET]
        leds = [n for n, write in enumerate(writes) if output_set(write.data, self.led_ids)]
        if scene.wakes and len(leds) > 1:
            del writes[leds[0]]
        return writes

    def other_writes(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        theirs, mine = self.plain_writes(scene, stock), self.plain_writes(scene, ours)
        if self.may_doubt and (DESCRIPTOR_READ, True) in mine:
            mine.remove(Write(DESCRIPTOR_READ, True))
            self.may_doubt = False
        tried = Counter(write.data for write in theirs)
        extra = Counter(data for data, acknowledged in mine
                        if acknowledged or carries_data(data) or data not in tried) - tried
        if extra:
            yield "write", "more than stock: " + ", ".join(
                f"{count} x {data.hex(' '):.50}" for data, count in extra.most_common(4))
        if scene.leaves:
            return
        tool_at_wake = scene.wakes and any(call.line.startswith(("ioctl h", "write h"))
                                           for call in stock.calls)
        # The order of writes to different reports is that of the tasks that made them.
        for target in {target_of(data) for data, _ in theirs if carries_data(data)}:
            wanted, got = ([data.hex(" ") for data, acknowledged in writes if acknowledged
                            and target_of(data) == target] for writes in (theirs, mine))
            if tool_at_wake:
                wanted, got = sorted(wanted), sorted(got)
            if not within(wanted, got):
                yield "write", f"not all that stock wrote: {contrast(wanted, got)}"

    def replays(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        tried = [write.data for write in stock.writes if self.is_mode(write.data)]
        mine = [write for write in ours.writes if self.is_mode(write.data)]
        if unasked := {write.data for write in mine} - {*tried, *self.asked.values()}:
            yield "replay", f"nobody asked for {min(unasked).hex(' ')}"

        lost_mode = bool(ours.added["withheld"])
        self.hints += (1 + WRONG_HINTS) * max(scene.renewals, lost_mode)
        mouse = scene.mouse or self.mouse_unread
        self.mouse_unread = mouse and ours.counts["waiting"] > 0
        allowed = scene.wakes + (self.hints if mouse or lost_mode else 0)
        extra = Counter(feature_set(data) for data, acknowledged in mine
                        if acknowledged or not (allowed or self.answer_due or data in tried))
        extra -= Counter(map(feature_set, tried))
        count = max(extra.values(), default=0)
        if self.answer_due and count > allowed:
            self.answer_due = False
            count -= 1
        if count > allowed:
            yield "replay", f"{count} replays, where {allowed} are earned"
        self.hints = max(self.hints - max(count - scene.wakes, 0), 0)

    def modes(self, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        """Also keeps track of them, so it comes last."""
        last = {number: write for write in stock.writes
                if (number := feature_set(write.data)) is not None}
        self.has_settings |= any(is_report(data) and not self.is_mode(data)
                                 and not output_set(data, self.led_ids) for data, _ in stock.writes)
        self.held |= {number: data for data, acknowledged in ours.writes
                      if acknowledged and (number := feature_set(data)) is not None}
        for number in self.mode_ids & set(last):
            self.asked[number] = last[number].data
            if last[number].acknowledged and self.held.get(number) != last[number].data:
                yield "mode", (f"left at {self.held.get(number, b'').hex(' ')}, "
                               f"under stock at {last[number].data.hex(' ')}")

    def traffic(self, stock: Seen, ours: Seen, seconds: float, doubting: bool
                ) -> Iterator[tuple[str, str]]:
        never_interrupted = not self.script.answers_reset and not self.has_reported
        rate = POLLS_A_SECOND if doubting else never_interrupted
        if ours.added["transfers"] > stock.added["transfers"] + rate * (seconds + 1):
            yield "traffic", f"{ours.added['transfers']} transfers in {seconds:.0f} s of rest"

    def scene(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        if scene.starts or scene.wakes:
            self.hints = WRONG_HINTS
        if scene.starts:
            self.may_doubt = self.script.switches.get("empty_read") == Empty.ERROR
        doubting = self.may_doubt
        if not self.script.answers_reset:
            self.answer_due |= any(opcode(write.data) == RESET for write in ours.writes)
        self.has_reported = not scene.starts and (self.has_reported or ours.added["delivered"] > 0)
        if stock.nodes != ours.nodes:
            yield "nodes", contrast(stock.nodes, ours.nodes)
        if ours.added["violations"] > stock.added["violations"]:
            yield "protocol", f"{ours.added['violations']} violations"
        yield from self.input(scene, stock, ours)
        yield from self.calls(scene, stock, ours)
        if not (scene.starts or scene.proof):
            yield from self.destruction(stock, ours)
        if not (scene.starts or scene.proof or scene.settles):
            yield from self.other_writes(scene, stock, ours)
            yield from self.replays(scene, stock, ours)
        modes = list(self.modes(stock, ours))
        yield from modes if not (scene.starts or scene.proof or scene.leaves) else ()
        if scene.idle:
            yield from self.traffic(stock, ours, scene.seconds, doubting)


def differences(script: Script, stock: Sequence[Seen], ours: Sequence[Seen]) -> list[Difference]:
    """Those of the first scene that has any: what comes later may only follow from them."""
    oracle = Oracle(script)
    for number, (scene, theirs, mine) in enumerate(zip(script.scenes, stock, ours, strict=True)):
        nodes = " ".join(theirs.nodes)
        took_blank = ("blank_in_reset" in script.switches and "hid-generic" in nodes
                      and "/input/" not in nodes)
        stock_gave_up = scene.starts and (took_blank or not theirs.nodes) and not script.foreign
        made_anew = scene.proof and oracle.has_settings and theirs.nodes != mine.nodes and len(
            theirs.nodes) == len(mine.nodes)
        if stock_gave_up or made_anew:
            break
        if found := [Difference(number, *it) for it in oracle.scene(scene, theirs, mine)]:
            return found
    return []
