"""Early readings in the service: look at FRED, keep each new one, and warn of a coming call."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from sqlalchemy import Connection

from regimefactor.cycle.months import shift
from turnpoint import clock
from turnpoint.early.fits import early_readings, inputs_of, spliced_with
from turnpoint.early.refresh import refresh
from turnpoint.errors import SourceError
from turnpoint.installation import Installation
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.early_warnings import facts_of, warn
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.jobs import contained
from turnpoint.pipeline.progress import Outcome
from turnpoint.pipeline.steps import stored_vintage
from turnpoint.record.arrival import Arrival, counting
from turnpoint.settings import Settings
from turnpoint.sources.fred_api.client import FredApi
from turnpoint.sources.fred_api.failures import StoppedError
from turnpoint.sources.fred_api.history import History
from turnpoint.store import arrivals, early, facts, runs
from turnpoint.store.database import Database
from turnpoint.store.locks import try_lock

log = logging.getLogger(__name__)


@dataclass
class Look:
    """What one look at FRED came to."""

    months: list[str] = field(default_factory=list)
    """Those that have a new early reading."""
    problems: list[str] = field(default_factory=list)
    error: SourceError | None = None


def look(installation: Installation, should_stop: Callable[[], bool] | None = None) -> Look:
    """Apart from the poll, which it neither waits for nor holds up. Safe to repeat."""
    database, found = installation.database, Look()
    if not installation.makes_early_readings:
        return found
    with try_lock(database, "early") as held:
        with database.reading() as connection:
            newest = max(counting(arrivals.listing(connection)), default=None)
        if not held or newest is None:
            return found
        outcome, series = Outcome(), dict[str, History]()
        with contained(outcome):
            series, found.error = _refresh(
                database, _api(installation.settings), newest, should_stop
            )
        if isinstance(found.error, StoppedError):
            return found
        for monitor in installation.monitors.values():
            with contained(outcome, f"{monitor.name}: "):
                found.months += _publish(installation, monitor, series, is_fresh=not found.error)
        found.problems = [*([str(found.error)] if found.error else []), *outcome.problems]
        with database.writing() as connection:
            early.note_look(connection, found.problems)
    return found


@lru_cache(maxsize=1)  # one client keeps its pace from look to look
def _api(settings: Settings) -> FredApi:
    key = settings.fred_api_key.get_secret_value() if settings.fred_api_key else ""
    return FredApi(settings.fred_api_url, key, settings.user_agent)


def _refresh(
    database: Database,
    api: FredApi,
    newest: str,
    should_stop: Callable[[], bool] | None,
) -> tuple[dict[str, History], SourceError | None]:
    """FRED's series as they now stand, and why some could not be had."""
    with database.reading() as connection:
        held, watches = (facts.get(connection, name) or {} for name in early.FRED_FACTS)
    wanted = min(shift(clock.this_month(), -1), newest)
    seen = refresh(api, held, watches, wanted, should_stop)
    with database.writing() as connection:
        if seen.series != held:
            facts.put(connection, early.FRED_FACTS[0], seen.series)
        facts.put(connection, early.FRED_FACTS[1], seen.watches)
    return seen.series, seen.error


def _publish(
    installation: Installation, monitor: Monitor, series: Mapping[str, History], *, is_fresh: bool
) -> list[str]:
    """Keep the monitor's early readings if their inputs are new. Returns their months."""
    database = installation.database
    announcer = Announcer.of(installation)
    with database.reading() as connection:
        if not series or (base := _base(connection, monitor)) is None:
            return []
        last = early.latest(connection, monitor.name, base.id)
    vintage = stored_vintage(database, base)
    spliced, new = spliced_with(vintage, series), []
    if not last or last[-1].inputs != inputs_of(monitor, spliced, series):
        made = early_readings(monitor, installation.chronology(monitor), vintage, spliced, series)
        new = [replace(reading, vintage_id=base.id) for reading in made]
    if new:
        for fault in spliced.left_out:
            log.warning("Left out of the early reading: %s", fault, extra={"monitor": monitor.name})
        with database.recording() as connection:
            is_overtaken = early.latest(connection, monitor.name, base.id) != last
            if is_overtaken or _base(connection, monitor) != base:
                return []
            for reading in early.add(connection, monitor.name, new):
                told = facts_of(monitor.name, reading, announcer.economy)
                announcer.emit(connection, "early.published", str(reading.id), **told)
    warn(database, announcer, monitor.name, is_fresh=is_fresh)
    return [reading.month for reading in new]


def _base(connection: Connection, monitor: Monitor) -> Arrival | None:
    """The vintage of the monitor's newest run."""
    standing = runs.standing(connection, monitor.name)
    return arrivals.get(connection, standing[-1].vintage_id) if standing else None
