"""One shape for our records and the peers', with the day on which each reading could be out."""

import calendar
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

from regimefactor.cycle.chronology import NBER, Recession
from regimefactor.cycle.months import shift
from regimefactor.cycle.rule import State
from regimefactor.cycle.scores import Outcome, Score, score
from turnpoint.answers.snapshot import Snapshot

Turn = Literal["peak", "trough"]

DAYS_A_MONTH = 365.25 / 12


@dataclass(frozen=True)
class Record:
    name: str
    probabilities: dict[str, float]
    """By month, oldest first."""
    states: list[State]
    published: dict[str, date]

    @property
    def months(self) -> list[str]:
        return list(self.probabilities)

    def score(self, only: Collection[str] | None = None) -> Score:
        return score(self.months, list(self.probabilities.values()), self.states, NBER, only)

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """By peak, for the recessions that begin within the record."""
        return {outcome.peak: outcome for outcome in self.score().recessions}

    def called_on(self, recession: Recession, turn: Turn) -> date | None:
        outcome = self.outcomes[recession.peak]
        month = outcome.peak_call if turn == "peak" else outcome.trough_call
        return self.published[month] if month else None


def of_backtest(name: str, snapshot: Snapshot) -> Record:
    """A truncated reading is dated as if its month had had a vintage of its own."""
    readings = snapshot.history.readings
    published = {
        r.month: last_day(shift(r.month, 1) if r.basis == "truncated" else r.vintage)
        for r in readings
    }
    probabilities = {r.month: r.probability for r in readings}
    return Record(name, probabilities, snapshot.history.states, published)


def constant(months: list[str]) -> Record:
    """The share of recession months among ``months``: the best constant, in hindsight."""
    share = sum(any(r.holds(month) for r in NBER.recessions) for month in months) / len(months)
    return Record("a constant", dict.fromkeys(months, share), ["expansion"] * len(months), {})


def first_day(month: str) -> date:
    return date.fromisoformat(f"{month}-01")


def last_day(month: str) -> date:
    day = first_day(month)
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])
