"""One monitor's record as of one vintage: the source of every answer about it."""

from dataclasses import dataclass
from typing import Any

from regimefactor.cycle.chronology import Chronology
from turnpoint.monitors.monitor import Monitor
from turnpoint.record.history import History
from turnpoint.record.run import RunEntry


@dataclass(frozen=True)
class Snapshot:
    monitor: Monitor
    history: History
    chronology: Chronology
    vintage: str
    """The newest vintage that it draws on."""
    today: str
    runs: tuple[RunEntry, ...] = ()
    """The good ones, oldest vintage first. A backtest has none."""
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    """Those of the newest run, and any doubt about its file."""

    @property
    def marks(self) -> dict[str, Any]:
        return {"monitor": self.monitor.name, "simulated": self.simulated}
