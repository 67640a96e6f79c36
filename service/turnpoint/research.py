"""From a user's file to the panel that a research estimator takes, and on to its result."""

import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import regimefactor
from regimefactor.breaks import BreakResult
from regimefactor.models.result import SwitchingResult
from regimefactor.panel.cautions import PanelWarning, TrendWarning
from regimefactor.panel.scaling import standardise
from regimefactor.panel.transform import apply_codes
from regimefactor.panel.trends import choose_codes, trending
from regimefactor.panel.validate import listed
from turnpoint.errors import InputError
from turnpoint.files.catalog import spelling
from turnpoint.files.tables import parse_day, parse_month
from turnpoint.files.tables.dates import readings
from turnpoint.monitors.definitions import names_in
from turnpoint.sources.publishers.reading import read_table

_MODELS = {
    "urga-wang": "UrgaWang",
    "barigozzi-massacci": "BarigozziMassacci",
    "liu-chen": "LiuChen",
}
_TRANSFORMATIONS = {
    1: "no change",
    2: "differences",
    3: "second differences",
    5: "differences of logarithms",
    6: "second differences of logarithms",
}
_MOST_TRIMMED = 24  # periods given up at either end to keep more series


@dataclass
class Study:
    """A stationary panel, and a note of each thing that was done to the file to get it."""

    frame: pd.DataFrame
    warnings: list[str]
    choices: list[str] = field(default_factory=list)
    """What ``--transform auto`` chose."""

    @classmethod
    def of(
        cls,
        file: Path,
        series: str | None,
        start: str | None,
        end: str | None,
        *,
        auto: bool = False,
    ) -> "Study":
        try:
            table = read_table(file.read_bytes(), file.name)
        except OSError as error:
            raise InputError(f"{file} cannot be read: {error.strerror}") from None
        raw = _chosen(table.frame, series)
        first = None if start is None else _period(raw.index, start, "start")
        last = None if end is None else _period(raw.index, end, "end")
        study, codes = cls(raw.loc[first:last], list(table.warnings)), table.codes
        held = study.frame.notna().any()
        if auto and not study.frame.empty:
            codes = study._choose_codes(codes)
        if codes is not None:
            study.frame = apply_codes(raw, codes).loc[first:last]
        if study.frame.empty:
            raise InputError(f"{file.name} has no periods between --start and --end")
        empty = study.frame.isna().all()
        logged = np.array([(codes or {}).get(name) in (4, 5, 6) for name in raw.columns])
        unloggable = logged & ~(raw.loc[first:last] > 0).any()
        study._drop(raw.columns[empty & ~held], "with no values")
        study._drop(
            raw.columns[empty & held & unloggable], "with no positive values to take logarithms of"
        )
        study._drop(
            raw.columns[empty & held & ~unloggable],
            "of which differencing leaves nothing, as of a quarterly column in a monthly file",
        )
        return study

    def fit(self, model: str, scale: str, clip: float | None, **settings: Any) -> SwitchingResult:
        if model != "urga-wang":
            self._balance()
        frame = self._clipped(clip)
        if scale != "none":
            frame = standardise(frame) if scale == "standardise" else frame - frame.mean()
        try:
            estimator = getattr(regimefactor, _MODELS[model])(**settings)
        except ValueError as error:
            raise InputError(f"{model}: {error}") from None
        with self._noting_warnings():
            result: SwitchingResult = estimator.fit(frame)
        return result

    def breaks(
        self, around: str | None, width: int, clip: float | None, **settings: Any
    ) -> BreakResult:
        self._balance()
        candidates, index = None, self.frame.index
        if around is not None:
            middle = index.get_indexer(pd.Index([_period(index, around, "end")]))[0]
            if middle < 0:
                raise InputError(f"--around {around} is outside {index[0]} to {index[-1]}")
            candidates = list(index[max(middle - width, 0) : middle + width + 1])
        try:
            with self._noting_warnings():
                return regimefactor.detect_break(self._clipped(clip), candidates, **settings)
        except ValueError as error:
            raise InputError(str(error)) from None

    def _choose_codes(self, given: dict[str, int] | None) -> dict[str, int] | None:
        """The file's codes stand, but for a code 1 on a series that evidently trends."""
        names = self.frame.columns
        if given is not None:
            plain = names[[given[name] == 1 for name in names]]
            names = plain[trending(self.frame[plain].to_numpy())] if len(plain) else plain
            kept = len(self.frame.columns) - len(names)
            self.choices.append(f"--transform auto kept the codes of {kept} series")
        chosen = choose_codes(self.frame[names]) if len(names) else {}
        for code, what in _TRANSFORMATIONS.items():
            if group := [name for name in chosen if chosen[name] == code]:
                self.choices.append(
                    f"--transform auto chose {what} (code {code}) for {listed(group, len(group))}"
                )
        if given is None and {*chosen.values()} == {1}:
            return None
        return (given or {}) | chosen

    @contextmanager
    def _noting_warnings(self) -> Iterator[None]:
        """The library's warnings join the study's own, so that none is printed raw."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", PanelWarning)
            yield
        for one in caught:
            if one.category is TrendWarning and not self.choices:
                self.warnings.append(f"{one.message}, with a row of codes or --transform auto")
            elif str(one.message) not in self.warnings:
                self.warnings.append(str(one.message))

    def _clipped(self, clip: float | None) -> pd.DataFrame:
        if clip is None:
            return self.frame
        middle, reach = self.frame.median(), clip * self.frame.std()
        return self.frame.clip(middle - reach, middle + reach, axis=1)

    def _balance(self) -> None:
        """Keep the largest block without a gap: a ragged edge costs periods, a hole its series."""
        gaps = np.cumsum(np.vstack([np.zeros(self.frame.shape[1]), self.frame.isna()]), axis=0)
        periods = len(self.frame)
        trims = range(min(_MOST_TRIMMED, periods // 4) + 1)
        first, last = max(
            ((head, periods - tail) for head in trims for tail in trims),
            key=lambda ends: (ends[1] - ends[0]) * (gaps[ends[1]] == gaps[ends[0]]).sum(),
        )
        holed = self.frame.columns[gaps[last] > gaps[first]]
        if len(holed) == self.frame.shape[1]:
            raise InputError("every series has gaps, and only --model urga-wang can take gaps")
        self.frame = self.frame.iloc[first:last]
        if len(self.frame) < periods:
            ends = self.frame.index[[0, -1]]
            self.warnings.append(f"this estimator takes no gaps: using {ends[0]} to {ends[1]}")
        self._drop(holed, "with gaps")

    def _drop(self, names: pd.Index, why: str) -> None:
        if len(names):
            self.frame = self.frame.drop(columns=names)
            self.warnings.append(f"left out {len(names)} series {why}: {listed(names)}")


def _chosen(frame: pd.DataFrame, series: str | None) -> pd.DataFrame:
    if series is None or series.strip().lower() == "all":
        return frame
    spelt = {name.casefold(): name for name in frame.columns}
    spelt = {spelling(name).casefold(): name for name in frame.columns} | spelt
    wanted = [n if n.casefold() in spelt else spelling(n) for n in names_in(series)]
    if absent := [name for name in wanted if name.casefold() not in spelt]:
        raise InputError(f"the file has no series {listed(absent)}")
    return frame[list(dict.fromkeys(spelt[name.casefold()] for name in wanted))]


def _period(index: pd.Index, text: str, side: Any) -> Hashable:
    """A date at the file's frequency or, in a file without dates, a position from 0."""
    try:
        if isinstance(index, pd.PeriodIndex):
            return _date(text, by_day=index.freqstr[0] in "DW").asfreq(index.freqstr, how=side)
        return int(text)
    except InputError:
        raise
    except (ValueError, AttributeError):
        form = "a date such as 2007-12" if isinstance(index, pd.PeriodIndex) else "a row, from 0"
        raise InputError(f"{text!r} is not a period of this file: give {form}") from None


def _date(text: str, *, by_day: bool) -> pd.Period:
    """Days and months are spelt as in a file; pandas knows quarters and years."""
    units = {stamp.unit for stamp in readings(text).values()}
    if by_day and "D" in units:
        return pd.Period(parse_day(text), "D")
    return parse_month(text) if units & {"D", "M"} else pd.Period(text)
