"""What a fit found, as plain values that need no numerical library."""

from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import shift


class Terms(TypedDict):
    """Three parts that add up to a month's log-odds."""

    predicted: float
    constant: float
    series: dict[str, float]


class IndexFacts(TypedDict):
    """What a recipe with a coincident index says of one month."""

    index: float
    depths: dict[str, float]
    """The filtered chance of a recession of each depth."""
    entry: float
    """The chance of a recession in this month, had the month before been in expansion."""
    exit: NotRequired[float]
    """The chance of an expansion in this month, had the month before been in recession."""
    leading: NotRequired[dict[str, float | None]]
    """Each signal's standard score, or None if it does not count."""
    outlook: NotRequired[list[float]]
    """The chance of recession in each of the next months."""


class IndexPaths(TypedDict):
    """The same for every month of a run, with the chances of each depth in both views."""

    index: list[float | None]
    entry: list[float]
    exit: NotRequired[list[float]]
    filtered: dict[str, list[float]]
    smoothed: dict[str, list[float]]


@dataclass(frozen=True, kw_only=True)
class MonthEstimate:
    """The filtered probability of recession in one month."""

    month: str
    probability: float
    log_odds: float
    observed: int
    """The series that have a value in the month."""
    used: int | None = None
    """The series that the fit could use. Not known of readings stored in format 0001."""
    total: int
    """The series that the monitor is set to use, whether or not the file has them."""
    phase_start: str
    """Where the smoothed path starts the phase that this probability leans to."""
    terms: Terms | None = None
    index_facts: IndexFacts | None = None

    @property
    def provisional(self) -> bool:
        return 2 * self.observed < self.total

    def index_fields(self) -> dict[str, Any]:
        """The index's facts as answers and events give them, with the outlook's months named."""
        fields: dict[str, Any] = {**self.index_facts} if self.index_facts else {}
        if "outlook" in fields:
            ahead = enumerate(fields["outlook"], start=1)
            fields["outlook"] = [
                {"month": shift(self.month, k), "probability": p} for k, p in ahead
            ]
        return fields


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A fit to a whole vintage. Paths run from ``first_month`` through ``last_month``."""

    series_used: list[str]
    series_dropped: dict[str, str]
    parameters: dict[str, Any]
    n_iter: int
    stop_reason: str
    first_month: str
    last_month: str
    """The last month in which any of the series used has a value."""
    filtered: list[float]
    smoothed: list[float]
    log_odds: list[float]
    warnings: list[str]
    index_paths: IndexPaths | None
    decisions: dict[str, str] = field(default_factory=dict)
    """What was done with each series, if the monitor prepares them itself."""
    own_dates: Chronology | None = None
    """The recessions that a self-dated monitor found."""
