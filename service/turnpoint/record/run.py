"""One monitor fitted to one vintage."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from regimefactor.cycle.chronology import Chronology
from turnpoint.monitors.estimate import Estimate
from turnpoint.record.reading import Reading


@dataclass(frozen=True, kw_only=True)
class Run:
    """With the vintage's bytes, ``settings`` and ``chronology`` are enough to compute it again."""

    monitor: str
    vintage: str
    settings: dict[str, Any]
    chronology: Chronology
    seconds: float
    estimate: Estimate | None = None
    error: str | None = None
    readings: tuple[Reading, ...] = ()


@dataclass(frozen=True)
class RunEntry:
    """A stored run without its bulky parts."""

    id: int
    monitor: str
    vintage_id: int
    vintage: str
    live: bool
    status: Literal["ok", "failed"]
    error: str | None
    code_version: str
    computed_at: datetime
    seconds: float
    n_iter: int | None
    stop_reason: str | None
    first_month: str | None
    last_month: str | None
    retired_at: datetime | None = None
    """When a correction or a withdrawal made it stop counting."""

    @property
    def stands(self) -> bool:
        return self.status == "ok" and self.retired_at is None

    @property
    def is_published(self) -> bool:
        """Whether it was published live, even if it has since been retired."""
        return self.live and self.status == "ok"


def up_to(as_of: str | None, entries: list[RunEntry]) -> list[RunEntry]:
    """The runs through this vintage, or all with None. They must be in the order of vintages."""
    return entries[: bisect_right(entries, as_of or "9", key=lambda entry: entry.vintage)]
