# SPDX-License-Identifier: GPL-2.0
"""What the owner does with a device. A use is a function that adds scenes to a script."""

import struct
from collections.abc import Callable

from ..device import I2C_SLAVE_FORCE
from ..evdev import EV_LED, EV_SYN, EVENT, LED_CAPSL
from ..hidraw import GET, SET, request_number
from . import habits, layout
from .devices import ALPS
from .layout import Report, Values
from .script import HID, Script

Use = Callable[[Script], None]

CLIENT = "../i2c-HSIM*"
SENSOR = f"{HID}/HID-SENSOR-200073*/iio:device*"
PATTERNS = {"e": f"{HID}/input/input*/event*", "h": f"{HID}/hidraw/*", "s": SENSOR,
            "i": "../i2c-dev/*"}
EVIOCSREP = 0x40084503
VENDOR_REGISTER = 0x0300
LEFT_SHIFT, LETTERS = layout.KEYS + 0xe1, range(0x04, 0x1e)
UP_MS = 8000


# Opening and closing


def open_nodes(script: Script, kinds: str) -> None:
    for kind in sorted(set(kinds) - script.opened):
        if kind == "s":
            script.do(f"put 1 {SENSOR}/scan_elements/in_accel_?_en",
                      f"put 1 {SENSOR}/buffer/enable")
        script.do(f"open {kind} {PATTERNS[kind]}")
        if kind == "e" and script.part.kind == "keyboard":
            script.do(f"ioctl e {EVIOCSREP} {bytes(8).hex()}")  # Autorepeat goes by the clock.
        script.opened.add(kind)


def close_nodes(script: Script, kinds: str = "ehs") -> None:
    for kind in sorted(set(kinds) & script.opened):
        script.do(f"close {kind}")
        if kind == "s":
            script.do(f"put 0 {SENSOR}/buffer/enable")
        script.opened.remove(kind)


def log_in(script: Script) -> None:
    main = "s" if script.part.kind == "sensorhub" else "e"
    open_nodes(script, main + "h" * script.chance(70))


def reopen(script: Script) -> None:
    script.begin("close and open")
    close_nodes(script)
    if script.part.main.fingers and script.chance(50):
        unheard = Hand(script, action="queue")
        unheard.move(2)
        meanwhile(script)
        unheard.move(2)
        unheard.lift()
        script.wait(250)
    script.wait(script.between(1, 500) if script.part.kind != "sensorhub" else script.calm)
    log_in(script)
    script.end()


def inhibit(script: Script) -> None:
    script.begin("inhibit")
    for value in (1, 0):
        script.do(f"put {value} {HID}/input/input*/inhibited")
        script.wait(script.between(5, 500))
    script.end()


# Binding


def await_hid_driver(script: Script) -> None:
    """Binding it once more is refused, but only when its probe is over."""
    script.do(f"await {UP_MS} {HID}/driver", f"name driver/bind {HID}")


def own_leds(script: Script) -> None:
    """The console sets every keyboard's LEDs whenever another keyboard comes."""
    script.do(f"put none {HID}/input/input*/input*::*/trigger")


def come_up(script: Script) -> None:
    """The scene in which the transport binds has begun."""
    await_hid_driver(script)
    script.end(0)
    script.begin("settle", settles=True)
    script.do(f"cat {HID}/{{report_descriptor,modalias,input/input*/{{name,modalias}}}}")
    own_leds(script)
    script.wait(script.dice.choice((0, 20, script.patience)))
    log_in(script)
    script.end(script.patience + script.calm)
    script.polled = "releases_very_late" in script.habits


def unbind(script: Script) -> None:
    script.begin("unbind", leaves=True)
    if script.chance(50) or "s" in script.opened:
        close_nodes(script)
    script.do(f"name driver/unbind {CLIENT}")
    script.wait(20)
    script.opened.discard("s")
    close_nodes(script)
    script.end(script.between(100, 3000))


def rebind(script: Script) -> None:
    unbind(script)
    script.begin("bind", starts=True)
    script.do(f"name subsystem/drivers_probe {CLIENT}")
    come_up(script)


def without_hid_driver(script: Script) -> None:
    script.begin("unbind the HID driver")
    close_nodes(script)
    script.wait(script.calm)
    script.do(f"name driver/unbind {HID}")
    script.end()
    if script.chance(60):
        sleep(script, in_use=False)
    else:
        script.begin("no HID driver")
        script.model(habits.frame(0))
        script.end(script.between(300, 8000))
    script.begin("bind the HID driver", settles=True)
    script.do(f"name subsystem/drivers_probe {HID}")
    own_leds(script)
    log_in(script)
    script.end()


