"""Stored early readings and their warnings, apart from the readings and calls."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from sqlalchemy import Connection, Select, insert, or_, select, update

from regimefactor.cycle.rule import State, Thresholds
from turnpoint.record.early import Crossing, EarlyReading
from turnpoint.store import facts
from turnpoint.store.tables import early_readings, early_warnings

OLD_OBSERVATIONS = "fred series"
"""The fact in which an earlier release kept FRED's series. It is no longer written or backed up."""

_TAKEN_BACK = "early readings taken back"

_PLAIN = [field.name for field in fields(EarlyReading) if field.name not in ("id", "thresholds")]


@dataclass(frozen=True)
class EarlyWarning:
    id: int
    month: str
    state: State
    vintage: str
    """The vintage behind the early reading that raised it."""


def listing(connection: Connection, monitor: str, as_of: str | None = None) -> list[EarlyReading]:
    """Every early reading, in the order made."""
    query = select(early_readings).filter_by(monitor=monitor)
    return _read(connection, query.where(early_readings.c.vintage <= (as_of or "9")))


def latest(connection: Connection, monitor: str, vintage_id: int) -> list[EarlyReading]:
    """The months of the last fit that was made on this file, oldest first, unless taken back."""
    query = select(early_readings).filter_by(monitor=monitor, vintage_id=vintage_id)
    made = _read(connection, query)
    if made and made[-1].id in (facts.get(connection, _TAKEN_BACK) or []):
        return []
    last = {reading.month: reading for reading in made if reading.inputs == made[-1].inputs}
    return [last[month] for month in sorted(last)]


def add(connection: Connection, monitor: str, new: Iterable[EarlyReading]) -> list[EarlyReading]:
    stored = []
    for reading in new:
        values = {name: getattr(reading, name) for name in _PLAIN}
        values |= {"monitor": monitor, "thresholds": vars(reading.thresholds)}
        statement = insert(early_readings).values(values).returning(early_readings.c.id)
        stored.append(replace(reading, id=connection.execute(statement).scalar_one()))
    return stored


def take_back(connection: Connection, newest: EarlyReading) -> None:
    """Stop serving the fit that ``newest`` came from. It stays in the listing."""
    facts.put(connection, _TAKEN_BACK, [*(facts.get(connection, _TAKEN_BACK) or []), newest.id])


def has_warned(connection: Connection, monitor: str, due: Crossing) -> bool:
    column = early_warnings.c
    query = select(column.id).filter_by(monitor=monitor, state=due.state)
    same = or_(column.confirmed.is_(None), column.month == due.reading.month)
    return connection.scalar(query.where(same).limit(1)) is not None


def add_warning(connection: Connection, monitor: str, due: Crossing) -> str:
    """Store a warning, and return the key of the events about it."""
    values = {"monitor": monitor, "month": due.reading.month, "state": due.state}
    statement = insert(early_warnings).values(**values, early_reading_id=due.reading.id)
    return str(connection.execute(statement.returning(early_warnings.c.id)).scalar_one())


def open_warnings(connection: Connection, monitor: str) -> list[EarlyWarning]:
    column = early_warnings.c
    query = select(*column["id", "month", "state"], early_readings.c.vintage)
    query = query.join_from(early_warnings, early_readings).order_by(column.id)
    rows = connection.execute(query.where(column.monitor == monitor, column.confirmed.is_(None)))
    return [EarlyWarning(**row) for row in rows.mappings()]


def close_warning(connection: Connection, warning: EarlyWarning, *, confirmed: bool) -> None:
    connection.execute(update(early_warnings).filter_by(id=warning.id).values(confirmed=confirmed))


def _read(connection: Connection, query: Select[Any]) -> list[EarlyReading]:
    return [
        EarlyReading(
            id=row["id"],
            thresholds=Thresholds(**row["thresholds"]),
            **{name: row[name] for name in _PLAIN},
        )
        for row in connection.execute(query.order_by(early_readings.c.id)).mappings()
    ]
