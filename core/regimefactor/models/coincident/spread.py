"""Series beside a panel: lining one up with it, and the past year's mean of a spread."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats, Ints
from regimefactor.errors import PanelError

_LARGEST = 1e6
"""No spread is this large, even in basis points."""
_BRIDGED_PERIODS = 3


def past_means(spread: ArrayLike, periods: pd.Index, window: int) -> Floats:
    """(T + 1,): the mean over the ``window`` periods before each one, and before the next.

    A gap takes the last value for up to three periods. The mean is NaN if any is still unknown.
    """
    levels = lined_up(spread, periods, window + _BRIDGED_PERIODS, "the spread")
    if (np.abs(levels) > _LARGEST).any():
        raise PanelError("the spread is infinite or too large: give it in percentage points")
    levels = carried(levels, _BRIDGED_PERIODS)[_BRIDGED_PERIODS:]
    means: Floats = np.convolve(levels, np.ones(window), "valid") / window
    return means


def lined_up(series: ArrayLike, periods: pd.Index, before: int, name: str) -> Floats:
    """(before + T,): the values for so many periods before the panel, and for each of its own.

    An array has a value for each of the panel's periods. A Series is matched by its index, and may
    begin earlier or end later.
    """
    values = _numbers(series, name)
    if isinstance(series, pd.Series) and not _is_positional(series.index, periods):
        found: Floats = np.append(values, np.nan)[_rows(series.index, periods, before, name)]
        return found
    if len(values) != len(periods):
        raise PanelError(
            f"{name} needs a value for each of {len(periods)} periods, not {len(values)}; "
            "one that begins earlier must be a Series indexed like the panel"
        )
    return np.append(np.full(before, np.nan), values)


def carried(values: Floats, most: int) -> Floats:
    """Each missing value takes the last known one, if that is at most ``most`` periods old."""
    positions = np.arange(len(values))
    last = np.maximum.accumulate(np.where(np.isnan(values), 0, positions))
    return np.where(positions - last <= most, values[last], np.nan)


def _numbers(series: ArrayLike, name: str) -> Floats:
    try:
        if isinstance(series, pd.Series):
            return series.to_numpy(dtype=np.float64, na_value=np.nan)
        values = np.asarray(series, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise PanelError(f"{name} is not numeric: {error}") from error
    if values.ndim != 1:
        raise PanelError(f"{name} must be one series, not of shape {values.shape}")
    return values


def _is_positional(own: pd.Index, periods: pd.Index) -> bool:
    """Whether a Series has only pandas' default index, where the panel has labels."""
    return isinstance(own, pd.RangeIndex) and periods.dtype.kind not in "iu"


def _rows(own: pd.Index, periods: pd.Index, window: int, name: str) -> Ints:
    """The series' row for ``window`` periods before the panel and for each of it; -1 if none."""
    theirs, ours = period_numbers(own), period_numbers(periods)
    if theirs is not None and ours is not None and (np.diff(ours) == 1).all():
        # By the calendar, so that a month absent from the series is a gap and not a shift.
        rows, places = np.full(window + len(ours), -1), theirs - ours[0] + window
        within = np.flatnonzero((places >= 0) & (places < len(rows)))
        rows[places[within]] = within
        repeats = bool(np.count_nonzero(rows >= 0) < len(within))
    elif not (repeats := own.has_duplicates):
        found = own.get_indexer(periods)
        rows = np.append(np.maximum(found[0] - np.arange(window, 0, -1), -1), found)
    if repeats:
        raise PanelError(f"{name} has more than one value for a period")
    if rows.max() < 0:
        raise PanelError(f"{name} is indexed by other periods than the panel")
    return rows


def period_numbers(index: pd.Index) -> Ints | None:
    """Dates as a count of months from January 1970, and whole numbers as they are."""
    if isinstance(index, pd.PeriodIndex) and index.freqstr == "M":
        return index.asi8
    if isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("Q"):
        return period_numbers(index.asfreq("M", "END"))
    if isinstance(index, pd.DatetimeIndex):
        return np.asarray(12 * (index.year - 1970) + index.month - 1, dtype=np.int64)
    return np.asarray(index, dtype=np.int64) if index.dtype.kind in "iu" else None
