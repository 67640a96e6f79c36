"""The outbox: an event and its deliveries are written in the transaction that causes it."""

import secrets
from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, insert, select

from turnpoint import clock
from turnpoint.record.event import CALL_EVENTS, Event, EventType
from turnpoint.store import subscriptions
from turnpoint.store.subscriptions import Subscription
from turnpoint.store.tables import deliveries, events

_EVENTS = select(*events.c["id", "message_id", "type", "created_at", "data"])


def emit(connection: Connection, kind: EventType, key: str, data: dict[str, Any]) -> None:
    """Write the event, unless one of this type has this key, and queue it for its subscribers."""
    if event := add(connection, kind, key, data):
        for subscription in subscriptions.listing(connection):
            queue(connection, subscription, event)


def add(connection: Connection, kind: EventType, key: str, data: dict[str, Any]) -> Event | None:
    """Write the event without queueing it. None if one of this type has this key."""
    key, now, message_id = f"{kind} {key}", clock.now(), f"msg_{secrets.token_hex(12)}"
    if connection.scalar(select(events.c.id).where(events.c.key == key)) is not None:
        return None
    statement = insert(events).values(
        message_id=message_id, key=key, type=kind, created_at=now, data=data
    )
    event_id = connection.execute(statement.returning(events.c.id)).scalar_one()
    return Event(event_id, message_id, kind, now, data)


def queue(connection: Connection, subscription: Subscription, event: Event) -> None:
    """Queue the event if the subscription is to it, and has not had it queued already."""
    monitor = event.data.get("monitor")
    if event.type in subscription.events and monitor in (None, *subscription.monitors):
        _add_delivery(connection, subscription, event.id)


def follow_up(connection: Connection, key: str, earlier_key: str) -> None:
    """Queue an event for all whom an earlier one was queued for, whatever they subscribe to."""
    event_id = connection.execute(select(events.c.id).filter_by(key=key)).scalar_one()
    told = select(deliveries.c.subscription_id).join(events).where(events.c.key == earlier_key)
    for subscription_id in connection.scalars(told).all():
        _add_delivery(connection, subscriptions.get(connection, subscription_id), event_id)


def _add_delivery(connection: Connection, subscription: Subscription, event_id: int) -> None:
    pair = {"subscription_id": subscription.id, "event_id": event_id}
    if connection.scalar(select(deliveries.c.id).filter_by(**pair)) is not None:
        return
    # A disabled endpoint's log shows what it missed, so that it can be sent later.
    status = "failed" if subscription.disabled_reason else "pending"
    connection.execute(
        insert(deliveries).values(**pair, status=status, tries=0, due_at=clock.now())
    )


def standing_calls(connection: Connection) -> dict[str, Event]:
    """Each monitor's last call event."""
    return {event.data["monitor"]: event for event in after(connection, 0, CALL_EVENTS)}


def get(connection: Connection, event_id: int) -> Event:
    return Event(*connection.execute(_EVENTS.where(events.c.id == event_id)).one())


def after(connection: Connection, cursor: int, kinds: Collection[EventType] = ()) -> list[Event]:
    """List the events after the cursor, oldest first, of all types unless some are named."""
    query = _EVENTS.where(events.c.id > cursor).order_by(events.c.id)
    if kinds:
        query = query.where(events.c.type.in_(kinds))
    return [Event(*row) for row in connection.execute(query)]
