"""One monitor's record as of one vintage: the source of every answer about it."""

from dataclasses import dataclass, field, replace
from typing import Any

from regimefactor.cycle.chronology import Chronology
from turnpoint.monitors.decisions import Decisions
from turnpoint.monitors.monitor import Monitor
from turnpoint.record.history import History
from turnpoint.record.run import RunEntry


@dataclass(frozen=True)
class Snapshot:
    monitor: Monitor
    history: History
    chronology: Chronology
    """For a monitor that dates itself, the dates that its newest run found."""
    vintage: str
    """The newest vintage that it draws on."""
    today: str
    runs: tuple[RunEntry, ...] = ()
    """The good ones, oldest vintage first. A backtest has none."""
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    """Those of the newest run, and any doubt about its file."""
    decisions: Decisions = field(default_factory=dict)
    """What the newest run did with each series."""

    @property
    def shaded(self) -> Chronology:
        """The recessions for a chart. One that is open when the dates end is drawn to there."""
        dates = self.chronology
        if not (dates.through and dates.open_peak and dates.open_peak < dates.through):
            return dates
        *earlier, last = dates.recessions
        return Chronology((*earlier, replace(last, trough=dates.through)), dates.through)

    @property
    def marks(self) -> dict[str, Any]:
        return {"monitor": self.monitor.name, "simulated": self.simulated}
