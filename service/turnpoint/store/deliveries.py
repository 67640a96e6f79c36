"""The queue of deliveries."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, func, select, update

from turnpoint import clock
from turnpoint.errors import InputError, NotFoundError
from turnpoint.record.event import CALL_EVENTS, Event
from turnpoint.store import attempts, events, subscriptions, tables
from turnpoint.store.database import Database
from turnpoint.store.delivery_order import Pending, next_due
from turnpoint.store.locks import try_lock
from turnpoint.store.tables import deliveries


@dataclass(frozen=True)
class Claim:
    """A delivery to an endpoint that nobody else will send to while this is held."""

    delivery: Pending
    subscription: subscriptions.Subscription
    event: Event
    is_obsolete: bool
    """A call that was replaced, and must no longer be sent."""
    is_redelivery: bool
    unrecorded: int
    """How many attempts have begun since the last one whose outcome was stored."""


def _queues(connection: Connection, **only: int) -> dict[int, list[Pending]]:
    query = select(deliveries, *tables.events.c["type", "data"]).filter_by(status="pending", **only)
    rows = connection.execute(query.join(tables.events).order_by(deliveries.c.event_id)).all()
    standing = {call.id for call in events.standing_calls(connection).values()} if rows else ()
    queues = defaultdict(list)
    for row in rows:
        call_of = row.data["monitor"] if row.type in CALL_EVENTS else None
        queues[row.subscription_id].append(
            Pending(row.id, row.event_id, row.tries, row.due_at, call_of, row.event_id in standing)
        )
    return queues


def endpoints_due(connection: Connection) -> list[int]:
    """Subscriptions with something to send, those that have been failing last."""
    nexts = {key: next_due(queue, clock.now()) for key, queue in _queues(connection).items()}
    return [key for _, key in sorted((due.tries, key) for key, due in nexts.items() if due)]


@contextlib.contextmanager
def claim(database: Database, subscription_id: int) -> Iterator[Claim | None]:
    """The endpoint's due delivery, unless there is none or another worker is serving it.

    The claim is a lock and not a lease, so it is free the moment its process dies.
    """
    with try_lock(database, f"webhook-{subscription_id}") as held:
        with database.reading() as connection:
            claimed = _claim(connection, subscription_id) if held else None
        yield claimed


def _claim(connection: Connection, subscription_id: int) -> Claim | None:
    queue = _queues(connection, subscription_id=subscription_id).get(subscription_id, [])
    if (due := next_due(queue, clock.now())) is None:
        return None
    event = events.get(connection, due.event_id)
    return Claim(
        due,
        subscriptions.get(connection, subscription_id),
        event,
        is_obsolete=due.has_lapsed or _successor_has_arrived(connection, subscription_id, event),
        is_redelivery=attempts.count(connection, due.id, finished=True) > due.tries,
        unrecorded=attempts.count(connection, due.id, finished=False),
    )


def _successor_has_arrived(connection: Connection, subscription_id: int, event: Event) -> bool:
    if event.type not in CALL_EVENTS:
        return False
    calls = events.after(connection, event.id, CALL_EVENTS)
    later = [call.id for call in calls if call.data["monitor"] == event.data["monitor"]]
    query = select(deliveries.c.id).filter_by(subscription_id=subscription_id)
    query = query.where(deliveries.c.event_id.in_(later), attempts.HAS_ARRIVED)
    return connection.scalar(query) is not None


def _change(connection: Connection, delivery_id: int, **values: Any) -> bool:
    """Update the delivery. Return False if its subscription has been removed."""
    statement = update(deliveries).filter_by(id=delivery_id).values(**values)
    return bool(connection.execute(statement).rowcount)


def begin_attempt(connection: Connection, held: Claim, due_at: datetime) -> bool:
    """Note an attempt, to be repeated at ``due_at`` if it never ends. False if it was removed."""
    if is_there := _change(connection, held.delivery.id, due_at=due_at):
        attempts.begin(connection, held.delivery.id)
    return is_there


def record_attempt(
    connection: Connection, held: Claim, status: str, due_at: datetime, attempt: dict[str, Any]
) -> None:
    delivery = held.delivery
    if _change(connection, delivery.id, status=status, tries=delivery.tries + 1, due_at=due_at):
        attempts.finish(connection, delivery.id, attempt)


def give_up(connection: Connection, held: Claim) -> None:
    _change(connection, held.delivery.id, status="failed")


def disable(connection: Connection, subscription_id: int, reason: str) -> None:
    """Stop sending to an endpoint that refuses every message."""
    endpoint = update(tables.subscriptions).filter_by(id=subscription_id)
    connection.execute(endpoint.values(disabled_reason=reason))
    statement = update(deliveries).filter_by(subscription_id=subscription_id, status="pending")
    connection.execute(statement.values(status="failed"))


def revive(connection: Connection, subscription_id: int) -> int:
    """Enable a mended endpoint, queue the standing calls that it missed, and count them."""
    endpoint = update(tables.subscriptions).filter_by(id=subscription_id)
    connection.execute(endpoint.values(disabled_reason=None))
    standing = [call.id for call in events.standing_calls(connection).values()]
    missed = update(deliveries).filter_by(subscription_id=subscription_id)
    missed = missed.where(deliveries.c.event_id.in_(standing), deliveries.c.status != "delivered")
    return connection.execute(missed.values(status="pending", tries=0, due_at=clock.now())).rowcount


def hasten_calls(connection: Connection, subscription_id: int) -> None:
    """Make the endpoint's failed standing calls due now, since it has been seen to work again."""
    for each in _queues(connection, subscription_id=subscription_id).get(subscription_id, []):
        if each.stands and each.tries:
            _change(connection, each.id, due_at=clock.now())


def requeue(connection: Connection, subscription_id: int, delivery_id: int) -> None:
    query = select(deliveries.c.event_id).filter_by(subscription_id=subscription_id, id=delivery_id)
    if (event_id := connection.scalar(query)) is None:
        raise NotFoundError(f"subscription {subscription_id} has no delivery {delivery_id}")
    if _successor_has_arrived(connection, subscription_id, events.get(connection, event_id)):
        raise InputError(
            f"delivery {delivery_id} is a call that a later one has replaced, and the endpoint "
            "has had that one: sent now, it would pass for the present state"
        )
    _change(connection, delivery_id, status="pending", tries=0, due_at=clock.now())


def log(connection: Connection, subscription_id: int) -> list[dict[str, Any]]:
    """An endpoint's deliveries, newest first, each with its event's type and its attempts."""
    theirs = deliveries.c.subscription_id == subscription_id
    tried = attempts.of_subscription(connection, subscription_id)
    query = select(deliveries, *tables.events.c["type", "message_id", "created_at"])
    rows = connection.execute(query.join(tables.events).where(theirs)).mappings()
    entries = {row["id"]: {**row, "attempts": []} for row in rows}
    for attempt in tried:
        entries[attempt["delivery_id"]]["attempts"].append(attempt)
    return [entries[key] for key in sorted(entries, reverse=True)]


def counts(connection: Connection) -> dict[str, int]:
    query = select(deliveries.c.status, func.count()).group_by(deliveries.c.status)
    return dict(connection.execute(query).all())
