"""A month's recession probability, and what it is made of."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, TypedDict

from regimefactor.cycle.months import between
from regimefactor.cycle.rule import Thresholds

Basis = Literal["live", "vintage", "truncated"]


class Terms(TypedDict):
    """Three parts that add up to a reading's log-odds."""

    predicted: float
    constant: float
    series: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The filtered probability of a month, from the first vintage to hold it."""

    month: str
    probability: float
    log_odds: float
    basis: Basis
    vintage: str
    observed: int
    total: int
    phase_start: str
    """Where the run's smoothed path starts the phase that this probability leans to."""
    thresholds: Thresholds
    """Those in force when it was made, so that a new setting rewrites no call."""
    computed_at: datetime
    terms: Terms | None = None
    id: int | None = None
    run_id: int | None = None
    corrected_from: float | None = None
    """What was first published for the month, if this is a re-issue's correction."""

    @property
    def provisional(self) -> bool:
        return 2 * self.observed < self.total


def is_stale(month: str, today: str) -> bool:
    """Whether a newest reading is more than three calendar months old."""
    return between(month, today) > 3
