"""The stationary series that a monitor fits: a whole vintage, or one cut at an earlier month."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from regimefactor.arrays import Bools, Floats, Ints
from regimefactor.cycle.months import between, shift
from regimefactor.errors import PanelError
from regimefactor.panel.validate import listed
from turnpoint.files.catalog import REAL_ACTIVITY, spelling
from turnpoint.files.tables import Vintage
from turnpoint.monitors.decisions import AS_GDP, AUTO
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.preparation import prepare, quarterly_values
from turnpoint.monitors.recipes import RECIPES
from turnpoint.monitors.side_series import SideSeries
from turnpoint.sources.publishers.recognition import is_fred_md
from turnpoint.sources.publishers.release import PublishedVintage

MIN_VALUES = 120
"""A series needs more transformed values than this in the window."""
_INDICATOR = "holds only 0 and 1"
_QUARTERLY = "not monthly"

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
        names = list(dict.fromkeys(spelt[n.casefold()] for n in wanted if n.casefold() in spelt))
        self._absent = {n: "not in this vintage" for n in wanted if n.casefold() not in spelt}
        if not names:
            raise PanelError(
                f"the file has none of the {len(self._absent)} series that this monitor uses; "
                "for another economy use --economy own, or --series all, or name only the "
                "monitors of your monitors file in TURNPOINT_MONITORS"
            )
        if len(vintage.frame) <= MIN_VALUES + 2:
            raise PanelError(
                f"too few months: {len(vintage.frame)}, and a monitor needs {MIN_VALUES + 3}"
            )
        self.is_foreign = not any(map(monitor.economy.describe, vintage.codes))
        """Whether none of the file's series is known to be the economy's."""
        self._monitor, self.side = monitor, SideSeries(monitor, vintage, self.is_foreign)
        self.raw = self._activity(vintage.frame[names])
        codes = dict(vintage.codes)
        codes |= {name: 2 for name in RECIPES[monitor.recipe].differenced if codes.get(name) == 1}
        self._codes = None if vintage.codes_assumed and monitor.transform is not None else codes
        self.lacks_codes = vintage.codes_assumed and monitor.transform is None
        """Whether the series are taken as they are, though nobody has said that they may be."""
        self.prepared = prepare(monitor, self.raw, self._codes)
        frame = self.prepared.frame
        if monitor.balanced:
            gaps = frame.columns[frame.isna().any()]
            self._absent |= dict.fromkeys(gaps, "has gaps")
            frame, self.raw = frame.drop(columns=gaps), self.raw.drop(columns=gaps)
        self._index, self._columns = frame.index, frame.columns
        self._values = np.ascontiguousarray(frame.to_numpy())
        self._first_month = str(frame.index[0])
        # Last rows that hold only other series, or only series too short to use, are no months.
        observed = ~np.isnan(self._values)
        held = np.flatnonzero(observed[:, observed.sum(axis=0) > MIN_VALUES].any(axis=1))
        if len(held):
            self._values = self._values[: held[-1] + 1]

    @property
    def warnings(self) -> list[str]:
        """About columns that were left out for what they hold, and names that match none."""
        monitor, found = self._monitor, []
        if flags := [name for name, why in self._absent.items() if why == _INDICATOR]:
            found.append(
                f"These columns hold only 0 and 1, and were left out: {listed(flags)}. If one "
                "marks recessions, save it with its dates as a file for --chronology."
            )
        held = {name.casefold() for name in (*self.raw.columns, *self._absent)}
        named = (*(monitor.transform or ()), *(() if monitor.adjust == AUTO else monitor.adjust))
        if unknown := [name for name in named if name.casefold() not in held]:
            found.append(f"transform or adjust names series that are not used: {listed(unknown)}.")
        return found

    def decisions(self, window: Window) -> dict[str, str]:
        """What was done with each series. It is empty for a monitor that decides nothing."""
        if not self._monitor.prepares:
            return {}
        gdp = {self.side.gdp_name: AS_GDP} if self.side.gdp_name else {}
        left_out = {name: f"left out ({why})" for name, why in window.dropped.items()}
        return self.prepared.decisions() | left_out | gdp

    def whole(self) -> Window:
        window = self._usable(self._values, self.side.levels)
        for name in window.dropped:
            if name in self.raw and quarterly_values(self.raw[name]) is not None:
                why = "of which differencing leaves nothing; the composite monitor takes --gdp"
                window.dropped[name] = f"a quarterly column, {why}"
        return window

    def through(self, month: str) -> Window:
        """The whole panel, with empty months added up to ``month``."""
        empty = max(between(self._first_month, month) + 1 - len(self._values), 0)
        values = np.pad(self._values, ((0, empty), (0, 0)), constant_values=np.nan)
        return self._usable(values, self.side.levels)

    def cut(self, month: str) -> Window:
        """The panel as it might have looked with ``month`` newest, ragged edge included."""
        length = min(between(self._first_month, month) + 1, len(self._values))
        if length <= MIN_VALUES:
            raise PanelError(f"the data are too short by {month}")
        prepares = self._monitor.prepares
        values = (self.raw.to_numpy()[: length + 2] if prepares else self._values[:length]).copy()
        values[np.arange(len(values))[:, None] >= len(values) - self._lags] = np.nan
        if prepares:  # afresh, so that no decision or seasonal factor rests on later months
            raw = pd.DataFrame(values, self.raw.index[: len(values)], self._columns, copy=False)
            values = np.ascontiguousarray(prepare(self._monitor, raw, self._codes).frame.to_numpy())
        return self._usable(values, self.side.cut(len(self._values) - len(values)))

    def _activity(self, raw: pd.DataFrame) -> pd.DataFrame:
        """Without the columns that cannot be monthly measures of activity."""
        values = raw.to_numpy()
        is_flag = (np.fmin.reduce(values) == 0) & (np.fmax.reduce(values) == 1)
        others = {n: _INDICATOR for n in raw.columns[is_flag] if raw[n].nunique() == 2}
        if self._monitor.transform is not None:
            slow = (name for name, column in raw.items() if quarterly_values(column) is not None)
            others |= dict.fromkeys(map(str, slow), _QUARTERLY)
        self._absent |= {name: why for name, why in others.items() if name != self.side.gdp_name}
        if len(others) == raw.shape[1]:
            raise PanelError(f"no column is a monthly measure of activity: {listed(others)}")
        return raw.drop(columns=list(others)) if others else raw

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
        flat = ~short & _are_flat(values[:-1])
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


def _are_flat(values: Floats) -> Bools:
    """Which columns are constant but for their highest and lowest hundredths."""
    count = (~np.isnan(values)).sum(axis=0)
    rare = np.ceil(0.01 * count).astype(int)
    # Each unusual value makes two changes at most, so few columns need sorting.
    flat: Bools = (np.abs(np.diff(values, axis=0)) > 0).sum(axis=0) <= 4 * rare
    for j in np.flatnonzero(flat):
        ordered = np.sort(values[:, j])
        flat[j] = ordered[rare[j]] == ordered[count[j] - 1 - rare[j]]
    return flat


def _wanted(monitor: Monitor, vintage: Vintage) -> Collection[str]:
    # A publisher's file says which of its series measure activity.
    if monitor.series is None and monitor.economy.is_own:
        if isinstance(vintage, PublishedVintage):
            return vintage.series
        if is_fred_md(list(vintage.codes)):
            return [name for name in REAL_ACTIVITY if name in vintage.codes] or vintage.codes
    if monitor.series is None:
        return vintage.codes
    # Each of the euro area's members has a workbook of its own, with its own names.
    if isinstance(vintage, PublishedVintage) and monitor.series == monitor.economy.series:
        ours, theirs = monitor.economy.publisher.data_set, vintage.data_set
        if ours != theirs and ours.name == theirs.name:
            return vintage.series
    return monitor.series
