"""An invented economy's raw levels, as its statistics office would give them."""

from functools import cache

import numpy as np

from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.simulate.economy import simulate_economy

DATES = Chronology(
    (
        Recession("2008-04", "2009-05"),
        Recession("2012-02", "2013-03"),
        Recession("2019-06", "2020-04"),
    )
)


@cache
def _levels():
    names = ["output", "jobs", "sales", "orders", "exports", "GDP"]
    frame = simulate_economy(names, "2005-01", "2021-12", DATES, seed=3)
    frame["sales"] *= np.where(frame.index.month == 12, 1.2, 1.0)
    frame["GDP"] = frame["GDP"].where(frame.index.month % 3 == 0)
    return frame.round(3).rename_axis("date")


def levels(last="2021-12"):
    """Sales peak each December, and GDP is quarterly."""
    return _levels().loc[:last].copy()
