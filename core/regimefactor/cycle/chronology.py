"""Dated recessions, and when each date became known."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from regimefactor.cycle.months import between, checked_month, month_of


@dataclass(frozen=True)
class Recession:
    """Runs from the month after ``peak`` through ``trough``.

    Months are held as YYYY-MM text; monthly Periods are accepted. A date with no announcement
    counts as always known. Were it known from its own month instead, each such peak would stand
    open for a time, and so label the very months that a replay is about to read.
    """

    peak: str
    trough: str | None = None
    peak_announced: date | None = None
    trough_announced: date | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "peak", checked_month(self.peak))
        if self.trough is not None:
            object.__setattr__(self, "trough", checked_month(self.trough))
            if self.trough <= self.peak:
                raise ValueError(f"the trough {self.trough} is not after its peak {self.peak}")
        elif self.trough_announced:
            raise ValueError(f"the peak {self.peak} has a trough announcement but no trough")
        for month, day in ((self.peak, self.peak_announced), (self.trough, self.trough_announced)):
            if month and day and month_of(day) < month:
                raise ValueError(f"the turning point {month} is announced before it, on {day}")

    def holds(self, month: str) -> bool:
        return self.peak < month and (self.trough is None or month <= self.trough)


@dataclass(frozen=True)
class Chronology:
    """Recessions, oldest first. Only the last may lack its trough."""

    recessions: tuple[Recession, ...]
    through: str | None = None
    """The last month that the dates cover, if they were discontinued. Later months are unknown."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "recessions", tuple(self.recessions))
        if self.through is not None:
            object.__setattr__(self, "through", checked_month(self.through))
        for earlier, later in pairwise(self.recessions):
            if earlier.trough is None:
                raise ValueError(f"the peak {earlier.peak} has no trough, yet another follows it")
            if later.peak <= earlier.trough:
                raise ValueError(f"the peak {later.peak} is not after the trough {earlier.trough}")

    @property
    def open_peak(self) -> str | None:
        """The last peak, if it has no trough yet."""
        if self.recessions and self.recessions[-1].trough is None:
            return self.recessions[-1].peak
        return None

    def known_in(self, month: str) -> "Chronology":
        """The dates that had been announced by the end of ``month``."""
        known = []
        for recession in self.recessions:
            if recession.peak > month or _later(recession.peak_announced, month):
                break
            if _later(recession.trough_announced, month):
                known.append(replace(recession, trough=None, trough_announced=None))
                break
            known.append(recession)
        return Chronology(tuple(known), self.through)

    def states(self, first: str, last: str) -> list[int]:
        """1 for each recession month from ``first`` through ``last``, else 0.

        A recession with no trough runs to the end.
        """
        states = [0] * (between(first, last) + 1)
        for recession in self.recessions:
            begin = max(between(first, recession.peak) + 1, 0)
            end = min(between(first, recession.trough or last) + 1, len(states))
            for position in range(begin, end):
                states[position] = 1
        return states

    def settled_states(self, first: str, last: str, unsettled: int = 12) -> list[int | None]:
        """As ``states``, with None where a later announcement could still change the answer.

        Those are the newest ``unsettled`` months, and all after a peak with no trough save its
        first two, since no recession has been shorter. Months after ``through`` are None too.
        """
        states: list[int | None] = list(self.states(first, last))
        peak = between(first, self.open_peak) if self.open_peak else len(states)
        for position in range(max(min(len(states) - unsettled, peak + 1), 0), len(states)):
            states[position] = 1 if peak < position <= peak + 2 else None
        covered = max(between(first, self.through) + 1, 0) if self.through else len(states)
        return states[:covered] + [None] * (len(states) - covered)


def _later(day: date | None, month: str) -> bool:
    return day is not None and month_of(day) > month


NBER = Chronology(
    (
        Recession("1945-02", "1945-10"),
        Recession("1948-11", "1949-10"),
        Recession("1953-07", "1954-05"),
        Recession("1957-08", "1958-04"),
        Recession("1960-04", "1961-02"),
        Recession("1969-12", "1970-11"),
        Recession("1973-11", "1975-03"),
        Recession("1980-01", "1980-07", date(1980, 6, 3), date(1981, 7, 8)),
        Recession("1981-07", "1982-11", date(1982, 1, 6), date(1983, 7, 8)),
        Recession("1990-07", "1991-03", date(1991, 4, 25), date(1992, 12, 22)),
        Recession("2001-03", "2001-11", date(2001, 11, 26), date(2003, 7, 17)),
        Recession("2007-12", "2009-06", date(2008, 12, 1), date(2010, 9, 20)),
        Recession("2020-02", "2020-04", date(2020, 6, 8), date(2021, 7, 19)),
    )
)
"""US recessions as dated by the Business Cycle Dating Committee of the NBER."""
