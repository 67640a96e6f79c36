"""Something that subscribers may be told."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

EventType = Literal[
    "recession.started",
    "expansion.started",
    "call.retracted",
    "reading.published",
    "vintage.refused",
    "vintage.withdrawn",
    "run.failed",
    "source.stale",
    "early.published",
    "early.warning",
    "early.unconfirmed",
    "health.failing",
    "health.recovered",
]
CALL_EVENTS: tuple[EventType, ...] = ("recession.started", "expansion.started", "call.retracted")

Format = Literal["standard", "slack", "discord", "teams", "email"]


@dataclass(frozen=True)
class Event:
    id: int
    message_id: str
    """The ``webhook-id`` of every delivery of this event."""
    type: EventType
    created_at: datetime
    data: dict[str, Any]

    def body(self) -> dict[str, Any]:
        return {"type": self.type, "timestamp": self.created_at.isoformat(), "data": self.data}
