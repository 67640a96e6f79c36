"""The queue of deliveries, and the log of attempts at each."""

import contextlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Select, delete, func, insert, select, update

from turnpoint import clock
from turnpoint.errors import NotFoundError
from turnpoint.record.event import Event
from turnpoint.store import events, subscriptions, tables
from turnpoint.store.database import Database
from turnpoint.store.locks import try_lock
from turnpoint.store.tables import attempts, deliveries


@dataclass(frozen=True)
class Claim:
    """A delivery that nobody else will send while this is held."""

    id: int
    tries: int
    subscription: subscriptions.Subscription
    event: Event
    transaction: Callable[[], AbstractContextManager[Connection]]
    """In which to record the outcome."""


def _due() -> Select[Any]:
    """Only an endpoint's oldest pending delivery can be due, which keeps each in order."""
    queue = deliveries.alias()
    heads = select(func.min(queue.c.id)).where(queue.c.status == "pending")
    return select(deliveries).where(
        deliveries.c.id.in_(heads.group_by(queue.c.subscription_id)),
        deliveries.c.status == "pending",
        deliveries.c.due_at <= clock.now(),
    )


def endpoints_due(connection: Connection) -> list[int]:
    """Subscriptions with something to send, those that have been failing last."""
    return [row.subscription_id for row in connection.execute(_due().order_by(deliveries.c.tries))]


@contextlib.contextmanager
def claim(database: Database, subscription_id: int) -> Iterator[Claim | None]:
    """The endpoint's due delivery, unless there is none or another worker has it.

    The claim is a lock and not a lease, so it is free the moment its process dies. SQLite has no
    row locks, and a write transaction held through a send would stall every other writer.
    """
    query = _due().where(deliveries.c.subscription_id == subscription_id)
    if database.file:
        with try_lock(database, f"webhook-{subscription_id}") as held:
            with database.reading() as connection:
                claimed = _claim(connection, query, database.writing) if held else None
            yield claimed
    else:
        with database.writing() as connection:
            locking = query.with_for_update(skip_locked=True, of=deliveries)
            yield _claim(connection, locking, lambda: contextlib.nullcontext(connection))


def _claim(
    connection: Connection,
    query: Select[Any],
    transaction: Callable[[], AbstractContextManager[Connection]],
) -> Claim | None:
    if (row := connection.execute(query).first()) is None:
        return None
    subscription = subscriptions.get(connection, row.subscription_id)
    return Claim(row.id, row.tries, subscription, events.get(connection, row.event_id), transaction)


def record_attempt(
    connection: Connection, held: Claim, status: str, due_at: datetime, attempt: dict[str, Any]
) -> None:
    statement = update(deliveries).where(deliveries.c.id == held.id)
    changed = connection.execute(
        statement.values(status=status, tries=held.tries + 1, due_at=due_at)
    )
    if changed.rowcount:  # the subscription may have been removed during the send
        connection.execute(insert(attempts).values(delivery_id=held.id, at=clock.now(), **attempt))


def disable(connection: Connection, subscription_id: int, reason: str) -> None:
    """Stop sending to an endpoint that says it is gone."""
    endpoint = update(tables.subscriptions).filter_by(id=subscription_id)
    connection.execute(endpoint.values(disabled_reason=reason))
    statement = update(deliveries).filter_by(subscription_id=subscription_id, status="pending")
    connection.execute(statement.values(status="failed"))


def forget(connection: Connection, subscription_id: int) -> None:
    connection.execute(delete(deliveries).filter_by(subscription_id=subscription_id))


def requeue(connection: Connection, subscription_id: int, delivery_id: int) -> None:
    statement = update(deliveries).filter_by(subscription_id=subscription_id, id=delivery_id)
    if not connection.execute(
        statement.values(status="pending", tries=0, due_at=clock.now())
    ).rowcount:
        raise NotFoundError(f"subscription {subscription_id} has no delivery {delivery_id}")


def log(connection: Connection, subscription_id: int) -> list[dict[str, Any]]:
    """An endpoint's deliveries, newest first, each with its event's type and its attempts."""
    theirs = deliveries.c.subscription_id == subscription_id
    query = select(deliveries, *tables.events.c["type", "message_id", "created_at"])
    rows = connection.execute(query.join(tables.events).where(theirs)).mappings()
    entries = {row["id"]: {**row, "attempts": []} for row in rows}
    tried = select(attempts).join(deliveries).where(theirs).order_by(attempts.c.id)
    for attempt in connection.execute(tried).mappings():
        entries[attempt["delivery_id"]]["attempts"].append(dict(attempt))
    return [entries[key] for key in sorted(entries, reverse=True)]


def counts(connection: Connection) -> dict[str, int]:
    query = select(deliveries.c.status, func.count()).group_by(deliveries.c.status)
    return dict(connection.execute(query).all())
