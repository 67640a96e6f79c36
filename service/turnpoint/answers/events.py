"""The feed of events, for clients that poll or catch up."""

from collections.abc import Collection
from datetime import datetime
from itertools import islice
from typing import Any

from turnpoint.answers.base import Answer, Marked
from turnpoint.installation import Installation
from turnpoint.record.event import Event, EventType
from turnpoint.store import events


class EventInfo(Answer):
    """A webhook's body, with its place in the feed."""

    cursor: int
    id: str
    """The webhook-id of its deliveries."""
    type: EventType
    timestamp: datetime
    data: dict[str, Any]


class Events(Marked):
    items: list[EventInfo]
    """Oldest first."""
    next_cursor: int
    """Pass it as `after` to get what follows. No event ever appears behind a cursor."""
    has_more: bool


def feed(
    installation: Installation,
    after: int,
    limit: int,
    kinds: Collection[EventType],
    monitor: str | None,
    as_of: str | None,
) -> Events:
    def wanted(event: Event) -> bool:
        vintage = event.data.get("vintage") or f"{event.created_at:%Y-%m}"
        theirs = monitor is None or event.data.get("monitor") in (None, monitor)
        return theirs and vintage <= (as_of or vintage)

    if monitor:
        monitor = installation.monitor(monitor).name
    with installation.database.reading() as connection:
        found = list(islice(filter(wanted, events.after(connection, after, kinds)), limit + 1))
    items = [EventInfo(cursor=e.id, id=e.message_id, **e.body()) for e in found[:limit]]
    return Events(
        simulated=installation.simulated,
        items=items,
        next_cursor=items[-1].cursor if items else after,
        has_more=len(found) > limit,
    )
