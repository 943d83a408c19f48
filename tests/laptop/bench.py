# SPDX-License-Identifier: GPL-2.0
"""Measure hidi2c beside stock, on one simulated laptop, in instruction-counted time."""

import errno
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import mean
from typing import TypeVar

from . import recording, timeline
from .acpi import SLOTS, Node
from .device import Device
from .evdev import ABS_MT_POSITION_X, EV_ABS, Evdev
from .faults import FIRST_X
from .host import SHARED
from .machine import Laptop
from .model import Entry
from .timeline import FEATURE_WRITE, RESET_MS, bus_bytes

T = TypeVar("T")

DRIVERS = ("stock", "hidi2c")
MODULES = {"stock": ("i2c_hid", "i2c_hid_acpi"), "hidi2c": ("hidi2c",)}
TOUCHSCREEN = SHARED / "devices/descriptors/touchscreen-eeti-0eef-c002.hid"
TIMELINE = Path(__file__).parents[2] / "Documentation/start-up.svg"
TRACING = "/sys/kernel/tracing"
IDLE_SECONDS = 60
# Not a multiple of the tick, so that reports meet it at every phase.
REPORT_US = 8011
LEAD_IN = 5


def bus_ms(size: float, khz: int) -> float:
    return size * 9 / khz


@contextmanager
def tracing(laptop: Laptop, *events: str) -> Iterator[list[str]]:
    """The list holds the trace's lines once the block is over."""
    lines: list[str] = []
    laptop.write(f"{TRACING}/trace_clock", "mono")
    for event in events:
        laptop.write(f"{TRACING}/events/{event}/enable", 1)
    yield lines
    laptop.write(f"{TRACING}/events/enable", 0)
    lines += laptop.read(f"{TRACING}/trace").splitlines()


def stamp(line: str) -> float:
    return float(re.findall(r"(\d+\.\d+): ", line)[0])


def until_mode(pad: Device, since: float) -> list[Entry]:
    """The model's log up to the first feature write, in milliseconds from `since`."""
    log = [Entry((entry.time - since) * 1e3, entry.text)
           for entry in pad.model.log() if entry.time >= since]
    return log[:1 + next(n for n, entry in enumerate(log) if FEATURE_WRITE.match(entry.text))]


def start_up(laptop: Laptop, driver: str, khz: int = 400, params: str = "",
             screen: bool = False, **switches: int) -> list[Entry]:
    if screen:
        laptop.model().become(recording.read(TOUCHSCREEN)[0])
    pad = laptop.start(Node(), driver, params if driver == "hidi2c" else "", bus_khz=khz,
                       **switches)
    pad.unbind()
    laptop.sleep(1)
    since = laptop.now()
    pad.bind(driver)
    pad.wait_ready()
    return until_mode(pad, since)


def start_up_floor(log: list[Entry], khz: int) -> float:
    """The device's reset, and the bus time of each different transfer once."""
    return RESET_MS + bus_ms(sum(map(bus_bytes, {entry.text for entry in log})), khz)


def start_up_of_ten(laptop: Laptop, driver: str) -> float:
    pads = [laptop.plug(Node(slot=slot)) for slot in range(SLOTS)]
    laptop.load(driver)
    for pad in pads:
        pad.wait_ready()
    since = min(pad.model.log()[0].time for pad in pads)
    return max(until_mode(pad, since)[-1].time for pad in pads)


def resume(laptop: Laptop, driver: str, **switches: int) -> tuple[float, float]:
    """Milliseconds in the resume callback, and from its start until the mode is set."""
    pad = laptop.start(Node(), driver, "", **switches)
    with tracing(laptop, "power/device_pm_callback_start", "power/device_pm_callback_end") as lines:
        laptop.suspend()
    laptop.sleep(2)
    ours = [line for line in lines if re.search(rf"callback_\w+: \S+ {pad.name},", line)]
    first = next(n for n, line in enumerate(ours)
                 if "[resume]" in line and not re.search("noirq|early", line))
    began, ended = map(stamp, ours[first:first + 2])
    return (ended - began) * 1e3, until_mode(pad, began)[-1].time


def heal(laptop: Laptop, ms: int, asleep: bool = False, error: int = errno.EREMOTEIO) -> float:
    """Milliseconds from the end of a bus fault, at boot or on waking, until the mode is set."""
    pad = laptop.start(bus_error=error)
    if asleep:
        pad.model.do(f"when wake bus_down {ms}", f"when wake after {ms} note 1")
        laptop.suspend()
    else:
        pad.unbind()
        pad.model.do(f"bus_down {ms}", f"after {ms} note 1")
        pad.bind()
    laptop.sleep(ms / 1e3 + 2)
    ended = next(entry.time for entry in pad.model.log() if entry.text == "note 1")
    return until_mode(pad, ended)[-1].time


