"""From a file's raw columns to monthly changes: which to difference, and which to adjust.

Every decision is made from the values that are passed in, so a replay that passes only the months
up to a cut uses nothing later.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from regimefactor.arrays import Bools, Floats
from regimefactor.panel.transform import apply_codes
from regimefactor.panel.trends import trending
from turnpoint.monitors.decisions import AUTO, CODES
from turnpoint.monitors.direction import rises_in_recession
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.seasonality import adjusted, is_seasonal

_ROUGHEST = 0.7
"""A series' mean change over its mean distance from its average, at an autocorrelation of 0.75."""
_FEWEST_CHANGES = 8
_GDP = re.compile(r"(?<![a-z])(r?gdp|pib|bip|pil|bbp|bnp|b1gq)|realgdp|gross.domestic.prod", re.I)
_NOT_REAL = re.compile(r"nominal|current|deflator|capita\b|head\b", re.I)


class Prepared(NamedTuple):
    frame: pd.DataFrame
    codes: dict[str, int]
    is_adjusted: Bools
    is_inverted: Bools

    def decisions(self) -> dict[str, str]:
        """What was done to each series, in words."""
        each = zip(self.frame.columns.tolist(), self.is_adjusted, self.is_inverted, strict=True)
        return {
            name: CODES[self.codes[name]]
            + (", seasonally adjusted" if is_adjusted else "")
            + (", sign reversed" if is_inverted else "")
            for name, is_adjusted, is_inverted in each
        }


def prepare(monitor: Monitor, raw: pd.DataFrame, given: Mapping[str, int] | None) -> Prepared:
    """``raw`` is monthly or quarterly. ``given`` are the file's codes, if it has any."""
    names = raw.columns.tolist()
    period = 4 if pd.PeriodIndex(raw.index).freqstr.startswith("Q") else 12
    codes = {name: given[name] if given else 1 for name in names}
    if monitor.transform is not None:
        values = raw.to_numpy()
        trends = set(trending(values).tolist()) if given else range(len(names))
        fixed = {name.casefold(): code for name, code in monitor.transform.items()}
        for j, (name, code) in enumerate(zip(names, _codes(values, period), strict=True)):
            is_open = codes[name] == 1 and j in trends
            codes[name] = fixed.get(name.casefold(), code if is_open else codes[name])
    frame = apply_codes(raw, codes)
    is_adjusted = is_inverted = np.zeros(len(names), bool)
    if monitor.adjust or monitor.dates_itself:
        values = frame.to_numpy(copy=True)
        if monitor.adjust == AUTO:
            is_adjusted = is_seasonal(values, period)
        else:
            is_adjusted = raw.columns.str.casefold().isin([n.casefold() for n in monitor.adjust])
        if is_adjusted.any():
            values[:, is_adjusted] = adjusted(values[:, is_adjusted], period)
        if monitor.dates_itself:  # the dating takes most series to rise with activity
            is_inverted = np.array([rises_in_recession(name) for name in names])
            values[:, is_inverted] *= -1
        frame = pd.DataFrame(values, frame.index, frame.columns, copy=False)
    return Prepared(frame, codes, is_adjusted, is_inverted)


def are_smooth(values: Floats, period: int = 12) -> Bools:
    """Which columns stay near their last value, once their seasons are set aside."""
    padded = np.pad(values, ((0, -len(values) % period), (0, 0)), constant_values=np.nan)
    years = padded.reshape(-1, period, values.shape[1])
    rest = (years - mean_of_known(years)).reshape(padded.shape)
    return mean_of_known(np.abs(np.diff(rest, axis=0))) < _ROUGHEST * mean_of_known(np.abs(rest))


def mean_of_known(values: Floats) -> Floats:
    """Down the first axis, and zero where nothing is known."""
    mean: Floats = np.nansum(values, axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)
    return mean


def _codes(values: Floats, period: int) -> list[int]:
    """A series is a level if it is smooth or is never negative, as changes sometimes are.

    A level is differenced just once, since a second difference would remove the cycle itself.
    """
    lowest = np.fmin.reduce(values, axis=0)
    is_level = (lowest == 0) | are_smooth(values, period)
    return list(np.select([lowest > 0, is_level], [5, 2], 1).tolist())


def quarterly_values(column: pd.Series) -> pd.Series | None:
    """One value a quarter, if a monthly column moves only in one month of each quarter.

    The months between may be empty, or may repeat the quarter's value.
    """
    values = column.to_numpy()
    known = np.flatnonzero(~np.isnan(values))
    moves = known[1:][np.diff(values[known]) != 0]
    if len(moves) < _FEWEST_CHANGES or np.ptp(moves % 3):
        return None
    return column.iloc[moves[0] % 3 : moves[-1] + 1 : 3].dropna()


def find_gdp(frame: pd.DataFrame) -> list[str]:
    """The quarterly columns that are named as real GDP, and are above zero as its level is."""
    named = (n for n in frame.columns.tolist() if _GDP.search(n) and not _NOT_REAL.search(n))
    return [n for n in named if frame[n].min() > 0 and quarterly_values(frame[n]) is not None]
