"""All that the planner is given: the files that arrived, and what one monitor has made of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from turnpoint.record.allocation import DataEnd
from turnpoint.record.arrival import Arrival, counting
from turnpoint.record.reading import Reading
from turnpoint.record.run import RunEntry


@dataclass(frozen=True)
class Ledger:
    start: str
    """The monitor's first month."""
    arrivals: Sequence[Arrival]
    runs: Sequence[RunEntry] = ()
    """By vintage, then in the order made."""
    readings: Sequence[Reading] = ()
    """Those that have not been retired."""
    findings: Mapping[int, str | None] = field(default_factory=dict)
    """What fits that are not yet stored have shown, by arrival: the last month in which the
    monitor's series have a value, or None if the fit failed."""

    @cached_property
    def by_id(self) -> dict[int, Arrival]:
        return {arrival.id: arrival for arrival in self.arrivals}

    @cached_property
    def standing(self) -> dict[str, RunEntry]:
        """The run that counts for each label."""
        return {run.vintage: run for run in self.runs if run.stands}

    @cached_property
    def ends(self) -> dict[str, DataEnd]:
        return {label: DataEnd(r.last_month or "", r.live) for label, r in self.standing.items()}

    @cached_property
    def live_labels(self) -> list[str]:
        return [label for label, run in self.standing.items() if run.live]

    @cached_property
    def live_from(self) -> str | None:
        return min((r.month for r in self.readings if r.basis == "live"), default=None)

    def fittable(self, *, retry: bool = False) -> dict[str, Arrival]:
        """The arrival that counts for each label, passing over those that cannot be fitted.

        Without ``retry``, a failure is tried again only until a later vintage can answer for its
        month.
        """
        failed = {run.vintage_id for run in self.runs if run.status == "failed" and not retry}
        failed -= {run.vintage_id for run in self.runs if run.status == "ok"}
        failed -= {arrival.id for arrival in list(counting(self.arrivals).values())[-1:]}
        failed |= {key for key, last_month in self.findings.items() if last_month is None}
        return counting(arrival for arrival in self.arrivals if arrival.id not in failed)

    def last_month(self, arrival: Arrival) -> str:
        """The file's own, until a fit shows that the monitor's series end earlier."""
        return self.findings.get(arrival.id) or arrival.last_month or ""