def delays(pad: Device, touchpad: Evdev, report_us: int, skip: int) -> list[float]:
    """For each report of the last stroke, microseconds from ready until its input event."""
    began = pad.model.status()["stroke_at"] / 1e3
    return [event.time * 1e6 - began - (event.value - FIRST_X) * report_us
            for event in touchpad.events()
            if (event.type, event.code) == (EV_ABS, ABS_MT_POSITION_X)
            and event.value >= FIRST_X + skip]


def latency(laptop: Laptop, driver: str, count: int = 500, khz: int = 400, pads: int = 1,
            report_us: int = REPORT_US, params: str = "", busy: int = 0) -> list[float]:
    started = [laptop.start(Node(slot=slot), driver, params, bus_khz=khz, log=0, queue_depth=1,
                            report_us=report_us) for slot in range(pads)]
    touchpads = [pad.evdev() for pad in started]
    for _ in range(busy):
        laptop.spawn("while :; do :; done")
    for pad in started:
        pad.model.stroke(count)
        laptop.sleep(0.0007)
    laptop.sleep(count * report_us / 1e6 + 0.1)
    # The first reports meet the test's own calls, or a poll that is still at rest.
    skip = LEAD_IN if report_us == REPORT_US else 0
    return [delay for pair in zip(started, touchpads) for delay in delays(*pair, report_us, skip)]


def profile(laptop: Laptop, driver: str) -> tuple[float, float]:
    """Mean microseconds from the interrupt until the read, and from its end until the event."""
    pad = laptop.start(driver=driver, log=0, report_us=REPORT_US)
    touchpad = pad.evdev()
    with tracing(laptop, "irq/irq_handler_entry", "i2c/i2c_read", "i2c/i2c_result") as lines:
        pad.model.stroke(200)
        laptop.sleep(2)
    events = [event.time for event in touchpad.events() if event.code == ABS_MT_POSITION_X]
    interrupts, reads, results = (
        [stamp(line) for line in lines if mark in line][:len(events)]
        for mark in (f"name={pad.acpi_name}", "i2c_read:", "i2c_result:"))
    return (mean(reads) - mean(interrupts)) * 1e6, (mean(events) - mean(results)) * 1e6


def idle(laptop: Laptop, driver: str | None) -> tuple[int, int]:
    """Transfers, and timer interrupts that the whole machine takes."""
    def counts() -> tuple[int, int]:
        timer = re.findall(r"LOC: *(\d+)", laptop.read("/proc/interrupts"))[0]
        return laptop.model().status()["transfers"], int(timer)

    if driver:
        laptop.start(driver=driver).evdev()
    laptop.sleep(30)
    before = counts()
    laptop.sleep(IDLE_SECONDS)
    after = counts()
    return after[0] - before[0], after[1] - before[1]


def memory(laptop: Laptop, driver: str) -> tuple[int, int, int]:
    """Bytes of module, bytes held for one device, and allocations in 100 reports."""
    own = re.compile(rf"kmalloc: call_site=(devm_kmalloc|\S+ \[({'|'.join(MODULES[driver])})\])")
    laptop.rmmod("hid-multitouch")  # It uses devm_kmalloc() too.
    laptop.load(driver)
    with tracing(laptop, "kmem/kmalloc", "kmem/kfree") as lines:
        pad = laptop.plug(log=0)
        pad.wait_ready()
    held: dict[str, int] = {}
    for line in lines:
        if address := re.search(r" ptr=(\w+)", line):
            held.pop(address[1], None)
            if own.search(line):
                held[address[1]] = int(re.findall(r"bytes_alloc=(\d+)", line)[0])

    pad.evdev("Mouse")
    with tracing(laptop, "kmem/kmalloc") as lines:
        pad.model.stroke(99)
        laptop.sleep(1)
    size = sum(int(laptop.read(f"/sys/module/{name}/coresize")) for name in MODULES[driver])
    return size, sum(held.values()), sum(bool(own.search(line)) for line in lines)


def row(name: str, unit: str, stock: float | None, ours: float, floor: float | None = None) -> None:
    def cell(value: float | None) -> str:
        if value is None:
            return ""
        digits = 0 if isinstance(value, int) else 3 if value < 0.1 else 2 if value < 10 else 1
        return f"{value:,.{digits}f} {unit}".strip()

    ratio = f"{ours / stock:.3f}" if stock else ""
    print(f"| {name} | {cell(stock)} | {cell(ours)} | {ratio} | {cell(floor)} |", flush=True)


