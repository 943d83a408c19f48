# SPDX-License-Identifier: GPL-2.0
"""A simulated laptop in QEMU, for tests, the demo and the benchmark.

    def test_a_stroke_arrives(laptop):          # runs on the newest kernel
        pad = laptop.start()                    # plug(Node()), load(), wait_ready()
        touchpad = pad.evdev("Touchpad")
        pad.model.stroke(20)
        laptop.sleep(0.5)
        assert touchpad.events() and not touchpad.keys_held()

Run it with `/usr/bin/python3 -m pytest tests/test_x.py [-k newest]`; whatever is out of date gets
built first. Programs use `with Laptop("newest") as laptop:`, with tests/ on PYTHONPATH.

Time is the guest's, in seconds. It is counted in instructions, idle time is skipped, and it
nearly stands still between calls: let it pass with sleep() or wait_for().

Fixtures and marks (tests/conftest.py)
    laptop                      no node, no transport driver; evdev, hid-generic, hid-multitouch
    shared                      the path of ../shared; skips the test if that is absent
    @pytest.mark.kernels(...)   of "newest", "6.12", "6.1", "checked" (the newest with KASAN,
                                lockdep, kmemleak and gcov; no stock driver, no udev)
    @pytest.mark.options(...)   the fields of Options; the test gets a boot of its own
    boot(**options)             a fixture: the same, from within a test; returns a Laptop
  Afterwards the laptop is reset, and a kernel warning or a protocol violation fails the test.
  Opt out with `laptop.allow_violations = True` or `laptop.allowed_warnings.append(regex)`.
  Set `laptop.reusable = False` after changing what reset() does not undo.

Laptop (machine.py)
    plug(node, **switches) -> Device    start(node, driver, params, **switches) -> Device
    device(node) -> Device              model(slot)       load_table(asl)
    load("hidi2c" | "stock", params)    unload(driver)    modprobe(*names)    rmmod(name)
    suspend(seconds)    start_udev(blacklist)    put_firmware(name, data)    reset()
    load_vendor_driver(): a part's own driver, for Node(hid=VENDOR_PART) with the switch power=0
    dmesg(containing) -> [str]          kernel_messages() -> [Message(time, level, text)]
  and, as a Guest (guest.py), with errno raised as OSError and death as GuestDied:
    sleep(s)    now()    wait_for(condition, timeout) -> its value, or TimeoutError
    read(path) -> str    read_bytes    write(path, value)    glob    exists    link_name
    sh(command) -> output    run(command) -> Result(status, output)
    spawn(command) -> Job: wait(timeout), kill(), output()
    open(path, flags) -> File: read, write, ioctl, watch, take, close
    syscall(number, *args)    console()    alive    limit (host seconds for one call)

Node (acpi.py): a frozen dataclass for one ACPI node. Node(slot=n) has model n behind it. It does
  not set the model's address, register or polarity: pass those as switches. plug() does wire
  up a rail, as in Node(rail="methods") or Node(slot=1, rail="resource", shares=0), and the line
  of Node(interrupt="Interrupt"), whose level cannot be read. suspend() switches the rail.

Device (device.py)
    name    sysfs    acpi_name    acpi_sysfs    node    model
    read(file)    write(file, value)    count(counter)    state()    fact(file)
    driver()    bind(driver)    unbind()    hid_sysfs()    hid_driver()    ready()    wait_ready()
    unbind_hid()    i2c_dev() -> File, for the model's vendor_register
    evdev(name_suffix), evdevs() -> Evdev (evdev.py, which also has the event codes):
        events() -> [Event(time, type, code, value)], keys_held(), capabilities(), send(), name
    hidraw() -> Hidraw: get(kind, id, size), set(kind, data), write(data), reports()

Model (model.py; in tests/sim, switches.h has the switches, and control.c and cues.c the lines)
    set(**switches)    do(*lines)    status() -> {name: int}    log() -> [Entry(time, text)]
    clear_log()    stroke(count)    queue(*reports)    play(events)
    describe(report_descriptor, **HidDescriptor fields)    become(recording, **fields)

recording.read(path) -> [Recording(descriptor, name, bus, vendor, product, events, duration)]
descriptors.report_sizes(report_descriptor), HidDescriptor.parse(data), bytes(HidDescriptor(...))
"""

from .acpi import Node
from .descriptors import HidDescriptor
from .device import Device
from .guest import GuestDied
from .host import SHARED
from .machine import VENDOR_PART, Laptop, Options
from .model import ALWAYS, Empty, Hang, Line, Model

__all__ = ["ALWAYS", "SHARED", "VENDOR_PART", "Device", "Empty", "GuestDied", "Hang",
           "HidDescriptor", "Laptop", "Line", "Model", "Node", "Options"]
