"""The stationary series that a monitor fits: a whole vintage, or one cut at an earlier month."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats, Ints
from regimefactor.cycle.months import between, shift
from regimefactor.errors import PanelError
from regimefactor.panel.transform import apply_codes
from turnpoint.files.catalog import spelling
from turnpoint.files.tables import Vintage
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.recipes import RECIPES
from turnpoint.monitors.side_series import SideSeries
from turnpoint.sources.publishers.release import PublishedVintage

MIN_VALUES = 120
"""A series needs more transformed values than this in the window."""

# Months by which a series usually trails the rest: the most common lag in vintages 2023 to 2026.
_USUAL_LAGS = {
    **dict.fromkeys(("CMRMTSPLx", "HWI", "HWIURATIO", "ACOGNO", "BUSINVx", "ISRATIOx"), 1),
    **dict.fromkeys(("NONREVSL", "CONSPI", "DTCOLNVHFNM", "DTCTHFNM"), 1),
    **dict.fromkeys(("S&P div yield", "S&P PE ratio"), 2),
}


@dataclass(frozen=True)
class Window:
    frame: pd.DataFrame
    dropped: dict[str, str]
    """Why each of the monitor's other series is left out."""
    first_month: str
    side: Mapping[str, pd.Series]
    """The usable side inputs by kind, in levels. A model reads none past the window's end."""
    side_kinds: tuple[str, ...]
    """Those that the monitor is set to use, whether or not the file has them."""
    dates_itself: bool

    @property
    def last_month(self) -> str:
        return shift(self.first_month, len(self.frame) - 1)


class Panel:
    """A monitor's series in one vintage, transformed."""

    def __init__(self, monitor: Monitor, vintage: Vintage) -> None:
        spelt = {name.casefold(): name for name in vintage.codes}
        # FRED's own name for a series, such as CMRMTSPL, stands for FRED-MD's.
        wanted = [n if n.casefold() in spelt else spelling(n) for n in _wanted(monitor, vintage)]
        if RECIPES[monitor.recipe].keeps_inputs_apart:
            apart = {name.casefold() for names in monitor.side_inputs.values() for name in names}
            wanted = [name for name in wanted if name.casefold() not in apart]
        self._monitor, self.side = monitor, SideSeries(monitor, vintage)
        names = list(dict.fromkeys(spelt[n.casefold()] for n in wanted if n.casefold() in spelt))
        self._absent = {n: "not in this vintage" for n in wanted if n.casefold() not in spelt}
        if not names:
            raise PanelError(
                f"the file has none of the {len(self._absent)} series that this monitor uses; "
                "for another panel use --series all, or a monitors file"
            )
        codes = dict(vintage.codes)
        codes |= {name: 2 for name in RECIPES[monitor.recipe].differenced if codes.get(name) == 1}
        frame = apply_codes(vintage.frame[names], codes)
        if len(frame) <= MIN_VALUES:
            raise PanelError(
                f"too few months: {len(vintage.frame)}, and a monitor needs {MIN_VALUES + 3}"
            )
        if monitor.balanced:
            gaps = frame.columns[frame.isna().any()]
            self._absent |= dict.fromkeys(gaps, "has gaps")
            frame = frame.drop(columns=gaps)
        self._index, self._columns = frame.index, frame.columns
        self._values = np.ascontiguousarray(frame.to_numpy())
        self._first_month = str(frame.index[0])
        # Last rows that hold only other series, or only series too short to use, are no months.
        observed = ~np.isnan(self._values)
        held = np.flatnonzero(observed[:, observed.sum(axis=0) > MIN_VALUES].any(axis=1))
        if len(held):
            self._values = self._values[: held[-1] + 1]

    def whole(self) -> Window:
        return self._usable(self._values, self.side.levels)

    def through(self, month: str) -> Window:
        """The whole panel, with empty months added up to ``month``."""
        empty = max(between(self._first_month, month) + 1 - len(self._values), 0)
        values = np.pad(self._values, ((0, empty), (0, 0)), constant_values=np.nan)
        return self._usable(values, self.side.levels)

    def cut(self, month: str) -> Window:
        """The panel as it might have looked with ``month`` newest, ragged edge included."""
        values = self._values[: max(between(self._first_month, month) + 1, 0)].copy()
        values[np.arange(len(values))[:, None] >= len(values) - self._lags] = np.nan
        return self._usable(values, self.side.cut(len(self._values) - len(values)))

    @cached_property
    def _lags(self) -> Ints:
        observed = ~np.isnan(self._values)
        counted = observed.sum(axis=0) > MIN_VALUES
        is_thin = 2 * observed[-1, counted].sum() < counted.sum()
        if is_thin and not self._monitor.economy.has_thin_last_rows:
            # A shutdown's gaps say nothing of earlier months, and would blank them all.
            return np.array([_USUAL_LAGS.get(name, 0) for name in self._columns])
        lags: Ints = observed[::-1].argmax(axis=0)
        return lags

    def _usable(self, values: Floats, side: Mapping[str, pd.Series]) -> Window:
        short = (~np.isnan(values)).sum(axis=0) <= MIN_VALUES
        if short.all():
            raise PanelError(f"no series is usable: each needs more than {MIN_VALUES} values")
        # Judged without the newest month, which the paper's recipe does not fit on.
        ordered = np.sort(values[:-1].T, axis=1)
        count = (~np.isnan(ordered)).sum(axis=1)
        rare = np.ceil(0.01 * count).astype(int)
        rows = np.arange(len(ordered))
        flat = ~short & (ordered[rows, rare] == ordered[rows, count - 1 - rare])
        dropped = dict(self._absent)
        keep = ~(short | flat)
        if keep.all():
            columns = self._columns
        else:
            dropped |= dict.fromkeys(self._columns[short], f"{MIN_VALUES} values or fewer")
            dropped |= dict.fromkeys(self._columns[flat], "constant, or all but")
            values, columns = values[:, keep], self._columns[keep]
        index = self._index[: len(values)]
        if len(index) < len(values):
            index = pd.period_range(index[0], periods=len(values))
        frame = pd.DataFrame(values, index=index, columns=columns, copy=False)
        kinds, dates_itself = tuple(self._monitor.side_inputs), self._monitor.dates_itself
        return Window(frame, dropped, self._first_month, side, kinds, dates_itself)


def _wanted(monitor: Monitor, vintage: Vintage) -> Collection[str]:
    if monitor.series is None:
        return vintage.codes
    # Each of the euro area's members has a workbook of its own, with its own names.
    if isinstance(vintage, PublishedVintage) and monitor.series == monitor.economy.series:
        ours, theirs = monitor.economy.publisher.data_set, vintage.data_set
        if ours != theirs and ours.name == theirs.name:
            return vintage.series
    return monitor.series
