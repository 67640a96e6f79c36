"""How each subscription's deliveries stand, for the verdict on health. It only reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, Row, select

from turnpoint import clock
from turnpoint.record.event import CALL_EVENTS, EventType
from turnpoint.store import attempts, events, subscriptions, tables
from turnpoint.store.subscriptions import Subscription
from turnpoint.store.tables import deliveries


@dataclass(frozen=True)
class Undelivered:
    id: int
    """The delivery's id, as `turnpoint webhooks redeliver` takes it."""
    type: EventType
    waited: timedelta
    """The time since the event, or since the subscription if that is younger."""
    error: str | None
    """The error of its last attempt, or None if it has had no attempt."""


@dataclass(frozen=True)
class EndpointHealth:
    subscription: Subscription
    failed: list[Undelivered]
    """Given up on and not made good, oldest first.

    A redelivery moves one to ``pending``. A call also leaves when its monitor has a later call
    event, and any other event when a later one of its type and monitor has arrived here.
    """
    pending: list[Undelivered]
    """Oldest first."""


def endpoint_health(connection: Connection) -> list[EndpointHealth]:
    """Report on each subscription. A message that has arrived once never counts as missing."""
    standing = {event.id for event in events.standing_calls(connection).values()}
    return [_health(connection, each, standing) for each in subscriptions.listing(connection)]


def _health(
    connection: Connection, subscription: Subscription, standing: set[int]
) -> EndpointHealth:
    theirs = deliveries.c.subscription_id == subscription.id
    query = select(deliveries, *tables.events.c["type", "created_at", "data"]).join(tables.events)
    query = query.where(theirs).order_by(deliveries.c.event_id)
    missing = connection.execute(query.where(~attempts.HAS_ARRIVED)).all()
    failed = [row for row in missing if row.status == "failed"]
    newest: dict[tuple[str, str | None], int] = {}
    if failed:
        later = query.where(attempts.HAS_ARRIVED, deliveries.c.event_id > failed[0].event_id)
        newest = {_topic(row): row.event_id for row in connection.execute(later)}

    def still_matters(row: Row[Any]) -> bool:
        if row.type in CALL_EVENTS:
            return row.event_id in standing
        return bool(row.event_id > newest.get(_topic(row), 0))

    def described(rows: Sequence[Row[Any]]) -> list[Undelivered]:
        return [
            Undelivered(
                row.id,
                row.type,
                clock.now() - max(row.created_at, subscription.created_at),
                attempts.last_error(connection, row.id),
            )
            for row in rows
        ]

    return EndpointHealth(
        subscription,
        described([row for row in failed if still_matters(row)]),
        described([row for row in missing if row.status == "pending"]),
    )


def _topic(row: Row[Any]) -> tuple[str, str | None]:
    """Return what a later event must share to replace this one. Health events are one topic."""
    return "health" if row.type.startswith("health.") else row.type, row.data.get("monitor")
