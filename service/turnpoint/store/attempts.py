"""The attempts at each delivery. One with neither a status nor an error has begun and not ended."""

from typing import Any

from sqlalchemy import Connection, delete, exists, func, insert, select

from turnpoint import clock
from turnpoint.store.tables import attempts, deliveries

_UNFINISHED = attempts.c.status.is_(None) & attempts.c.error.is_(None)
SUCCEEDED = attempts.c.status.is_not(None) & attempts.c.error.is_(None)
HAS_ARRIVED = exists().where(attempts.c.delivery_id == deliveries.c.id, SUCCEEDED)
"""True of a delivery that has ever arrived, whether or not it was queued again since."""


def begin(connection: Connection, delivery_id: int) -> None:
    connection.execute(insert(attempts).values(delivery_id=delivery_id, at=clock.now(), seconds=0))


def finish(connection: Connection, delivery_id: int, outcome: dict[str, Any]) -> None:
    connection.execute(delete(attempts).filter_by(delivery_id=delivery_id).where(_UNFINISHED))
    connection.execute(insert(attempts).values(delivery_id=delivery_id, at=clock.now(), **outcome))


def count(connection: Connection, delivery_id: int, *, finished: bool) -> int:
    query = select(func.count()).where(attempts.c.delivery_id == delivery_id)
    return connection.execute(query.where(~_UNFINISHED if finished else _UNFINISHED)).scalar_one()


def last_error(connection: Connection, delivery_id: int) -> str | None:
    query = select(attempts.c.error).filter_by(delivery_id=delivery_id).where(~_UNFINISHED)
    error: str | None = connection.scalar(query.order_by(attempts.c.id.desc()).limit(1))
    return error


def of_subscription(connection: Connection, subscription_id: int) -> list[dict[str, Any]]:
    """List the subscription's finished attempts, oldest first."""
    query = select(attempts).join(deliveries).where(deliveries.c.subscription_id == subscription_id)
    rows = connection.execute(query.where(~_UNFINISHED).order_by(attempts.c.id))
    return [dict(row) for row in rows.mappings()]
