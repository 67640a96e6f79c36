"""Taking a snapshot of the stored record."""

from sqlalchemy import Connection

from turnpoint import clock
from turnpoint.errors import NotFoundError, NotReadyError
from turnpoint.installation import Installation
from turnpoint.monitors.decisions import changes
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.progress import WAYS_ON
from turnpoint.record.run import up_to
from turnpoint.record.snapshot import Snapshot
from turnpoint.store import arrivals, histories, jobs, runs


def snapshot(
    installation: Installation, monitor_name: str | None = None, as_of: str | None = None
) -> Snapshot:
    """Raises NotReadyError before the first reading, NotFoundError if ``as_of`` is before it."""
    monitor, database = installation.monitor(monitor_name), installation.database
    with database.one_revision() as connection:
        if not (good := database.kept(runs.standing, monitor.name)):
            raise _not_ready(connection, monitor)
        history = database.kept(histories.stored, monitor.name).as_of(as_of)
        if not history.readings:
            raise NotFoundError(
                f"no vintage up to {as_of} is stored for {monitor.name}: the oldest is "
                f"{good[0].vintage}, and a backfill takes in older ones"
            )
        seen = tuple(up_to(as_of, good))
        doubt, decided = database.kept(arrivals.get, seen[-1].vintage_id).doubt, {}
        warnings = (*([doubt] if doubt else []), *database.kept(runs.warnings, seen[-1].id))
        if monitor.prepares:
            decided = database.kept(runs.decisions, seen[-1].id)
            for run in seen[-2:-1]:
                warnings += (*changes(database.kept(runs.decisions, run.id), decided, run.vintage),)
        chronology = installation.chronology(monitor, as_of)
    today = min(as_of or clock.this_month(), clock.this_month())
    vintage, simulated = seen[-1].vintage, installation.simulated
    return Snapshot(
        monitor, history, chronology, vintage, today, seen, simulated, warnings, decided
    )


def _not_ready(connection: Connection, monitor: Monitor) -> NotReadyError:
    start = f"{monitor.name} has no reading yet"
    running = jobs.latest(connection, "poll", "running")
    last = jobs.latest(connection, "poll", "ok", "failed")
    under_way = f"A poll is under way: {running.progress or 'starting'}." if running else ""
    steps = (running.done or 0, running.total) if running and running.total else None
    if last and last.error:
        failure = f"The last poll failed: {last.error.rstrip('.')}."
        return NotReadyError(f"{start}. {failure} {under_way or WAYS_ON}", steps=steps)
    waiting = "It awaits a poll: a worker makes one as it starts, and so does `turnpoint update`."
    return NotReadyError(f"{start}. {under_way or waiting}", steps=steps)
