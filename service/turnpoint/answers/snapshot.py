"""One monitor's record as of one vintage: the source of every answer about it."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from regimefactor.cycle.chronology import Chronology
from turnpoint import clock
from turnpoint.errors import NotFoundError, NotReadyError
from turnpoint.installation import Installation
from turnpoint.monitoring.monitor import Monitor
from turnpoint.monitoring.progress import WAYS_ON
from turnpoint.record.history import History
from turnpoint.store import histories, jobs, runs
from turnpoint.store.runs import RunEntry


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

    @property
    def marks(self) -> dict[str, Any]:
        return {"monitor": self.monitor.name, "simulated": self.simulated}


def snapshot(
    installation: Installation, monitor_name: str | None = None, as_of: str | None = None
) -> Snapshot:
    """Raises NotReadyError before the first reading, NotFoundError if ``as_of`` is before it."""
    monitor = installation.monitor(monitor_name)
    with installation.database.reading() as connection:
        history = histories.load(connection, monitor.name, as_of)
        good = runs.good(connection, monitor.name)
        if not good:
            raise NotReadyError(_why_not_ready(connection, monitor))
    if not history.readings:
        raise NotFoundError(
            f"no vintage up to {as_of} is stored for {monitor.name}: the oldest is "
            f"{good[0].vintage}, and a backfill takes in older ones"
        )
    chronology, today = installation.chronology(monitor), clock.this_month()
    if as_of:
        chronology, today = chronology.known_in(as_of), min(as_of, today)
        good = [run for run in good if run.vintage <= as_of]
    return Snapshot(
        monitor, history, chronology, good[-1].vintage, today, tuple(good), installation.simulated
    )


def _why_not_ready(connection: Connection, monitor: Monitor) -> str:
    start = f"{monitor.name} has no reading yet"
    running = jobs.latest(connection, "poll", "running")
    last = jobs.latest(connection, "poll", "ok", "failed")
    under_way = f"A poll is under way: {running.progress or 'starting'}." if running else ""
    if last and last.error:
        return f"{start}. The last poll failed: {last.error.rstrip('.')}. {under_way or WAYS_ON}"
    return f"{start}. {under_way or 'No poll has run for it: `turnpoint update` makes one.'}"
