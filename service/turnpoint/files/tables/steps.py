"""The steps between dates: their frequency, and periods that repeat or are skipped."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from regimefactor.arrays import Ints
from turnpoint.errors import InputError

#: Markets close for holidays and emergencies; a longer hole means that rows were lost.
MAX_DAILY_GAP = 14

UNIT_NAMES = {"D": "day", "W": "week", "M": "month", "Q": "quarter", "Y": "year"}
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")

Place = Callable[[int], str]


def unit_of(periods: pd.PeriodIndex) -> str:
    """``day``, ``week``, ``month``, ``quarter`` or ``year``."""
    return UNIT_NAMES[periods.freqstr[0]]


def frequency_of(days: Ints, where: Place) -> str:
    """Work out pandas' frequency from the days since 1970-01-01, which was a Thursday."""
    steps = np.sort(np.diff(np.unique(days)))
    step = steps[(len(steps) - 1) // 2] if len(steps) else 31
    if step <= 4:
        return "D"
    if step <= 10:
        return "W-" + _WEEKDAYS[np.bincount((days + 3) % 7).argmax()]
    if step <= 70:
        return "M"
    if 80 <= step <= 100:
        return "Q"
    if 350 <= step <= 380:
        return "Y"
    raise InputError(
        f"{where(0)}: the dates are about {step} days apart, which is not daily, weekly, "
        "monthly, quarterly or annual"
    )


def check_steps(periods: pd.PeriodIndex, where: Place) -> None:
    unit = unit_of(periods)
    ordinals = periods.astype("int64").to_numpy()
    order = ordinals.argsort(kind="stable")
    steps = np.diff(ordinals[order])
    # Repeats first: a mistyped date makes both a repeat and a gap, and the repeat finds its row.
    for at in np.flatnonzero(steps == 0)[:1]:
        before, after = order[at : at + 2].tolist()
        raise InputError(
            f"{where(after)}: the {unit} {periods[after]} is repeated "
            f"(first at {where(before)}); a table has one row for each {unit}"
        )
    for at in np.flatnonzero(steps > (MAX_DAILY_GAP if unit == "day" else 1))[:1]:
        before, after = order[at : at + 2].tolist()
        first, last = periods[before] + 1, periods[after] - 1
        gap = f"the {unit} {first} is" if first == last else f"the {unit}s {first} to {last} are"
        advice = (
            "some years may be in the wrong century"
            if last.year - first.year >= 20
            else f"a {unit} without data needs a row with empty cells"
        )
        raise InputError(f"{where(after)}: {gap} skipped; {advice}")
