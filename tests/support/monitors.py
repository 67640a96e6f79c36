"""Definitions of a further monitor, `extra`, and vintages in which its series have stopped."""

from regimefactor.cycle.months import between
from tests.support.world import vintage_text

NAMES = vintage_text("2020-03").split("\n", 1)[0].split(",")


def on_series(names):
    return f'\n[monitors.extra]\nstart = "2019-10"\nseries = {names!r}\n'


NARROW, OTHERS, BROKEN = on_series(NAMES[1:9]), on_series(NAMES[9:]), on_series(["NO_SUCH"])


def stopped(label, month):
    """The vintage, with no value after ``month`` in any series of NARROW."""
    rows = [line.split(",") for line in vintage_text(label).splitlines()]
    for row in rows[len(rows) + 1 - between(month, label) :]:
        row[1:9] = [""] * 8
    return "".join(",".join(row) + "\n" for row in rows)