# Gestures


def meanwhile(script: Script) -> None:
    """Something is down, and the device may choose this moment."""
    if script.upsets and script.chance(60):
        script.dice.choice(script.upsets)(script)


def keys(script: Script, down: list[int], shift: bool = False) -> None:
    values = {LEFT_SHIFT: shift} | {layout.KEYS + key: 1 for key in down}
    script.send(script.part.main.pack(values, keys=down))


def typing(script: Script) -> None:
    """Each key goes down before the last is up."""
    script.begin("type")
    letters, shift = script.dice.sample(LETTERS, script.between(2, 8)), script.chance(30)
    upset_at = script.dice.choice(letters)
    for last, letter in zip([0, *letters], letters):
        for down in ([last, letter], [letter]) if last else ([letter],):
            keys(script, down, shift)
            script.wait(script.between(10, 120))
        if letter == upset_at:
            meanwhile(script)
    keys(script, [])
    script.end()


def hold_key(script: Script) -> None:
    script.begin("hold a key")
    down = [] if script.chance(40) else [script.dice.choice(LETTERS)]
    keys(script, down, not down)
    script.wait(script.between(20, 500))
    meanwhile(script)
    script.wait(script.between(20, 8000))
    keys(script, [*down, 0x2c], not down)
    script.wait(30)
    keys(script, [])
    script.end()


def caps_lock(script: Script) -> None:
    script.begin("light a LED")
    for value in (1, 0, 1)[:script.between(1, 3)]:
        events = EVENT.pack(0, 0, EV_LED, LED_CAPSL, value) + EVENT.pack(0, 0, EV_SYN, 0, 0)
        script.do(f"write e {events.hex()}")
        script.wait(100)
    script.end()


def roll(script: Script, count: int, button: bool = False) -> None:
    """A stick or a wheel. At a steady speed, its reports are all alike."""
    steady = script.chance(50)
    for n in range(count):
        step = 1 if steady else 1 + n % 3
        script.send(script.part.mice[-1].pack({layout.X: step, layout.WHEEL: step,
                                               layout.BUTTON: button}))
        script.wait(script.period)
    script.now.mouse = True


def scroll(script: Script) -> None:
    script.begin("turn the wheel")
    for _ in range(2):
        roll(script, script.between(2, 10))
        meanwhile(script)
    script.end()


class Hand:
    """Fingers, or a pen, that come down somewhere and move along."""

    def __init__(self, script: Script, count: int = 1, action: str = "touch") -> None:
        self.script, self.count, self.action, self.button = script, count, action, False
        self.x, self.y = script.dice.uniform(0.1, 0.4), script.dice.uniform(0.1, 0.8)

    def report(self, tip: bool = True, near: bool = True) -> None:
        script, main = self.script, self.script.part.main
        fingers: list[Values] = [{
            layout.TIP: tip, layout.IN_RANGE: near, layout.CONFIDENCE: 1, layout.CONTACT_ID: n,
            layout.X: self.x + n / 5, layout.Y: self.y, layout.PRESSURE: tip / 2,
        } for n in range(self.count)]
        room = len(main.fingers)
        for first in range(0, self.count, room):
            values = {layout.CONTACT_COUNT: 0 if first else self.count,
                      layout.SCAN_TIME: script.clock * 10, layout.BUTTON: self.button}
            script.send(main.pack(values, fingers[first:first + room]), self.action)
        script.wait(script.period)

    def move(self, frames: int, tip: bool = True) -> None:
        for _ in range(frames):
            self.x += 0.004
            self.report(tip)

    def rest(self) -> None:
        if self.script.still_silent:
            self.script.wait(habits.gap(self.script, 12000))
        else:
            for _ in range(self.script.between(3, 30)):
                self.report()

    def lift(self) -> None:
        self.button = False
        self.report(False, False)


def stroke(script: Script) -> None:
    script.begin("stroke")
    hand = Hand(script, 1 if script.part.kind == "pen" else script.dice.choice((1, 1, 2)))
    if script.part.kind == "pen":
        hand.move(3, tip=False)
    hand.move(script.between(1, 8))
    meanwhile(script)
    hand.move(script.between(1, 15))
    hand.lift()
    script.end()


