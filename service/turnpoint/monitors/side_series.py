"""A monitor's side inputs in one vintage, and a warning for each one that cannot count."""

from functools import lru_cache

import numpy as np
import pandas as pd

from turnpoint.errors import InputError
from turnpoint.files.tables import Vintage, read_table
from turnpoint.monitors.decisions import AUTO
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.preparation import find_gdp, quarterly_values
from turnpoint.monitors.side_inputs import KINDS
from turnpoint.sources.publishers.release import PublishedVintage
from turnpoint.wording import joined

_LEAST_MONTHS = 60


class SideSeries:
    """In levels, by kind. An input that is absent or unusable is left out, and never refused."""

    def __init__(self, monitor: Monitor, vintage: Vintage, is_foreign: bool) -> None:
        """A foreign panel is not expected to hold the economy's own side inputs."""
        self.levels: dict[str, pd.Series] = {}
        self._columns: dict[str, list[pd.Series]] = {}
        self._faults: list[str] = []
        usual = monitor.economy.side_inputs.get(monitor.recipe, {})
        for kind, named in monitor.side_inputs.items():
            try:
                if not (names := _recognised_gdp(vintage) if named == (AUTO,) else named):
                    continue
                self._columns[kind] = _columns(monitor, vintage, kind, names)
                self.levels[kind] = _level(kind, self._columns[kind])
            except InputError as error:
                if not (is_foreign and named == usual.get(kind)):
                    self._faults.append(f"{error}, so {_loss(kind)}.")
        self._ends = {kind: _end(level) for kind, level in self.levels.items()}

    @property
    def gdp_name(self) -> str | None:
        return str(self._columns["gdp"][0].name) if "gdp" in self.levels else None

    def cut(self, months: int) -> dict[str, pd.Series]:
        """As they stood so many months earlier, each as late then as it is in the file.

        GDP has a rule of its own: the model reads only the quarters that had ended.
        """
        return {
            kind: level if kind == "gdp" else level.iloc[: max(self._ends[kind] - months, 1)]
            for kind, level in self.levels.items()
        }

    def warnings(self, uncounted: list[str], month: str) -> list[str]:
        """For those left out, and for the kinds that the fit could not count in ``month``."""
        return [
            *self._faults,
            *(f"{self._lack(kind, month)}, so {_loss(kind)} in {month}." for kind in uncounted),
        ]

    def _lack(self, kind: str, month: str) -> str:
        causes = []
        for column in self._columns[kind]:
            known = column.loc[:month].dropna().index
            if len(known) and str(known[-1]) < month:
                causes.append(f"{column.name} ends in {known[-1]}")
            elif kind != "gdp" and column.loc[:month].iloc[-24:].hasnans:
                causes.append(f"{column.name} has a gap")
        names = joined([str(column.name) for column in self._columns[kind]])
        return joined(causes) or f"There are too few values of {names}"


def _loss(kind: str) -> str:
    return f"the reading takes no account of {KINDS[kind].title}"


def _end(level: pd.Series) -> int:
    return int(np.flatnonzero(~np.isnan(level.to_numpy()))[-1]) + 1


def _recognised_gdp(vintage: Vintage) -> tuple[str, ...]:
    found = find_gdp(vintage.quarterly if isinstance(vintage, PublishedVintage) else vintage.frame)
    if len(found) > 1:
        raise InputError(f"Any of {joined(found)} may be real GDP (name one with --gdp)")
    return tuple(found)


def _columns(
    monitor: Monitor, vintage: Vintage, kind: str, names: tuple[str, ...]
) -> list[pd.Series]:
    if kind == "gdp" and (path := monitor.gdp_file) and names == (path.name,):
        try:
            return [_gdp_file(path.read_bytes(), path.name)]
        except OSError as error:
            raise InputError(f"The file {path.name} cannot be read ({error.strerror})") from None
    frames = [vintage.frame]
    if isinstance(vintage, PublishedVintage):
        frames.append(vintage.quarterly)
        # Each of the euro area's members has a workbook of its own, with its own names.
        ours, theirs = monitor.economy.publisher.data_set.country, vintage.data_set.country
        if ours and theirs:
            names = tuple(name.replace(f"_{ours}", f"_{theirs}") for name in names)
    held = {name.casefold(): (frame, name) for frame in frames for name in frame.columns.tolist()}
    if absent := [name for name in names if name.casefold() not in held]:
        raise InputError(f"The file lacks {joined(absent)}")
    return [frame[name] for frame, name in (held[name.casefold()] for name in names)]


@lru_cache(maxsize=4)
def _gdp_file(content: bytes, name: str) -> pd.Series:
    frame = read_table(content, name).frame
    if frame.shape[1] != 1 or not isinstance(frame.index, pd.PeriodIndex):
        raise InputError(f"The file {name} must hold dates and one column of GDP")
    months = frame.index.asfreq("M", "END")
    return frame.iloc[:, 0].set_axis(months).reindex(pd.period_range(*months[[0, -1]])).rename(name)


def _level(kind: str, columns: list[pd.Series]) -> pd.Series:
    """One series, or the first less the second. It is refused if it is plainly not in levels."""
    if kind == "gdp" and (quarters := quarterly_values(columns[0])) is not None:
        columns = [quarters]
    first, name = columns[0].to_numpy(), columns[0].name
    values = first - columns[1].to_numpy() if len(columns) > 1 else first
    is_known = ~np.isnan(values)
    known = first[is_known]
    if len(known) * (3 if kind == "gdp" else 1) < _LEAST_MONTHS:
        names = joined([str(column.name) for column in columns])
        raise InputError(f"There are under five years of {names}")
    # A rate moves little from month to month beside its whole range. Its changes do not.
    if np.diff(known).var() > known.var() / 2 if len(columns) > 1 else known.min() < 0:
        raise InputError(f"{name} is not in levels")
    if kind == "gdp":
        months = pd.PeriodIndex(columns[0].index)[is_known]
        if known.min() == 0 or np.diff(12 * months.year + months.month).min() != 3:
            raise InputError(f"{name} is not a quarterly level above zero")
    return pd.Series(values, columns[0].index)
