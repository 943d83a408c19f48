# SPDX-License-Identifier: GPL-2.0
"""Supplies, reset and waits, as the bindings have them. Times are the guest's, in milliseconds."""

import pytest

from trials import works

from .source import EDGE_FALLING, Part, Socket, Tree

ELAN, GOODIX = ("vcc33", "vccio"), ("vdd", "mainboard-vddio")
# A vendor's part ignores these.
DELAYS = "post-power-on-delay-ms = <40>; post-reset-deassert-delay-ms = <120>;"
# The waits: for reset's release, for the first transfer, and for the supplies to go.
SEQUENCES = {
    "plain": (Part(), 0, 0, 0),
    "delays": (Part(extra=DELAYS), 40, 120, 0),
    "longer than probe": (Part(extra="post-power-on-delay-ms = <500>;"), 500, 0, 0),
    **{name: (Part(name, supplies=supplies, extra=DELAYS), *waits) for name, supplies, *waits in [
        ("elan,ekth6915", ELAN, 1, 300, 0),
        ("elan,ekth6a12nay", ELAN, 10, 300, 0),
        ("focaltech,ft8112", ELAN, 10, 150, 0),
        ("ilitek,ili2901", ELAN, 10, 100, 0),
        ("ilitek,ili9882t", ("vccio",), 1, 200, 65),
        ("parade,tc3408", ELAN, 10, 300, 0),
        ("goodix,gt7375p", GOODIX, 10, 180, 0)]},
}
KEEP_RESET = {
    "elan": Socket(Part("elan,ekth6915", supplies=ELAN, extra="no-reset-on-power-off;")),
    "goodix": Socket(Part("goodix,gt7375p", supplies=GOODIX,
                          extra="goodix,no-reset-during-suspend;")),
}
FALLS_BACK = Socket(Part('elan,ekth5015m", "elan,ekth6915', register=None, supplies=ELAN))
TREE = Tree(sockets=(*(Socket(row[0]) for row in SEQUENCES.values()), *KEEP_RESET.values(),
                     FALLS_BACK), trigger=EDGE_FALLING)


def times(client):
    """Of the last edge of each kind, and of the first transfer."""
    log = client.model.log()
    found = {entry.text: entry.time * 1000 for entry in log}
    found["transfer"] = next(entry.time * 1000 for entry in log
                             if entry.text.startswith(("R ", "W ", "failed")))
    return found


@pytest.mark.parametrize("name", SEQUENCES)
def test_a_part_is_powered_up_and_down_as_its_binding_says(board, driver, name):
    part, *waits = SEQUENCES[name]
    supplies = ["first", "second"][:len(part.supplies)]
    pad = board.run_with(driver, Socket(part))
    assert works(pad) and pad.model.status()["failed_transfers"] == 0
    pad.unbind()

    edges, at = pad.edges(), times(pad)
    expected = ["reset low", *(f"{supply} high" for supply in supplies), "reset high",
                "reset low", *(f"{supply} low" for supply in reversed(supplies))]
    if (driver, part.compatible) == ("stock", "hid-over-i2c"):
        edges[1:3] = sorted(edges[1:3])  # It switches both on at once.
    assert edges == expected
    waited = [at["reset high"] - max(at[f"{supply} high"] for supply in supplies),
              at["transfer"] - at["reset high"], at[f"{supplies[-1]} low"] - at["reset low"]]
    for seen, wanted in zip(waited, waits):
        # Stock's sleeps are rounded up by the timer wheel.
        assert wanted <= seen < (wanted + 3 if driver == "hidi2c" else wanted * 1.15 + 10)


@pytest.mark.parametrize("name", KEEP_RESET)
def test_reset_can_stay_released_while_off_and_is_still_pulsed(board, driver, name):
    pad = board.run_with(driver, KEEP_RESET[name])
    pad.model.clear_log()
    board.sleep_system()
    pad.wait_ready()
    assert pad.edges() == ["second low", "first low",
                           "reset low", "first high", "second high", "reset high"]
    assert works(pad)


def test_reset_stays_released_after_a_part_that_is_not_there(board, driver):
    pad = board.fit(KEEP_RESET["elan"], absent=1)
    board.load(driver)
    board.sleep(30)
    assert pad.driver() is None
    assert pad.edges()[-3:] == ["reset high", "second low", "first low"]


def test_a_part_is_known_by_the_name_that_it_falls_back_to(board, driver):
    pad = board.run_with(driver, FALLS_BACK)
    assert pad.evdev().name == "ekth5015m 1234:5678 Touchpad"
    assert board.read(f"{pad.evdev().sysfs}/phys") == "0-002c"