def report(laptop: Laptop) -> None:
    def fresh(measure: Callable[[], T]) -> T:
        result = measure()
        laptop.reset()
        return result

    def both(measure: Callable[[str], T]) -> tuple[T, T]:
        return fresh(lambda: measure("stock")), fresh(lambda: measure("hidi2c"))

    def start_up_row(name: str, khz: int = 400, params: str = "",
                     screen: bool = False) -> tuple[list[Entry], list[Entry]]:
        stock, ours = both(lambda driver: start_up(laptop, driver, khz, params, screen))
        row(name, "ms", stock[-1].time, ours[-1].time, start_up_floor(ours, khz))
        return stock, ours

    def latency_rows(name: str, khz: int = 400, pads: int = 1) -> float:
        stock, ours = both(lambda driver: latency(laptop, driver, 500 // pads + LEAD_IN, khz, pads))
        row(f"{name}, mean", "us", mean(stock), mean(ours), bus_ms(13, khz) * 1e3)
        row(f"{name}, worst", "us", max(stock), max(ours), bus_ms(13, khz) * 1e3)
        return mean(ours)

    print("| | Stock | hidi2c | Ratio | Floor |\n|---|---|---|---|---|")
    TIMELINE.write_text(timeline.draw(dict(zip(DRIVERS, start_up_row("Bind until mode is set")))))
    start_up_row("... with `overlap`", params="quirks=1234:5678:overlap")
    start_up_row("... at 100 kHz", 100)
    start_up_row("... at 1 MHz", 1000)
    if TOUCHSCREEN.exists():
        start_up_row("... EETI 0EEF:C002 touchscreen", screen=True)
    row("... the last of ten devices", "ms", *both(lambda driver: start_up_of_ten(laptop, driver)))

    row("... with no answer to RESET", "ms",
        *both(lambda driver: start_up(laptop, driver, no_sentinel=1)[-1].time))
    row("... the same, an ELAN part", "ms",
        *both(lambda driver: start_up(laptop, driver, no_sentinel=1, vendor=0x04f3)[-1].time))

    stock, ours = both(lambda driver: resume(laptop, driver))
    row("System resume held up", "ms", stock[0], ours[0], 0)
    slow = both(lambda driver: resume(laptop, driver, vendor=0x27c6, product=0x0d42))
    row("... by 27C6:0D42", "ms", slow[0][0], slow[1][0], 0)
    row("Resume until mode is set", "ms", stock[1], ours[1], bus_ms(5 + 11, 400))

    def heal_row(name: str, lengths: range, asleep: bool, error: int = errno.EREMOTEIO) -> None:
        row(name, "ms", None,
            max(fresh(partial(heal, laptop, ms, asleep, error)) for ms in lengths))

    heal_row("Fault's end until mode is set, worst: silent at boot", range(100, 900, 77), False)
    heal_row("... refusing after sleep, for up to 10 s", range(100, 10000, 733), True)
    heal_row("... controller timing out at boot, likewise", range(100, 10000, 733), False,
             errno.ETIMEDOUT)

    by_interrupt = latency_rows("Report ready until input event")
    stock, ours = both(lambda driver: profile(laptop, driver))
    row("... of which before the read, traced", "us", stock[0], ours[0])
    row("... of which after the read, traced", "us", stock[1], ours[1])
    latency_rows("... at 100 kHz", 100)
    latency_rows("... at 1 MHz", 1000)
    latency_rows("... ten devices", pads=SLOTS)
    row("Reports lost of 2,000, at 1,000 a second", "",
        *both(lambda driver: 2000 - len(latency(laptop, driver, 2000, report_us=1000))), 0)
    polled = fresh(lambda: latency(laptop, "hidi2c", params="quirks=1234:5678:poll"))
    row("Polling: mean added delay", "ms", None, (mean(polled) - by_interrupt) / 1e3)
    polled = fresh(lambda: latency(laptop, "hidi2c", 125 + LEAD_IN, params="quirks=1234:5678:poll",
                                   busy=8))
    row("... beside eight busy tasks: reports lost of 125", "", None, 125 - len(polled), 0)
    row("... and their worst delay", "ms", None, max(polled) / 1e3)

    at_rest, bare = both(lambda driver: idle(laptop, driver)), fresh(lambda: idle(laptop, None))
    row("Idle minute: transfers", "", at_rest[0][0], at_rest[1][0], 0)
    row("Idle minute: the machine's timer interrupts", "", at_rest[0][1], at_rest[1][1], bare[1])

    for name, unit, *sizes in zip(("Module", "Held per device", "Allocations in 100 reports"),
                                  ("bytes", "bytes", ""),
                                  *both(lambda driver: memory(laptop, driver))):
        row(name, unit, *sizes)


def main() -> None:
    with Laptop("newest") as laptop:
        print("Simulated hardware; Debian's", laptop.sh("uname -r").strip(),
              "in QEMU, one instruction a nanosecond; 400 kHz unless stated.\n")
        laptop.sleep(5)  # The kernel changes its clock source soon after boot.
        report(laptop)
    print(f"\nThe start-up timeline is in Documentation/{TIMELINE.name}")


if __name__ == "__main__":
    main()
