# SPDX-License-Identifier: GPL-2.0
"""Which differences from stock count. Documentation/twin.md states each rule."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..descriptors import HidDescriptor
from .layout import CAPS_LOCK_LED
from .player import Seen, Write
from .script import Scene, Script
from .seeds import fallback

REGISTERS = HidDescriptor()
RESET, SET_REPORT, FEATURE, LONG_ID = 1, 3, 3, 0xf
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


def output_set(write: bytes, numbers: set[int]) -> bool:
    return int.from_bytes(write[:2], "little") == REGISTERS.output_register and bool(
        numbers & {0, write[4]})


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
        self.asked: dict[int, bytes] = {}  # the last of each mode report, under stock
        self.held: dict[int, bytes] = {}  # the last that was acknowledged, under hidi2c
        self.hints = WRONG_HINTS
        self.in_step = True  # the input core's state is the same under both
        self.backlog = False  # stock has left reports unread
        self.has_settings = False  # other than mode reports and LEDs

    def input(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        whole = not (scene.proof or self.backlog or stock.counts["waiting"]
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

    def calls(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        if [call.line for call in stock.calls] != [call.line for call in ours.calls]:
            yield "call", contrast(*([call.line[:40] for call in it.calls] for it in (stock, ours)))
            return
        if scene.starts:
            theirs, mine = (sum(call.seconds for call in it.calls) for it in (stock, ours))
            if mine > theirs + SLACK_SECONDS:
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

    def but_leds_out(self, writes: list[Write]) -> list[Write]:
        """The input core puts the LEDs out for sleep, in a race with SLEEP. Leave that out."""
        lit = [n for n, write in enumerate(writes) if output_set(write.data, self.led_ids)]
        return writes[:lit[0]] + writes[lit[0] + 1:] if len(lit) > 1 else writes

    def other_writes(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        """All but mode reports and RESET. A command that was refused may be tried again."""
        both = [self.but_leds_out(it.writes) if scene.wakes else it.writes for it in (stock, ours)]
        tried = Counter(write.data for write in both[0])
        extra = Counter(data for data, acknowledged in both[1]
                        if not self.is_mode(data) and opcode(data) != RESET
                        and (acknowledged or carries_data(data) or data not in tried)) - tried
        if extra:
            yield "write", "more than stock: " + ", ".join(
                f"{count} x {data.hex(' '):.50}" for data, count in extra.most_common(4))
        theirs, mine = ([data.hex(" ") for data, acknowledged in writes if acknowledged
                         and carries_data(data) and not self.is_mode(data)] for writes in both)
        if not scene.leaves and not within(theirs, mine):
            yield "write", f"not all that stock wrote: {contrast(theirs, mine)}"

    def replays(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        tried = [write.data for write in stock.writes if self.is_mode(write.data)]
        mine = [write for write in ours.writes if self.is_mode(write.data)]
        if unasked := {write.data for write in mine} - {*tried, *self.asked.values()}:
            yield "replay", f"nobody asked for {min(unasked).hex(' ')}"

        lost_mode = bool(ours.added["withheld"])
        self.hints += (1 + WRONG_HINTS) * max(scene.renewals, lost_mode)
        allowed = scene.wakes + (self.hints if scene.mouse or lost_mode else 0)
        extra = Counter(feature_set(data) for data, acknowledged in mine
                        if acknowledged or not (allowed or data in tried))
        extra -= Counter(map(feature_set, tried))
        count = max(extra.values(), default=0)
        if count > allowed:
            yield "replay", f"{count} replays, where {allowed} are earned"
        self.hints = max(self.hints - max(count - scene.wakes, 0), 0)

    def modes(self, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        """Also keeps track of them, so it comes last."""
        last = {number: write for write in stock.writes
                if (number := feature_set(write.data)) is not None}
        self.has_settings |= bool(set(last) - self.mode_ids)
        self.held |= {number: data for data, acknowledged in ours.writes
                      if acknowledged and (number := feature_set(data)) is not None}
        for number in self.mode_ids & set(last):
            self.asked[number] = last[number].data
            if last[number].acknowledged and self.held.get(number) != last[number].data:
                yield "mode", (f"left at {self.held.get(number, b'').hex(' ')}, "
                               f"under stock at {last[number].data.hex(' ')}")

    def traffic(self, stock: Seen, ours: Seen, seconds: float) -> Iterator[tuple[str, str]]:
        never_interrupted = "no_sentinel" in self.script.switches and not self.has_reported
        allowed = stock.added["transfers"] + never_interrupted * (seconds + 1)
        if ours.added["transfers"] > allowed:
            yield "traffic", f"{ours.added['transfers']} transfers in {seconds:.0f} s of rest"

    def scene(self, scene: Scene, stock: Seen, ours: Seen) -> Iterator[tuple[str, str]]:
        if scene.starts or scene.wakes:
            self.hints = WRONG_HINTS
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
            yield from self.traffic(stock, ours, scene.seconds)


def differences(script: Script, stock: Sequence[Seen], ours: Sequence[Seen]) -> list[Difference]:
    """Those of the first scene that has any: what comes later may only follow from them."""
    oracle = Oracle(script)
    for number, (scene, theirs, mine) in enumerate(zip(script.scenes, stock, ours, strict=True)):
        stock_gave_up = scene.starts and not theirs.nodes and not script.foreign
        made_anew = scene.proof and oracle.has_settings and theirs.nodes != mine.nodes and len(
            theirs.nodes) == len(mine.nodes)
        if stock_gave_up or made_anew:
            break
        if found := [Difference(number, *it) for it in oracle.scene(scene, theirs, mine)]:
            return found
    return []
