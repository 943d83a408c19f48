# SPDX-License-Identifier: GPL-2.0
"""make shell: a shell in the simulated laptop, on its second serial port."""

import contextlib
import os
import shutil
import socket
import sys
import tempfile
import termios
import threading
import tty
from collections.abc import Iterator

from . import gestures
from .acpi import Node
from .faults import FAULTS
from .guest import GuestDied
from .host import SetupError, say
from .machine import Laptop, Options
from .model import SIM

WELCOME = """
This is the simulated laptop. hidi2c has its touchpad, and the kernel's own driver is loaded too.

  hidi2cctl status      and every other command of the tool
  finger                move a finger, and show what libinput makes of it
  fault                 list the faults
  fault NAME [stock]    fit a new touchpad with that fault, under hidi2c or the kernel's driver
  fault none            fit a sound one
  sim NAME [VALUE]      set one switch of the device model; "sim" alone shows its counters
  exit                  switch the laptop off
"""
REQUEST, ANSWER = "/run/fault.request", "/run/fault.answer"
MOVE = "/run/finger.script"
COMMANDS = {
    # The faults are written in Python, so the host does the work.
    "fault": f"""rm -f {ANSWER}; echo "$*" >{REQUEST}.new; mv {REQUEST}.new {REQUEST}
        until [ -e {ANSWER} ]; do sleep 0.1; done
        sed 1d {ANSWER}; exit "$(head -n 1 {ANSWER})" """,
    "sim": f"""[ $# -gt 0 ] || exec cat {SIM}/0/status
        echo "$*" 2>/dev/null >{SIM}/0/control && exit
        echo "The model does not take that. See tests/sim/switches.h and control.c." >&2; exit 1""",
    "finger": f"""udevadm settle; : >/run/events
        stdbuf -oL libinput debug-events >/run/events 2>&1 &
        for _ in $(seq 50); do grep -q Touchpad /run/events && break; sleep 0.1; done
        cat {MOVE} >{SIM}/0/control && sim play; sleep 2; kill $!
        grep -m 5 POINTER_ /run/events || ! echo The pointer did not move.""",
}
AUTOPROBE = "/sys/bus/i2c/drivers_autoprobe"


def fit(laptop: Laptop, name: str = "", driver: str = "hidi2c", *more: str) -> str:
    """Carry out the guest's "fault" command, and return its output."""
    if not name:
        return "\n".join(f"{fault.name:26} {fault.looks}".rstrip() for fault in FAULTS)
    fault = next((fault for fault in FAULTS if fault.name == name), None)
    if not fault and name != "none":
        raise SetupError(f'No fault is named "{name}". "fault" lists them.')
    if more or driver not in ("hidi2c", "stock"):
        raise SetupError("usage: fault NAME [stock]")
    laptop.model().set(line=0, flood_us=0)  # Stock cannot be unbound in a storm.
    laptop.write(f"{SIM}/unload_tables", 1)
    laptop.wait_for(lambda: not laptop.exists("/sys/bus/acpi/devices/HSIM0001:00/*:*/path"))
    laptop.model().do("defaults")
    laptop.write(AUTOPROBE, 0)
    try:
        pad = laptop.plug(fault.node if fault else Node())
    finally:
        laptop.write(AUTOPROBE, 1)
    for switch, value in fault.switches.items() if fault else ():
        pad.model.do(switch if value < 0 else f"{switch} {value}")
    try:
        pad.bind(driver)
    except OSError as error:
        return f"{driver} did not take {pad.name}: {error.strerror}."
    if fault and fault.strike:
        pad.wait_ready()
        laptop.sleep(0.3)
        fault.strike(laptop, pad)
    return f"{pad.name} is fitted, under {driver}. {fault.looks if fault else ''}".rstrip()


def answer(laptop: Laptop) -> None:
    words = laptop.read(REQUEST).split()
    try:
        text = f"0\n{fit(laptop, *words)}\n"
    except (SetupError, OSError) as error:
        text = f"1\n{error}\n"
    laptop.write(f"{ANSWER}.new", text)
    laptop.sh(f"rm {REQUEST}; mv {ANSWER}.new {ANSWER}")


@contextlib.contextmanager
def raw_terminal() -> Iterator[None]:
    """So that Ctrl-C and Tab go to the guest."""
    saved = termios.tcgetattr(0) if os.isatty(0) else None
    try:
        if saved:
            tty.setraw(0)
        yield
    finally:
        if saved:
            termios.tcsetattr(0, termios.TCSADRAIN, saved)


def send_input(port: socket.socket) -> None:
    with contextlib.suppress(OSError):
        while data := os.read(0, 4096):
            port.sendall(data)
        port.sendall(b"\nexit\n")


def show_output(port: socket.socket) -> None:
    """What is typed before the first prompt would be lost, so input starts with it."""
    typing = threading.Thread(target=send_input, args=(port,), daemon=True)
    while data := port.recv(4096):
        os.write(1, data)
        if not typing.ident:
            typing.start()


def converse(laptop: Laptop, port: socket.socket) -> None:
    columns, rows = shutil.get_terminal_size()
    shell = laptop.spawn(f"""exec 0<>/dev/ttyS1 >&0 2>&0; stty cols {columns} rows {rows}
        PS1='laptop# ' HOME=/tmp TERM=vt100 sh -c 'setsid -c sh -i'; stty sane""")
    screen = threading.Thread(target=show_output, args=(port,), daemon=True)
    with raw_terminal():
        screen.start()
        while not shell.result:
            with contextlib.suppress(TimeoutError):
                shell.wait(0.1)
            if laptop.exists(REQUEST):
                answer(laptop)
        laptop.close()
        screen.join()


def main() -> None:
    say("Booting a simulated laptop in QEMU ...")
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as port:
        serial = ("-serial", f"unix:{folder}/port,server=on,wait=off")
        # With two CPUs, the guest keeps the time of the person who types.
        with Laptop(options=Options(cpus=2, qemu_args=serial)) as laptop:
            port.connect(f"{folder}/port")
            for name, script in COMMANDS.items():
                laptop.write(f"/bin/{name}", f"#!/bin/sh\n{script}\n")
            laptop.sh(f"cd /bin; chmod +x {' '.join(COMMANDS)}")
            laptop.write(MOVE, "".join(f"script {time} {report.hex()}\n"
                                       for time, report in gestures.MOVE))
            laptop.start()
            laptop.load("stock")
            laptop.start_udev()
            laptop.sh("udevadm trigger --action=add --subsystem-match=input; udevadm settle")
            print(WELCOME, flush=True)
            converse(laptop, port)


if __name__ == "__main__":
    try:
        main()
    except (SetupError, GuestDied) as failure:
        sys.exit(str(failure))
