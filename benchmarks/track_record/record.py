"""One shape for every method's probabilities and calls."""

from collections.abc import Collection
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from regimefactor.arrays import Floats
from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import shift
from regimefactor.cycle.rule import State
from regimefactor.cycle.scores import Score, score
from turnpoint.record.snapshot import Snapshot

AHEAD = 3
"""Months. The outlook is scored at its furthest."""


@dataclass(frozen=True)
class Record:
    probabilities: dict[str, float]
    """By month, oldest first."""
    states: list[State]
    chronology: Chronology
    outlook: dict[str, float] = field(default_factory=dict)
    """By the month of the reading, the chance of recession ``AHEAD`` months later."""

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
    readings = snapshot.history.readings
    outlook = {
        r.month: r.index_facts["outlook"][AHEAD - 1]
        for r in readings
        if r.index_facts and "outlook" in r.index_facts
    }
    probabilities = {r.month: r.probability for r in readings}
    return Record(probabilities, snapshot.history.states, snapshot.chronology, outlook)


def ahead(record: Record) -> Record:
    """Give the outlook as a record of the months that it spoke of, as far as the data go."""
    said = {shift(month, AHEAD): chance for month, chance in record.outlook.items()}
    return _without_calls({m: p for m, p in said.items() if m <= record.months[-1]}, record)


def constant(beside: Record, months: list[str]) -> Record:
    """Give every month the share of recession months: the best constant, in hindsight."""
    return _without_calls(dict.fromkeys(months, fmean(beside.outcomes(months))), beside)


def _without_calls(probabilities: dict[str, float], beside: Record) -> Record:
    return Record(probabilities, ["expansion"] * len(probabilities), beside.chronology)
