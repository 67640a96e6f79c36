"""One series' whole monthly history, as plain values that can be stored as JSON."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from typing import TypedDict

import pandas as pd

from regimefactor.cycle.months import shift


class History(TypedDict):
    """``values`` has an entry a month, None where blank, and starts and ends with a number."""

    id: str
    first_month: str
    values: list[float | None]
    stamp: str | None  # that of its release when it was fetched; None if read from a file
    sha256: str  # of the first month and the values


def history_of(
    name: str, first_month: str, values: Sequence[float], stamp: str | None = None
) -> History | None:
    """The history of consecutive ``values``, NaN where blank; None if all are blank."""
    cells = [float(value) if math.isfinite(value) else None for value in values]
    filled = [position for position, cell in enumerate(cells) if cell is not None]
    if not filled:
        return None
    first_month, cells = shift(first_month, filled[0]), cells[filled[0] : filled[-1] + 1]
    digest = hashlib.sha256(json.dumps([first_month, cells]).encode()).hexdigest()
    return History(id=name, first_month=first_month, values=cells, stamp=stamp, sha256=digest)


def last_month(history: History) -> str:
    return shift(history["first_month"], len(history["values"]) - 1)


def as_frame(histories: Iterable[History]) -> pd.DataFrame:
    """The histories side by side on monthly periods, as ``splice`` takes them."""
    columns = {
        history["id"]: pd.Series(
            history["values"],
            pd.period_range(history["first_month"], last_month(history), freq="M"),
            dtype=float,
        )
        for history in histories
    }
    return pd.DataFrame(columns) if columns else pd.DataFrame(index=pd.PeriodIndex([], freq="M"))
