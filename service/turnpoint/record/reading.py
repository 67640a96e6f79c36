"""A month's probability of recession, as the record keeps it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from regimefactor.cycle.months import between
from regimefactor.cycle.rule import Thresholds
from turnpoint.monitors.estimate import MonthEstimate

Basis = Literal["live", "vintage", "truncated"]


@dataclass(frozen=True, kw_only=True)
class Reading(MonthEstimate):
    """The filtered probability of a month, from the first vintage to hold it."""

    basis: Basis
    vintage: str
    thresholds: Thresholds
    """Those in force when it was made, so that a new setting rewrites no call."""
    computed_at: datetime
    id: int | None = None
    run_id: int | None = None
    retired_at: datetime | None = None
    """When a correction or a withdrawal made it stop counting."""
    corrected_from: float | None = None
    """What was first published for the month, if this is a correction."""


def is_stale(month: str, today: str, lag: int = 1) -> bool:
    """Whether a newest reading is over two months older than its ``lag`` makes it on release."""
    return between(month, today) > lag + 2
