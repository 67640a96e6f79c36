"""Where things go on the history chart.

Positions are percentages of the plot, from its top left corner. The browser then stretches the
lines to any width while text and markers keep their size.
"""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from regimefactor.cycle.months import between, shift, span
from regimefactor.cycle.rule import Thresholds
from turnpoint.answers.base import OutlookMonth
from turnpoint.answers.paths import Point
from turnpoint.record.reading import Basis

_TICK_MONTHS = (1, 3, 6, 12, 24, 60, 120, 240, 600)
_MOST_TICKS = 10
_LABEL_ROOM = 0.07  # the probability that a line of text covers on the shortest plot


@dataclass(frozen=True)
class Band:
    x: float
    width: float


@dataclass(frozen=True)
class Tick:
    x: float
    label: str
    minor: bool
    """Left out on a narrow screen."""


@dataclass(frozen=True)
class Stretch:
    """Consecutive months of one basis."""

    basis: Basis | None
    line: str


@dataclass(frozen=True)
class Chart:
    points: Sequence[Point]
    """Oldest first. Each month is a cell of equal width, with its point in the middle."""
    outlook: Sequence[OutlookMonth] = ()
    """The months after the last point, which have cells too."""

    @property
    def first(self) -> str:
        return self.points[0].month

    @property
    def last(self) -> str:
        return self.points[-1].month

    @property
    def end(self) -> str:
        return self.outlook[-1].month if self.outlook else self.last

    def x(self, month: str) -> float:
        return self._middles[month]

    @staticmethod
    def y(probability: float) -> float:
        return round(100 * (1 - probability), 2)

    def band(self, first: str, last: str) -> Band | None:
        """The cells from ``first`` through ``last``, if any of them is on the chart."""
        first, last = max(first, self.first), min(last, self.last)
        if first > last:
            return None
        left = self._across(between(self.first, first))
        return Band(left, self._across(between(first, last) + 1))

    def recession(self, peak: str, trough: str | None) -> Band | None:
        return self.band(shift(peak, 1), trough or self.last)

    def stretches(self) -> list[Stretch]:
        """Each joins on to the month before it, unless the record has a gap there."""
        runs: list[tuple[Basis | None, list[Point]]] = []
        for before, point in zip([None, *self.points], self.points, strict=False):
            if before is None or between(before.month, point.month) > 1:
                runs.append((point.basis, []))
            elif before.basis != point.basis:
                runs.append((point.basis, [before]))
            runs[-1][1].append(point)
        return [self._stretch(basis, points) for basis, points in runs]

    def continuation(self) -> str:
        """The line from the last point through the outlook."""
        return self._stretch(None, [self.points[-1], *self.outlook]).line

    def ticks(self) -> Iterator[Tick]:
        months = self._months
        fitting = (step for step in _TICK_MONTHS if len(months) <= _MOST_TICKS * step)
        step = next(fitting, _TICK_MONTHS[-1])
        for month in months:
            count = between("2000-01", month)
            if count % step == 0:
                label = calendar.month_abbr[count % 12 + 1] if count % 12 else month[:4]
                yield Tick(self.x(month), label, minor=count % (2 * step) != 0)

    @staticmethod
    def levels(thresholds: Thresholds) -> dict[float, bool]:
        """The labelled heights, and whether each is a threshold. No two labels touch."""
        levels: dict[float, bool] = {}
        for rank, level in enumerate((thresholds.recession, thresholds.expansion, 0.0, 1.0, 0.5)):
            if all(abs(level - other) >= _LABEL_ROOM for other in levels):
                levels[level] = rank < 2
        return levels

    @cached_property
    def _months(self) -> list[str]:
        return span(self.first, self.end)

    @cached_property
    def _middles(self) -> dict[str, float]:
        return {month: self._across(at + 0.5) for at, month in enumerate(self._months)}

    def _across(self, cells: float) -> float:
        return round(100 * cells / len(self._months), 3)

    def _stretch(self, basis: Basis | None, points: Sequence[Point | OutlookMonth]) -> Stretch:
        corners = [f"{self.x(point.month):g},{self.y(point.probability):g}" for point in points]
        # A lone month is a line of no length, which its round ends make a dot.
        return Stretch(basis, " ".join(corners if len(corners) > 1 else corners * 2))
