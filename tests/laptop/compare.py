# SPDX-License-Identifier: GPL-2.0
"""Run each fault against stock and hidi2c, and print the table; or show one fault."""

import argparse
import sys

from . import kernels
from .faults import FAULTS, Fault, Outcome, trial
from .guest import GuestDied
from .machine import Laptop

DRIVERS = ("stock", "hidi2c")
PATIENCE_SECONDS = 6
HUNG_SECONDS = 60  # of the host's time, in one call
FEW_LINES = 5


class Judge:
    """Runs trials on one laptop, and boots another if stock hangs it."""

    def __init__(self, kernel: str) -> None:
        self.kernel = kernel
        self.boot()

    def boot(self) -> None:
        self.laptop = Laptop(self.kernel)
        self.laptop.limit = HUNG_SECONDS
        self.laptop.write("/proc/sys/kernel/printk", 1)  # A flood on the console would slow it.

    def __call__(self, fault: Fault, driver: str) -> Outcome:
        self.laptop.allow_violations = driver == "stock"
        try:
            pad, outcome = trial(self.laptop, fault, driver, max(PATIENCE_SECONDS, fault.patience))
        except GuestDied:
            self.laptop.close()
            self.boot()
            return Outcome(flaw="hangs")
        pad.model.set(line=0, flood_us=0)  # Stock cannot be unloaded in a storm.
        self.laptop.reset()
        return outcome


def verdict(outcome: Outcome) -> str:
    if outcome.seconds is None:
        return f"**{outcome.flaw or 'fails'}**"
    words = ["works" if outcome.seconds < 0.25 else f"works after {outcome.seconds:.1f} s"]
    if outcome.flaw:
        words.append(outcome.flaw)
    if outcome.idle_rate:
        words.append(f"{outcome.idle_rate:.0f} transfers/s idle")
    if len(outcome.log) > FEW_LINES:
        words.append(f"{len(outcome.log)} log lines")
    return ", ".join(words)


def show(judge: Judge, fault: Fault) -> None:
    print(f"Simulated fault {fault.name}. {fault.looks}")
    working = []
    for driver in DRIVERS:
        outcome = judge(fault, driver)
        print(f"\n{driver}: {verdict(outcome).strip('*')}")
        for line in outcome.log[:FEW_LINES]:
            print(f"    {line}")
        if outcome.seconds is not None and not outcome.flaw:
            working.append(driver)
    print("\nVerdict: the simulated touchpad works under " + (
        "both drivers." if len(working) > 1 else f"{working[0]} only." if working else "neither."))


def print_table(judge: Judge, title: str, headings: list[str], faults: list[Fault]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for fault in faults:
        cells = [f"`{fault.name}`", fault.looks, *(verdict(judge(fault, name)) for name in DRIVERS)]
        print(f"| {' | '.join(filter(None, cells))} |", flush=True)


def main() -> None:
    by_name = {fault.name: fault for fault in FAULTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--show", metavar="FAULT")
    parser.add_argument("--kernel", choices=kernels.DEBIAN, default=kernels.MAIN)
    args = parser.parse_args()
    if args.show is not None and args.show not in by_name:
        sys.exit(f"No fault is named {args.show!r}. There are:\n  " + "\n  ".join(by_name))

    judge = Judge(args.kernel)
    try:
        if args.show:
            show(judge, by_name[args.show])
            return
        print(f"Simulated hardware, Debian's {args.kernel} kernel. Times count from the fault's "
              "end, or from its start if it stays.")
        print_table(judge, "Faults from bug reports:",
                    ["Fault", "What its owner sees", "Stock", "hidi2c"],
                    [f for f in FAULTS if f.looks])
        print_table(judge, "Variants that no report confirms:", ["Fault", "Stock", "hidi2c"],
                    [f for f in FAULTS if not f.looks])
    finally:
        judge.laptop.close()


if __name__ == "__main__":
    main()
