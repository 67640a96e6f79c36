"""Early readings in the service: look at FRED, keep each new one, and warn of a coming call."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd
from sqlalchemy import Connection

from turnpoint.early.fits import early_readings, horizon, inputs_of, uses
from turnpoint.early.refresh import FredWatch, FreshSeries, refresh
from turnpoint.early.splice import Spliced, splice
from turnpoint.early.warnings import announce, owed, warn
from turnpoint.errors import InputError, SourceError
from turnpoint.installation import Installation
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.jobs import contained
from turnpoint.pipeline.progress import Outcome
from turnpoint.pipeline.steps import stored_vintage
from turnpoint.record.arrival import Arrival
from turnpoint.record.health import Fault
from turnpoint.sources.fred_api.client import FredApi
from turnpoint.sources.fred_api.definitions import RELEASES
from turnpoint.sources.fred_api.failures import (
    QuotaError,
    RefusedError,
    StoppedError,
    UnreachableError,
)
from turnpoint.store import arrivals, early, facts, faults, runs
from turnpoint.store.locks import try_lock

log = logging.getLogger(__name__)

_WATCH = "fred watch"


@dataclass
class LookOutcome:
    months: list[str] = field(default_factory=list)
    """The months that have a new early reading."""
    problems: list[str] = field(default_factory=list)
    rest_seconds: float = 0.0
    """How long FRED should be left alone."""


def look(installation: Installation, should_stop: Callable[[], bool] = bool) -> LookOutcome:
    """Ask FRED for new releases. This takes its own lock, so a slow reply cannot delay a poll."""
    database, found, outcome = installation.database, LookOutcome(), Outcome()
    if not installation.makes_early_readings:
        return found
    with try_lock(database, "early") as held:
        with database.reading() as connection:
            bases = {name: b for name in installation.monitors if (b := _base(connection, name))}
            watch = FredWatch(**facts.get(connection, _WATCH) or {})
            # No warning goes out on figures that FRED may since have taken back.
            is_needed = bool(faults.of(connection, "early")) or any(
                owed(connection, name, is_fresh=True) for name in bases
            )
        if not held or not bases:
            return found
        ids, fresh, error = {name: base.id for name, base in bases.items()}, None, None
        with contained(outcome):
            try:
                fresh = refresh(_api(installation, should_stop), watch, ids, is_needed=is_needed)
                error = fresh.error if fresh else None
            except StoppedError:
                return found
            except SourceError as failure:
                error = failure
        for name, base in bases.items():
            with contained(outcome, monitor=name):
                if fresh:
                    _use(installation, installation.monitors[name], base, fresh, found)
        each = [outcome.faults[problem] for problem in outcome.problems]
        if error:
            may_pass = isinstance(error, UnreachableError | QuotaError)
            each.insert(0, Fault(str(error), is_passing=may_pass))
        with database.writing() as connection:
            facts.put(connection, _WATCH, vars(watch))
            faults.note(connection, "early", each)
    found.problems = [fault.message for fault in each]
    found.rest_seconds = (error.retry_after or 0) if isinstance(error, RefusedError) else 0
    return found


def _api(installation: Installation, should_stop: Callable[[], bool]) -> FredApi:
    settings = installation.settings
    key = settings.fred_api_key.get_secret_value() if settings.fred_api_key else ""
    return FredApi(settings.fred_api_url, key, settings.user_agent, should_stop)


def _use(
    installation: Installation,
    monitor: Monitor,
    base: Arrival,
    fresh: FreshSeries,
    found: LookOutcome,
) -> None:
    if fresh.error and not fresh.is_new:
        return  # it could only replace a reading by one with fewer series
    vintage = stored_vintage(installation.database, base, monitor.economy)
    spliced = splice(vintage, fresh.frame, horizon(vintage.label))
    for name, why in spliced.left_out.items() if fresh.is_new else ():
        log.warning(
            "Left out of the early reading: %s %s", name, why, extra={"monitor": monitor.name}
        )
    found.months += _publish(installation, monitor, base, spliced, fresh.frame)
    warn(installation, monitor.name, is_fresh=not fresh.error)
    held = set(vintage.frame.columns.str.upper())
    for release in RELEASES:
        names = [name for name in release.series if name in held and uses(monitor, name)]
        if names and all(name in spliced.left_out for name in names):
            why = f"{names[0]} {spliced.left_out[names[0]]}"
            raise InputError(f"every series of the {release.name} release was left out: {why}")


def _publish(
    installation: Installation,
    monitor: Monitor,
    base: Arrival,
    spliced: Spliced,
    fresh: pd.DataFrame,
) -> list[str]:
    """Replace the monitor's early readings if their inputs have changed. Returns the new months."""
    database, announcer, name = installation.database, Announcer.of(installation), monitor.name
    with database.reading() as connection:
        last = early.latest(connection, name, base.id)
    if last and last[-1].inputs == inputs_of(monitor, spliced, fresh):
        return []
    new = early_readings(monitor, installation.chronology(monitor), spliced, fresh)
    if not new and not last:
        return []
    with database.recording() as connection:
        if early.latest(connection, name, base.id) != last or _base(connection, name) != base:
            return []  # another process, or a newer vintage, got there first
        if not new:
            early.take_back(connection, last[-1])
        for each in early.add(connection, name, (replace(r, vintage_id=base.id) for r in new)):
            announce(connection, announcer, "early.published", str(each.id), name, each)
    return [reading.month for reading in new]


def _base(connection: Connection, monitor: str) -> Arrival | None:
    """The vintage of the monitor's newest run."""
    standing = runs.standing(connection, monitor)
    return arrivals.get(connection, standing[-1].vintage_id) if standing else None
