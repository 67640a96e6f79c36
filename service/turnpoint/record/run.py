"""One monitor fitted to one vintage."""

from dataclasses import dataclass
from typing import Any

from turnpoint.record.reading import Reading


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What a successful fit found. Paths run from ``first_month`` through ``last_month``."""

    series_used: list[str]
    series_dropped: dict[str, str]
    parameters: dict[str, Any]
    n_iter: int
    stop_reason: str
    first_month: str
    last_month: str
    filtered: list[float]
    smoothed: list[float]
    log_odds: list[float]


@dataclass(frozen=True, kw_only=True)
class Run:
    """With the vintage's bytes, ``settings`` and ``chronology`` are enough to compute it again."""

    monitor: str
    vintage: str
    settings: dict[str, Any]
    chronology: list[tuple[str, str | None]]
    seconds: float
    estimate: Estimate | None = None
    error: str | None = None
    readings: tuple[Reading, ...] = ()
