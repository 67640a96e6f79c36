"""What moved the newest reading, in log-odds: positive is towards recession."""

import math

from sqlalchemy import Connection

from regimefactor.cycle.months import between
from turnpoint.answers.base import Answer, Month, OfMonitor, Probability
from turnpoint.answers.series_drivers import SeriesDriver, series_drivers
from turnpoint.errors import NotFoundError
from turnpoint.record.allocation import OWN_MONTHS
from turnpoint.record.reading import Reading
from turnpoint.record.snapshot import Snapshot
from turnpoint.store import readings, runs
from turnpoint.store.database import Database


class GroupDriver(Answer):
    group: str
    contribution: float
    """The sum over its series."""


class Change(Answer):
    """The move in log-odds since the previous vintage: revisions + new_month = total."""

    previous_vintage: Month
    previous_month: Month
    previous_log_odds: float
    total: float
    revisions: float
    """How the previous month's own log-odds moved: revised and late data, and the refit."""
    new_month: float


class Drivers(OfMonitor):
    """predicted + constant + the contributions of the series = log_odds."""

    month: Month
    vintage: Month
    probability: Probability
    log_odds: float
    predicted: float
    """The log-odds that the chain gave this month before seeing it."""
    constant: float
    """The part of the evidence that does not depend on the values of the month's series."""
    groups: list[GroupDriver]
    series: list[SeriesDriver]
    """Those observed in the month, the largest in size first."""
    change: Change | None
    """Null when no vintage from the year before is stored."""


def drivers(database: Database, snapshot: Snapshot) -> Drivers:
    reading = snapshot.history.readings[-1]
    with database.reading() as connection:
        terms = readings.terms(connection, reading)
        change = _change(connection, snapshot, reading)
    if terms is None:
        raise NotFoundError(f"the reading for {reading.month} is truncated, and has no drivers")
    series = series_drivers(snapshot.monitor.economy, terms)
    groups = [
        GroupDriver(group=g, contribution=math.fsum(s.contribution for s in series if s.group == g))
        for g in dict.fromkeys(driver.group for driver in series)
    ]
    return Drivers(
        **snapshot.marks,
        month=reading.month,
        vintage=reading.vintage,
        probability=reading.probability,
        log_odds=reading.log_odds,
        predicted=terms["predicted"],
        constant=terms["constant"],
        groups=sorted(groups, key=lambda group: -abs(group.contribution)),
        series=series,
        change=change,
    )


def _change(connection: Connection, snapshot: Snapshot, reading: Reading) -> Change | None:
    earlier = [run for run in snapshot.runs if run.vintage < reading.vintage]
    if not earlier:
        return None
    previous, run = earlier[-1], next(run for run in snapshot.runs if run.id == reading.run_id)
    month = previous.last_month or ""
    if not 0 <= between(month, reading.month) <= OWN_MONTHS:
        return None
    before = runs.path(connection, previous.id, "log_odds")[-1]
    revised = runs.path(connection, run.id, "log_odds")[between(run.first_month or "", month)]
    return Change(
        previous_vintage=previous.vintage,
        previous_month=month,
        previous_log_odds=before,
        total=reading.log_odds - before,
        revisions=revised - before,
        new_month=reading.log_odds - revised,
    )
