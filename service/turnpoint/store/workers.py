"""Signs of life from those who poll and deliver: each worker, and `turnpoint update`."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import Connection, delete, insert, select, update

from turnpoint import clock
from turnpoint.store.tables import workers

UPDATE = "update"
"""The name under which every run of `turnpoint update` shows itself."""

PULSE = timedelta(seconds=10)
_WORKER_LIVES = 4.5 * PULSE
_UPDATE_LIVES = timedelta(hours=50)  # a daily run may be missed once
_HABIT = timedelta(hours=20)


@dataclass(frozen=True)
class Sign:
    name: str
    first_seen: datetime
    last_seen: datetime
    fault: tuple[str, str] | None
    """Why its trial write failed, and the remedy."""

    @property
    def is_alive(self) -> bool:
        lives = _UPDATE_LIVES if self.name == UPDATE else _WORKER_LIVES
        return clock.now() - self.last_seen < lives


def listing(connection: Connection) -> list[Sign]:
    """List the signs of life, the most recent first."""
    rows = connection.execute(select(workers).order_by(workers.c.last_seen.desc()))
    return [Sign(*row) for row in rows]


def pulse(connection: Connection, name: str, fault: tuple[str, str] | None = None) -> None:
    now = clock.now()
    seen = {"last_seen": now, "fault": fault}
    if not connection.execute(update(workers).filter_by(name=name).values(seen)).rowcount:
        dead = [sign.name for sign in listing(connection) if not sign.is_alive]
        connection.execute(delete(workers).where(workers.c.name.in_(dead)))
        connection.execute(insert(workers).values(name=name, first_seen=now, **seen))


def leave(connection: Connection, name: str) -> None:
    connection.execute(delete(workers).filter_by(name=name))


def forget_lone_update(connection: Connection) -> None:
    """Forget `turnpoint update` as a sign of life, unless its runs span most of a day."""
    for sign in listing(connection):
        if sign.name == UPDATE and sign.last_seen - sign.first_seen < _HABIT:
            leave(connection, UPDATE)
