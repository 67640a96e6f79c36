"""Faults that leave every cell well formed: values under the wrong dates, and -999 for missing."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from regimefactor.arrays import Bools, Floats
from turnpoint.errors import InputError
from turnpoint.files.tables.messages import shown
from turnpoint.files.tables.panel import ParsedTable

_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0, -999999.0)
# Two runs of the US unemployment rate (BLS) that revisions have moved by 0.1 at most.
_LANDMARKS = (
    (pd.Period("1974-08", "M"), np.array([5.5, 5.9, 6.0, 6.6, 7.2, 8.1, 8.1, 8.6])),
    (pd.Period("2020-02", "M"), np.array([3.5, 4.4, 14.7])),
)
_MIN_PERIODS = 36
_MAX_SERIES = 16  # a fault of order hits every column, so a sample of them shows it
_MAX_VALUES = 500_000
_MISMATCH = "the dates do not belong to their values"


def blank_sentinels(panel: ParsedTable) -> None:
    """Make -99.99, -999 and their like missing where they cannot be observations."""
    values, lowest = panel.values, panel.lowest
    for sentinel in sorted({*lowest.tolist()} & {*_SENTINELS}):
        marked = (values == sentinel) & (lowest == sentinel)
        # Alone, it must lie far below the rest of its column.
        if marked.sum() == 1 and (values[:, marked.any(axis=0)] < sentinel / 2).sum() > 1:
            continue
        values[marked] = np.nan
        panel.lowest = np.fmin.reduce(values, axis=0)
        first = panel.first_place(marked)
        panel.warnings.append(
            f"{sentinel:g} was read as missing in {marked.sum()} cells, first at {first}"
        )


def check_dates_belong(panel: ParsedTable, codes: list[int] | None) -> None:
    """Refuse a panel whose dates were sorted, reversed or moved apart from its values."""
    if panel.periods is None:
        return
    if panel.is_fred_md:
        _check_landmarks(panel, panel.periods)
        _check_sorted_series(panel)
    if len(panel.values) >= _MIN_PERIODS:
        _check_file_order(panel, panel.periods)
        _check_levels(panel, codes or [])


def persistence(values: Floats) -> float:
    """The median first autocorrelation of the columns, from the size of their changes."""
    seen = ~np.isnan(values)
    count = np.maximum(seen.sum(axis=0), 1)
    with np.errstate(all="ignore"):
        variance = np.nansum((values - np.nansum(values, axis=0) / count) ** 2, axis=0) / count
        ratios = np.nansum(np.diff(values, axis=0) ** 2, axis=0) / count / variance
    ratios = ratios[np.isfinite(ratios)]
    return 1 - float(np.median(ratios)) / 2 if ratios.size else 1.0


def _check_landmarks(panel: ParsedTable, periods: pd.PeriodIndex) -> None:
    for series, known in enumerate(panel.known):
        if not known or known.id != "UNRATE" or len(periods) < 8:
            continue
        for month, run in _LANDMARKS:
            windows = sliding_window_view(panel.values[:, series], len(run))
            for pattern, offset in ((run, 0), (run[::-1], len(run) - 1)):
                starts = np.flatnonzero((np.abs(windows - pattern) < 0.15).all(axis=1)) + offset
                if starts.size and month.ordinal - periods[0].ordinal not in starts:
                    start = int(starts[0])
                    raise InputError(
                        f"{panel.place(start, series)}: {_MISMATCH}: the US unemployment rates "
                        f"from {month} on stand at {periods[start]}"
                        + (" and run backwards" if offset else "")
                    )


def _check_file_order(panel: ParsedTable, periods: pd.PeriodIndex) -> None:
    """Refuse values that are much smoother in the file's order than in the order of their dates."""
    steps = np.diff(panel.rows)
    if panel.cell_rows is not None or (steps > 0).all() or (steps < 0).all():
        return
    in_file = panel.rows.argsort()
    # Whole rows sorted by one series are smooth down the file too, and are no fault. Dates sorted
    # as text differ from that by coming in one block for each calendar month.
    in_blocks = np.count_nonzero(np.diff(periods.month.to_numpy()[in_file])) < 12
    if not in_blocks and _is_sorted(panel.values[in_file]).any():
        return
    stride = panel.values.size // _MAX_VALUES + 1
    values = panel.values[:, ::stride]
    with np.errstate(all="ignore"):
        by_date = np.abs(np.diff(values, axis=0))
        by_row = np.abs(np.diff(values[in_file], axis=0))
        ratios = np.nansum(by_date, axis=0) / np.nansum(by_row, axis=0)
    usable = np.flatnonzero(np.isfinite(ratios))
    if usable.size and np.median(ratios[usable]) > 2:
        series = int(usable[ratios[usable].argmax()])
        where = panel.place(int(np.nanargmax(by_date[:, series])) + 1, series * stride)
        raise InputError(
            f"{where}: {_MISMATCH}: the values run smoothly down the file but jump about in order "
            "of date, as when the dates are sorted alone"
        )


def _is_sorted(values: Floats) -> Bools:
    """Which columns move, and only ever one way."""
    rises, falls = values[1:] > values[:-1], values[1:] < values[:-1]
    return np.asarray(rises.any(axis=0) != falls.any(axis=0))


def _check_sorted_series(panel: ParsedTable) -> None:
    """Warn of a series that moves one way for twenty years, which only prices really do."""
    for series in np.flatnonzero(_is_sorted(panel.values)).tolist():
        known = panel.known[series]
        if known and known.code != 6 and np.isfinite(panel.values[:, series]).sum() >= 240:
            panel.warnings.append(
                f"{shown(known.id)} only ever moves one way; if the values were sorted by it "
                "without their dates, they are under the wrong months"
            )
            return


def _check_levels(panel: ParsedTable, codes: list[int]) -> None:
    """Check that the series which are coded as levels move little from one period to the next."""
    trending = [j for j, code in enumerate(codes) if code in (5, 6)]
    trending = trending[:: len(trending) // _MAX_SERIES + 1]
    trending = trending[: max(_MAX_VALUES // len(panel.values), 3)]
    if len(trending) < 3:
        return
    values = panel.values[:, trending]
    logs = np.log(np.where(values > 0, values, np.nan))
    changes = np.nan_to_num(np.abs(np.diff(logs, axis=0)))
    spans = np.fmax.reduce(logs, axis=0) - np.fmin.reduce(logs, axis=0)
    # Rows sorted as text and dated afresh are smooth but for a few leaps across the whole range.
    # April 2020 is one leap, and in most series far short of a doubling.
    leaps = (changes > np.fmax(spans / 2, np.log(2))).sum(axis=1) > len(trending) / 2
    if leaps.sum() < 3 and persistence(logs) >= 0.5:
        return
    period = int(np.median(changes, axis=1).argmax())
    where = panel.place(period + 1, trending[int(changes[period].argmax())])
    cause = "series that should be levels jump about from one period to the next"
    if panel.is_fred_md or leaps.sum() >= 3:
        raise InputError(f"{where}: {cause}; {_MISMATCH}, or the values are not raw")
    # Other panels may be seasonal, or differenced without need.
    panel.warnings.append(f"{where}: {cause}; check that the dates belong to their values")
