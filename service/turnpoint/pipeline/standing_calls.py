"""Sending the call that stands now to a new subscriber who asks to catch up.

The request is stored until the monitor has a reading. A monitor's first start announces nothing,
so after a rename the call that stands may have no event yet, and one is then made for it.
"""

from collections.abc import Iterable

from sqlalchemy import Connection

from turnpoint.installation import Installation
from turnpoint.pipeline.events import Announcer
from turnpoint.record.calls import Notice
from turnpoint.record.history import Call, History
from turnpoint.store import events, facts, histories, runs, subscriptions
from turnpoint.store.database import Database


def request(connection: Connection, monitor: str, subscribers: Iterable[int]) -> None:
    waiting = facts.get(connection, _fact(monitor)) or []
    facts.put(connection, _fact(monitor), sorted({*waiting, *subscribers}))


def request_after_failure(database: Database, monitor: str) -> None:
    """A monitor that cannot start owes its subscribers the call that stands when it does."""
    with database.recording() as connection:
        if not runs.standing(connection, monitor):
            everyone = subscriptions.listing(connection)
            request(connection, monitor, (each.id for each in everyone if monitor in each.monitors))


def send(installation: Installation, monitor: str) -> None:
    """Queue the monitor's standing call for those who have asked for it."""
    with installation.database.reading() as connection:
        if not facts.get(connection, _fact(monitor)):
            return
    with installation.database.recording() as connection:
        if monitor not in events.standing_calls(connection):
            history = histories.load(connection, monitor)
            if not history.readings:
                return
            if call := _unannounced(connection, history):
                notice = Notice(call, False, call.state)
                # The other subscribers have not asked for old calls.
                quiet = Announcer(installation.economy, installation.simulated, queues=False)
                quiet.publication(connection, monitor, history, [notice], [], [])
        waiting = facts.get(connection, _fact(monitor))
        if event := events.standing_calls(connection).get(monitor):
            for subscription in subscriptions.listing(connection):
                if subscription.id in waiting:
                    events.queue(connection, subscription, event)
        facts.put(connection, _fact(monitor), [])


def _unannounced(connection: Connection, history: History) -> Call | None:
    """The call that stands, unless it is of an expansion that began before any monitor ran."""
    began = min(
        (run.last_month or "" for run in runs.listing(connection) if run.is_published), default=""
    )
    call = history.phase
    return call if call and (call.state == "recession" or call.month >= began) else None


def _fact(monitor: str) -> str:
    return f"catching up with {monitor}"