def drag(script: Script) -> None:
    script.begin("drag and rest")
    hand = Hand(script)
    hand.move(2)
    hand.button = script.part.is_pad
    for _ in range(script.dice.choice((1, 1, 2, 5 if script.still_silent else 1))):
        hand.move(script.between(1, 5))
        hand.rest()
    hand.move(2)
    meanwhile(script)
    if script.chance(30):
        hand.move(1)
        hand.rest()
    hand.move(script.between(1, 6))
    hand.lift()
    script.end()


def stick(script: Script) -> None:
    script.begin("use the stick")
    for _ in range(script.between(1, 6)):
        roll(script, script.between(1, 6), script.chance(20))
        script.wait(script.between(60, 600))
    meanwhile(script)
    roll(script, 2)
    script.end()


def stick_and_click(script: Script) -> None:
    script.begin("hold the pad down and use the stick")
    hand = Hand(script)
    hand.button = True
    hand.move(2)
    for _ in range(script.between(1, 4)):
        if script.still_silent:
            script.wait(250)
            roll(script, script.between(2, 8))
        for _ in range(script.between(2, 6)):
            script.send(script.part.mice[-1].pack({layout.X: 2}))
            hand.report()
        script.now.renewals += 1
    hand.lift()
    script.now.mouse = True
    script.end()


def acceleration(script: Script) -> bytes:
    return script.part.main.pack({axis: script.dice.randrange(1000)
                                  for axis in layout.ACCELERATION})


def tilt(script: Script) -> None:
    script.begin("tilt")
    for _ in range(2):
        for _ in range(script.between(2, 8)):
            script.send(acceleration(script))
            script.wait(script.period)
        meanwhile(script)
    script.end()


def ask_sensor(script: Script) -> None:
    script.begin("ask the sensor")
    script.model(f"input {acceleration(script).hex()}")
    script.do(f"put {script.between(1, 100)} {SENSOR}/in_accel_sampling_frequency",
              f"cat {SENSOR}/in_accel_{{x_raw,sampling_frequency}}")
    script.end()


GESTURES: dict[str, list[Use]] = {
    "keyboard": [typing, typing, hold_key, hold_key, caps_lock],
    "touchpad": [stroke, drag],
    "stick": [stroke, drag, stick, stick, stick_and_click, stick_and_click],
    "touchscreen": [stroke, drag],
    "pen": [stroke, drag],
    "sensorhub": [tilt, tilt, ask_sensor],
}


def gesture(script: Script) -> None:
    wheel = [scroll] if script.part.kind == "keyboard" and script.part.mice else []
    script.dice.choice([*GESTURES[script.part.kind], *wheel])(script)


# Time passes


def pause(script: Script) -> None:
    script.begin("pause")
    script.end(1500 + script.calm)
    script.begin("idle", idle=not script.polled)
    script.end(script.dice.choice((1000, 3000, 3000, 7000, 35000)))


def sleep(script: Script, in_use: bool = True) -> None:
    script.begin("sleep", wakes=True)
    script.do("meet")
    first, start = len(script.lines), script.clock
    if script.bedtime and script.chance(80):
        script.dice.choice(script.bedtime)(script)
    free = in_use and script.clock == start
    keyboard = free and script.part.kind == "keyboard" and not script.now.proof
    if keyboard and script.chance(30):
        keys(script, [script.dice.choice(LETTERS)])
        script.wait(50)
    elif keyboard and script.chance(40) and script.part.vendor != ALPS:  # reset at each wake
        script.send(script.part.main.pack({}, keys=[0x2c]),
                    f"when wake after {script.between(1, 100)} queue")
    elif free and script.part.main.fingers and script.chance(20):
        Hand(script).move(3)
    script.lines.insert(first, f"wait {habits.BEDTIME_MS - (script.clock - start)}")
    script.do("sleep")
    if in_use and not script.now.proof and script.chance(65):
        script.dice.choice((reopen_at_once, call_tool))(script)
    script.wait(script.patience + 250 + 5000 * script.now.proof)
    script.drop_cues()
    if keyboard:
        keys(script, [])
    elif in_use and script.part.main.fingers:
        Hand(script).lift()
    script.end()
    if script.now.proof:
        bedtime, script.bedtime = script.bedtime, []
        sleep(script, in_use)
        script.bedtime = bedtime


def reopen_at_once(script: Script) -> None:
    """As a display server does when the laptop wakes. A keyboard would miss a key."""
    if script.part.main.fingers:
        script.wait(1)
        close_nodes(script)
        log_in(script)


# Tools


