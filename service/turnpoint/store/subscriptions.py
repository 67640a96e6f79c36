"""Stored webhook subscriptions."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from turnpoint import clock
from turnpoint.errors import NotFoundError
from turnpoint.record.event import EventType, Format
from turnpoint.store.tables import subscriptions


@dataclass(frozen=True)
class Subscription:
    id: int
    url: str = field(repr=False)
    kind: Format
    events: list[EventType]
    monitors: list[str]
    secret: str = field(repr=False)
    old_secret: str | None = field(repr=False)
    old_secret_until: datetime | None
    created_at: datetime
    disabled_reason: str | None

    @property
    def secrets(self) -> list[str]:
        """The secrets to sign with. For a while after a rotation they include the old one."""
        if self.old_secret and self.old_secret_until and clock.now() < self.old_secret_until:
            return [self.secret, self.old_secret]
        return [self.secret]


def listing(connection: Connection) -> list[Subscription]:
    rows = connection.execute(select(subscriptions).order_by(subscriptions.c.id))
    return [Subscription(*row) for row in rows]


def get(connection: Connection, subscription_id: int) -> Subscription:
    query = select(subscriptions).where(subscriptions.c.id == subscription_id)
    if (row := connection.execute(query).first()) is None:
        raise NotFoundError(f"there is no subscription {subscription_id}")
    return Subscription(*row)


def add(connection: Connection, **values: Any) -> Subscription:
    statement = insert(subscriptions).values(**values, created_at=clock.now())
    return Subscription(**connection.execute(statement.returning(subscriptions)).mappings().one())


def change(connection: Connection, subscription_id: int, **values: Any) -> Subscription:
    statement = update(subscriptions).where(subscriptions.c.id == subscription_id)
    connection.execute(statement.values(**values))
    return get(connection, subscription_id)


def remove(connection: Connection, subscription_id: int) -> None:
    get(connection, subscription_id)
    connection.execute(delete(subscriptions).where(subscriptions.c.id == subscription_id))
