"""Stored readings. They are added and retired, and never changed or deleted."""

from collections.abc import Collection, Iterable
from typing import Any

from sqlalchemy import ColumnElement, Connection, insert, select, update

from regimefactor.cycle.rule import Thresholds
from turnpoint import clock
from turnpoint.monitors.estimate import Terms
from turnpoint.record.reading import Reading
from turnpoint.store.tables import readings

_PLAIN = (
    *("month", "probability", "log_odds", "basis", "vintage"),
    *("observed", "used", "total", "phase_start", "computed_at", "index_facts"),
)
_READ = (*_PLAIN, "id", "run_id", "retired_at")


def of_monitor(connection: Connection, monitor: str) -> list[Reading]:
    """List the readings in the order made, even superseded and retired ones, without terms."""
    return _where(connection, readings.c.monitor == monitor)


def of_run(connection: Connection, run_id: int) -> list[Reading]:
    return _where(connection, readings.c.run_id == run_id)


def terms(connection: Connection, reading: Reading) -> Terms | None:
    found: Terms | None = connection.scalar(select(readings.c.terms).filter_by(id=reading.id))
    return found


def add(connection: Connection, monitor: str, run_id: int, new: Iterable[Reading]) -> None:
    """Add the readings that the run does not have yet."""
    query = select(readings.c.month, readings.c.basis).filter_by(run_id=run_id, retired_at=None)
    held = {(row.month, row.basis) for row in connection.execute(query)}
    rows = [
        {name: getattr(reading, name) for name in _PLAIN}
        | {
            "monitor": monitor,
            "run_id": run_id,
            "terms": reading.terms,
            "recession_threshold": reading.thresholds.recession,
            "expansion_threshold": reading.thresholds.expansion,
        }
        for reading in new
        if (reading.month, reading.basis) not in held
    ]
    if rows:
        connection.execute(insert(readings), rows)


def retire(connection: Connection, ids: Collection[int]) -> None:
    if ids:
        statement = update(readings).where(readings.c.id.in_(ids))
        connection.execute(statement.values(retired_at=clock.now()))


def _where(connection: Connection, condition: ColumnElement[Any]) -> list[Reading]:
    columns = readings.c["recession_threshold", "expansion_threshold", *_READ]
    rows = connection.execute(select(*columns).where(condition).order_by(readings.c.id))
    return [
        Reading(thresholds=Thresholds(high, low), **dict(zip(_READ, rest, strict=True)))
        for high, low, *rest in rows
    ]
