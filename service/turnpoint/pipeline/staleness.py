"""Noticing that the data or the chronology have gone stale."""

import contextlib
import logging
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection

from regimefactor.cycle.months import between
from turnpoint import clock
from turnpoint.errors import InputError
from turnpoint.installation import Installation
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.progress import Outcome
from turnpoint.record.reading import is_stale
from turnpoint.record.unconfirmed import unconfirmed
from turnpoint.store import histories, jobs, runs

log = logging.getLogger(__name__)

_SILENCE = timedelta(days=7)


def report_staleness(installation: Installation, source: str, outcome: Outcome) -> None:
    """Warn of an outdated chronology, and announce stale data or a week of failed polls, once."""
    with installation.database.one_revision() as connection:
        news = dict(_news(connection, installation, outcome))
    for key, facts in news.items():
        with installation.database.recording() as connection:
            Announcer.of(installation).emit(connection, "source.stale", key, source=source, **facts)
    default = installation.monitor()
    history = installation.database.kept(histories.stored, default.name).as_of(None)
    if history.readings and not default.dates_itself:
        with contextlib.suppress(InputError):  # the poll reports a faulty file of dates itself
            dates = installation.chronology(default)
            for warning in unconfirmed(history.calls, dates, history.readings[-1].month):
                log.warning("%s", warning, extra={"monitor": default.name})


def _news(
    connection: Connection, installation: Installation, outcome: Outcome
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each event's key and data. A monitor that trails the default has an event of its own."""
    today, last_good = clock.this_month(), jobs.latest(connection, "poll", "ok")
    lag = installation.economy.lag
    made = {name: installation.database.kept(runs.standing, name) for name in installation.monitors}
    months = {name: its[-1].last_month for name, its in made.items() if its}
    month = months.get(installation.monitor().name)
    if month and is_stale(month, today, lag) and not outcome.accepted:
        reason = f"the newest month, {month}, is {between(month, today)} months old"
        yield f"data {month}", {"month": month, "reason": reason}
    elif outcome.unreachable and last_good and clock.now() - last_good.requested_at > _SILENCE:
        day = last_good.requested_at.date()
        reason = f"no poll has worked since {day}: {outcome.problems[0]}"
        yield f"poll {last_good.id}", {"month": month, "reason": reason}
    for name, own in months.items():
        if own and own < (month or today) and is_stale(own, today, lag) and not outcome.accepted:
            reason = f"the newest month of {name}, {own}, is {between(own, today)} months old"
            yield f"data {own} {name}", {"monitor": name, "month": own, "reason": reason}
