# SPDX-License-Identifier: GPL-2.0
"""make twin. Documentation/twin.md lists the variables."""

import contextlib
import os
import sys
import time
from collections import Counter
from pathlib import Path

from ..host import CORES, SetupError, say
from ..kernels import MAIN
from ..machine import Laptop
from . import FIXED, Trial, Verdict, run
from .player import Seen

SEEDS = 2000
WORKERS = 2
PROGRESS_EVERY = 100


def show(driver: str, seen: Seen) -> None:
    print(f"  under {driver}: {seen.added['transfers']} transfers; nodes {seen.nodes}")
    for call in seen.calls:
        print(f"    {call.line:.60} -> {call.result} {call.data.hex():.40} {call.seconds:.3f} s")
    for write in seen.writes:
        print(f"    wrote {write.data.hex(' '):.80}{'' if write.acknowledged else ', refused'}")
    for node, items in sorted(seen.input.items()):
        print(*(f"    {node} {item:.120}" for item in items), sep="\n")


def tell_all(verdict: Verdict) -> None:
    script, first = verdict.script, 0
    for number, scene in enumerate(script.scenes):
        print(f"scene {number} ({scene.name})")
        print(*(f"    {line:.100}" for line in script.lines[first:scene.end - 2]), sep="\n")
        show("stock", verdict.stock[number])
        show("hidi2c", verdict.ours[number])
        first = scene.end + 1


def main() -> int:
    chosen = [int(seed) for seed in os.environ.get("SEED", "").split(",") if seed]
    seeds = chosen or range(FIXED.stop, FIXED.stop + int(os.environ.get("SEEDS") or SEEDS))
    module = os.environ.get("MODULE")
    kinds: Counter[str] = Counter()
    failed = unsteady = 0
    workers = 1 if chosen else int(os.environ.get("WORKERS") or min(CORES, WORKERS))
    with contextlib.ExitStack() as stack:
        trials = [Trial(stack.enter_context(Laptop(os.environ.get("KERNEL") or MAIN)),
                        Path(module) if module else None) for _ in range(workers)]
        start = time.monotonic()
        for done, verdict in enumerate(run(trials, seeds), 1):
            if len(chosen) == 1:
                tell_all(verdict)
            if verdict.differences or chosen:
                print(verdict, flush=True)
            failed += verdict.failed
            unsteady += verdict.unsteady
            kinds.update({it.kind for it in verdict.differences if verdict.failed})
            if not done % PROGRESS_EVERY:
                say(f"{done} of {len(seeds)} seeds, {time.monotonic() - start:.0f} s")
    for kind, count in kinds.most_common():
        print(f"{count:5} with a difference in: {kind}")
    print(f"{len(seeds)} seeds in {time.monotonic() - start:.0f} s: {failed} differ from stock; "
          f"on {unsteady} more, stock differs from itself")
    return bool(failed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except SetupError as failure:
        sys.exit(str(failure))