def ioctl(script: Script, number: int, data: bytes) -> None:
    script.do(f"ioctl h {request_number(number, len(data))} {data.hex()}")


def filled(script: Script, report: Report) -> bytes:
    return bytes([report.number]) + script.dice.randbytes(report.size)


def tool_write(script: Script) -> bool:
    """Through hidraw, if the device has a report for tools."""
    reports = script.part.for_tools("feature") + script.part.for_tools("output")
    if reports and "h" in script.opened:
        report = script.dice.choice(reports)
        if report.kind == "output" and script.chance(70):
            script.do(f"write h {filled(script, report).hex()}")
        else:
            ioctl(script, SET[report.kind], filled(script, report))
    return bool(reports) and "h" in script.opened


def call_tool(script: Script) -> None:
    tool_write(script)
    if (reports := script.part.for_tools("feature")) and "h" in script.opened:
        report = script.dice.choice(reports)
        ioctl(script, GET["feature"], bytes([report.number]) + bytes(report.size))


def hidraw_tool(script: Script) -> None:
    script.begin("a tool on hidraw")
    open_nodes(script, "h")
    for _ in range(script.between(1, 5)):
        if script.chance(25):
            script.model("refuse_writes 1")
            tool_write(script)
            script.model("refuse_writes 0")
        else:
            call_tool(script)
        script.wait(script.between(1, 1000))
    script.end()


def haptics(script: Script) -> None:
    script.begin("a daemon writes at each click")
    open_nodes(script, "h")
    for _ in range(script.between(1, 3)):
        hand = Hand(script)
        hand.button = True
        hand.move(2)
        tool_write(script)
        meanwhile(script)
        hand.move(2)
        hand.lift()
        script.wait(script.calm + 250)
    script.end()


def choose_mode(script: Script) -> None:
    """The owner makes the pad a mouse, or switches its surface off, and later undoes that."""
    usage = script.dice.choice((layout.INPUT_MODE, layout.SURFACE_SWITCH))
    if not (report := script.part.mode_starting_with(usage)):
        return
    script.begin("choose a mode through hidraw")
    open_nodes(script, "h")
    ioctl(script, SET["feature"], report.pack({layout.BUTTON_SWITCH: 1}))
    script.wait(200)
    roll(script, script.between(2, 10))
    script.now.mouse = usage == layout.SURFACE_SWITCH
    script.end()
    script.begin("choose touchpad mode again")
    ioctl(script, SET["feature"], report.pack(
        {layout.INPUT_MODE: 3, layout.SURFACE_SWITCH: 1, layout.BUTTON_SWITCH: 1}))
    script.end()


def vendor_write(script: Script) -> None:
    script.do(f"write i {(struct.pack('<H', VENDOR_REGISTER) + script.dice.randbytes(4)).hex()}")


def update_firmware(script: Script) -> None:
    """The chip goes into its boot loader, erases, takes some pages, and starts anew."""
    script.begin("update the firmware")
    open_nodes(script, "h" * script.chance(60))
    finger = bool(script.part.main.fingers) and script.chance(30)
    if finger:
        Hand(script).move(3)
    write: Callable[[Script], object] = tool_write
    longest = 28000
    if not tool_write(script):
        open_nodes(script, "i")
        script.do(f"option i {I2C_SLAVE_FORCE} {script.node.address}")
        write, longest = vendor_write, 4500 if finger else longest
        write(script)
    script.wait(5)
    script.model("forget", *[habits.frame(0)] * script.chance(70))
    ms = script.between(300, longest)
    script.wait(script.dice.choice((0, 10)))
    habits.refuse(script, ms, script.chance(50))
    script.wait(ms + 100)
    for _ in range(script.between(2, 20)):
        write(script)
        script.wait(script.dice.choice((10, 35, 50)))
        if script.chance(10):
            script.model(habits.frame(0))
    script.model("self_reset")
    script.wait(1200 + script.switches.get("reset_us", 0) // 1000)
    close_nodes(script, "i")
    if finger:
        script.send(script.part.main.pack({layout.CONTACT_COUNT: 1}))
    script.end()
    script.dice.choice((rebind, reopen, reopen, gesture))(script)


def choices(script: Script) -> list[Use]:
    pad = [haptics, choose_mode] if script.part.is_pad else []
    sleeps = 2 + 4 * any("sleep" in name or "wake" in name for name in script.habits)
    return [*[sleep] * sleeps, pause, pause, reopen, inhibit, rebind, without_hid_driver,
            hidraw_tool, update_firmware, *pad]
