# SPDX-License-Identifier: GPL-2.0
"""Run seeds under both drivers, and under stock again wherever those differ."""

import queue
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from ..guest import GuestDied
from ..kernels import MAIN
from ..machine import Laptop
from . import oracle, player
from .oracle import Difference
from .player import Seen
from .script import Script
from .seeds import script_for

MODULES = ("i2c-hid", "i2c-dev", "hid-alps", "hid-sensor-hub", "hid-sensor-accel-3d", "wacom")
# Where in the kernel's tick stock's further runs begin.
OTHER_PHASES_US = (1300, 2700)


@dataclass
class Verdict:
    script: Script
    stock: list[Seen]
    ours: list[Seen]
    differences: list[Difference]
    unsteady: bool = False  # stock differs from itself, so its differences from hidi2c are void
    beside: Sequence[int] = ()  # the seeds of its batch, if it does not differ by itself

    @property
    def failed(self) -> bool:
        return bool(self.differences) and not self.unsteady

    def __str__(self) -> str:
        script, node = self.script, self.script.node
        lines = [f"seed {script.seed}: {script.part.name} "
                 f"({script.part.vendor:04x}:{script.part.product:04x}; {node.interrupt} "
                 f"{node.trigger} {node.polarity}; rail: {node.rail}): {', '.join(script.habits)}"]
        lines += [f"    scene {it.scene} ({script.scenes[it.scene].name}): {it.kind}: {it.text}"
                  for it in self.differences]
        if self.unsteady:
            lines.append("    does not count: stock differs from itself")
        elif self.beside:
            lines.append(f"    only in its batch: SEED={','.join(map(str, self.beside))}")
        return "\n".join(lines)


class Trial:
    """`module` is another build of hidi2c.ko for this laptop's kernel; `params` go to hidi2c."""

    def __init__(self, laptop: Laptop, module: Path | None = None, params: str = "") -> None:
        self.laptop, self.params = laptop, params
        self.stock = f"{laptop.module_folder}/kernel/i2c-hid-acpi.ko"
        self.ours = f"{laptop.module_folder}/extra/hidi2c.ko"
        if module:
            self.ours = "/tmp/hidi2c.ko"
            laptop.write(self.ours, module.read_bytes())
        laptop.allow_violations = True  # The oracle compares them.
        laptop.limit = 600
        laptop.modprobe(*MODULES)
        laptop.write("/sys/power/pm_test", "platform")
        # Older kernels spin through this delay.
        laptop.write("/sys/module/suspend/parameters/pm_test_delay", int(laptop.kernel == MAIN))
        laptop.pause()

    def both(self, scripts: Sequence[Script]) -> list[Verdict]:
        self.devices = player.plug(self.laptop, scripts)
        stock = player.play(self.laptop, scripts, self.devices, self.stock)
        ours = player.play(self.laptop, scripts, self.devices, self.ours, self.params)
        if trouble := self.laptop.kernel_trouble():
            raise RuntimeError(f"The kernel warned:\n{trouble}")
        self.laptop.messages.clear()
        return [Verdict(*run, oracle.differences(*run)) for run in zip(scripts, stock, ours)]

    def confirm(self, verdict: Verdict, batch: Sequence[Script]) -> None:
        """Alone, and at other moments. Stock must pass for itself, up to the scene that differs."""
        script = verdict.script
        alone, = self.both([script])
        # A request to a neighbour holds hidraw's one lock, and so can make any call slow.
        if all(it.kind == "slow" for it in verdict.differences):
            verdict.stock, verdict.ours = alone.stock, alone.ours
            verdict.differences = alone.differences
            if not verdict.differences:
                return
        if not alone.differences:
            verdict.beside = [it.seed for it in batch]
        again = [alone.stock, *(player.play(self.laptop, [script], self.devices, self.stock,
                                            phase_us=phase)[0] for phase in OTHER_PHASES_US)]
        verdict.unsteady = any(
            it.scene <= verdict.differences[0].scene for other in again
            for pair in ((verdict.stock, other), (other, verdict.stock))
            for it in oracle.differences(script, *pair))

    def judge(self, batch: Sequence[Script]) -> list[Verdict]:
        try:
            verdicts = self.both(batch)
            for verdict in verdicts:
                if verdict.differences:
                    self.confirm(verdict, batch)
        except (GuestDied, OSError, RuntimeError) as error:
            seeds = ",".join(str(script.seed) for script in batch)
            raise RuntimeError(f"SEED={seeds}: {error}") from error
        return verdicts


def run(trials: Sequence[Trial], seeds: Iterable[int]) -> Iterator[Verdict]:
    """In the seeds' order. Each batch goes to whichever laptop is free."""
    free: queue.SimpleQueue[Trial] = queue.SimpleQueue()
    for trial in trials:
        free.put(trial)

    def judge(batch: Sequence[Script]) -> list[Verdict]:
        trial = free.get()
        try:
            return trial.judge(batch)
        finally:
            trial.laptop.pause()
            free.put(trial)

    with ThreadPoolExecutor(len(trials)) as pool:
        for verdicts in pool.map(judge, player.batches(map(script_for, seeds))):
            yield from verdicts
