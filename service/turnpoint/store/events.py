"""The outbox: an event and its deliveries are written in the transaction that causes it."""

import secrets
from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, insert, select

from turnpoint import clock
from turnpoint.record.event import Event, EventType
from turnpoint.store.tables import deliveries, events, subscriptions

_EVENTS = select(*events.c["id", "message_id", "type", "created_at", "data"])


def emit(connection: Connection, kind: EventType, key: str, data: dict[str, Any]) -> None:
    """Write the event, unless one of this type has this key, and queue it for its subscribers."""
    key, now = f"{kind} {key}", clock.now()
    if connection.scalar(select(events.c.id).where(events.c.key == key)) is not None:
        return
    statement = insert(events).values(
        message_id=f"msg_{secrets.token_hex(12)}", key=key, type=kind, created_at=now, data=data
    )
    event_id = connection.execute(statement.returning(events.c.id)).scalar_one()
    for subscription in connection.execute(select(subscriptions)).all():
        if kind in subscription.events and data.get("monitor") in (None, *subscription.monitors):
            # A disabled endpoint's log shows what it missed, so that it can be sent later.
            status = "failed" if subscription.disabled_reason else "pending"
            pair = {"subscription_id": subscription.id, "event_id": event_id}
            connection.execute(
                insert(deliveries).values(**pair, status=status, tries=0, due_at=now)
            )


def get(connection: Connection, event_id: int) -> Event:
    return Event(*connection.execute(_EVENTS.where(events.c.id == event_id)).one())


def after(connection: Connection, cursor: int, kinds: Collection[EventType] = ()) -> list[Event]:
    """Oldest first; of all types unless some are named."""
    query = _EVENTS.where(events.c.id > cursor).order_by(events.c.id)
    if kinds:
        query = query.where(events.c.type.in_(kinds))
    return [Event(*row) for row in connection.execute(query)]
