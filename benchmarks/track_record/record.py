"""One shape for every method's probabilities and calls."""

from collections.abc import Collection
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from regimefactor.arrays import Floats
from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.rule import State
from regimefactor.cycle.scores import Score, score
from turnpoint.record.snapshot import Snapshot


@dataclass(frozen=True)
class Record:
    probabilities: dict[str, float]
    """By month, oldest first."""
    states: list[State]
    chronology: Chronology

    @property
    def months(self) -> list[str]:
        return list(self.probabilities)

    def score(self, only: Collection[str] | None = None) -> Score:
        values = list(self.probabilities.values())
        return score(self.months, values, self.states, self.chronology, only)

    def outcomes(self, months: list[str]) -> list[bool]:
        """Whether each month was one of recession."""
        return [any(r.holds(month) for r in self.chronology.recessions) for month in months]

    def squared_errors(self, months: list[str]) -> Floats:
        return (np.array([self.probabilities[m] for m in months]) - self.outcomes(months)) ** 2


def of_backtest(snapshot: Snapshot) -> Record:
    probabilities = {r.month: r.probability for r in snapshot.history.readings}
    return Record(probabilities, snapshot.history.states, snapshot.chronology)


def constant(beside: Record, months: list[str]) -> Record:
    """The share of recession months among ``months``: the best constant, in hindsight."""
    share = fmean(beside.outcomes(months))
    return Record(dict.fromkeys(months, share), ["expansion"] * len(months), beside.chronology)
