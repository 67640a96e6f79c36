"""Peaks and troughs in a level, after Bry and Boschan (1971) and Harding and Pagan (2002)."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats
from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.errors import PanelError
from regimefactor.models.arguments import positive
from regimefactor.panel.scaling import robust_scale
from regimefactor.panel.time_order import check_time_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# In months, and in units of a month's change. For quarters each is a third, to the nearest.
_REACH, _SHORTEST, _UNSETTLED = 5, 5, 12
_DEEP, _SHARP = 6.0, 12.0
_CLIP = 3.0


@dataclass(frozen=True, eq=False, repr=False)
class DatedCycle:
    """The recessions of one level of activity. Each runs from after its peak through its trough."""

    level: pd.Series
    """(T,): as it was given, less any missing values at its ends."""
    labels: pd.Series
    """(T,): 1 in a recession and 0 outside. NaN in the newest year and after a peak with no
    trough, where later data could still change the answer."""
    unit: float
    """The usual size of a change, in which falls are measured."""
    _falls: list[tuple[int, int | None, float]]
    _months: int

    @property
    def recessions(self) -> pd.DataFrame:
        """A row for each: its ``peak``, ``trough`` and ``fall`` in units.

        The last has no trough if it has fallen far enough already and has not yet turned.
        """
        periods = self.level.index
        rows = [(periods[a], None if b is None else periods[b], fall) for a, b, fall in self._falls]
        return pd.DataFrame(rows, columns=["peak", "trough", "fall"])

    @property
    def chronology(self) -> Chronology:
        """The recessions by month, where a quarter stands for its last. The level must be dated."""
        periods = self.level.index
        if isinstance(periods, pd.DatetimeIndex):
            periods = periods.tz_localize(None).to_period("Q" if self._months == 3 else "M")
        if not isinstance(periods, pd.PeriodIndex):
            raise PanelError("a chronology needs a level that is indexed by dates")
        months = periods.asfreq("M", "END")
        turns = ((str(months[a]), None if b is None else str(months[b])) for a, b, _ in self._falls)
        return Chronology(tuple(Recession(*pair) for pair in turns))

    def summary(self) -> str:
        """The recessions on one screen."""
        periods = self.level.index
        title = f"Turning points from {periods[0]} to {periods[-1]}"
        if not self._falls:
            return f"{title}\nNo fall is deep enough to be a recession."
        table = self.recessions.astype({"trough": object}).fillna({"trough": "none yet"})
        return f"{title}\n{table.to_string(index=False, float_format='%.1f')}"

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """The level, with its recessions shaded. It needs the ``plot`` extra."""
        from regimefactor.pictures.dating import draw_dates

        return draw_dates(self, self._falls, ax)

    def __repr__(self) -> str:
        return self.summary()


def date_turning_points(
    level: pd.Series | ArrayLike, *, unit: float | None = None, quarterly: bool | None = None
) -> DatedCycle:
    """Date the recessions in a monthly or quarterly level, such as real GDP.

    A month is a peak if none within five months of it is higher, and a trough likewise. A fall
    from a peak to the next trough is a recession if it exceeds 6 units and lasts five months, or
    exceeds 12. For quarters the figures are two quarters, and 2 and 4 units.

    By default the ``unit`` is the standard deviation of the changes, with outliers clipped, and a
    level that is above zero throughout is measured in logarithms. With a ``unit`` of your own the
    level is taken as it is. Dates show whether it is ``quarterly``; without them it is monthly.
    """
    series = _checked(level)
    months = _months_a_period(series.index) if quarterly is None else 3 if quarterly else 1
    values = series.to_numpy()
    reach = round(_REACH / months)
    if len(values) <= 2 * reach:
        raise PanelError(f"too few periods: {len(values)}, and dating needs {2 * reach + 1}")
    if unit is None:
        values = np.log(values) if values.min() > 0 else values
        unit = _usual_change(values)
    scaled = values / positive("unit", unit)

    turns = _turns(scaled, reach)
    labels = np.zeros(len(values))
    falls: list[tuple[int, int | None, float]] = []
    for (peak, is_peak), (trough, _) in pairwise([*turns, (-1, False)]):
        if not is_peak:
            continue
        lowest = trough if trough > 0 else peak + int(scaled[peak:].argmin())
        fall = float(scaled[peak] - scaled[lowest])
        is_long = lowest - peak >= round(_SHORTEST / months)
        if fall * months > (_DEEP if is_long else _SHARP):
            falls.append((peak, trough if trough > 0 else None, fall))
            labels[peak + 1 : lowest + 1] = 1
        if trough < 0:
            labels[peak + 1 :] = np.nan
    labels[-_UNSETTLED // months :] = np.nan
    return DatedCycle(series, pd.Series(labels, series.index), unit, falls, months)


def _turns(level: Floats, reach: int) -> list[tuple[int, bool]]:
    """Each turning point's position, and whether it is a peak. Peaks and troughs alternate."""
    # A period near the start is compared with the earlier ones that there are. The first has none.
    windows = sliding_window_view(np.pad(level, (reach - 1, 0), "edge"), 2 * reach + 1)
    inner = level[1:-reach]
    peaks, troughs = inner >= windows.max(axis=1), inner <= windows.min(axis=1)
    turns: list[tuple[int, bool]] = []
    for found in np.flatnonzero(peaks != troughs).tolist():
        position, is_peak = found + 1, bool(peaks[found])
        if not turns or turns[-1][1] != is_peak:
            turns.append((position, is_peak))
        elif (level[position] - level[turns[-1][0]]) * (1 if is_peak else -1) > 0:
            turns[-1] = position, is_peak
    return turns


def _checked(level: pd.Series | ArrayLike) -> pd.Series:
    if np.ndim(level) != 1:
        raise PanelError(f"the level must be one series, not of shape {np.shape(level)}")
    try:
        series = pd.Series(
            level if isinstance(level, pd.Series) else np.asarray(level), dtype=float
        )
    except (TypeError, ValueError) as error:
        raise PanelError(f"the level is not numeric: {error}") from error
    check_time_order(series.index)
    known = np.flatnonzero(series.notna())
    series = series.iloc[known[0] : known[-1] + 1] if len(known) else series.iloc[:0]
    if not (finite := np.isfinite(series.to_numpy())).all():
        at = int(finite.argmin())
        raise PanelError(
            f"the level is missing or infinite in period {series.index[at]}: "
            "interpolate it, or drop the empty months of a quarterly series"
        )
    return series


def _months_a_period(periods: pd.Index) -> int:
    if isinstance(periods, pd.PeriodIndex):
        periods = periods.asfreq("D", "END")
    elif not isinstance(periods, pd.DatetimeIndex):
        return 1
    steps = np.diff(12 * periods.year + periods.month)
    if len(steps) and np.median(steps) not in (1, 3):
        raise PanelError("the level must be monthly or quarterly")
    return int(np.median(steps)) if len(steps) else 1


def _usual_change(values: Floats) -> float:
    changes = np.diff(values)
    (median,), (spread,) = robust_scale(changes[:, None])
    unit = float((changes - median).clip(-_CLIP * spread, _CLIP * spread).std())
    if not unit > 1e-12 * np.abs(values).max():
        raise PanelError("the level's changes hardly vary, so it has no cycle to date")
    return unit
