"""Stored runs."""

from collections.abc import Collection
from dataclasses import fields
from typing import Any, Literal

from sqlalchemy import Connection, func, insert, select, update

from turnpoint import __version__, clock
from turnpoint.monitors.chronologies import to_record
from turnpoint.monitors.estimate import IndexPaths
from turnpoint.record.run import Run, RunEntry
from turnpoint.store.tables import arrivals, runs

_ENTRIES = select(*(runs.c[field.name] for field in fields(RunEntry)))


def listing(connection: Connection, monitor: str | None = None) -> list[RunEntry]:
    """By vintage, then in the order made."""
    query = _ENTRIES.order_by(runs.c.vintage, runs.c.id)
    if monitor:
        query = query.where(runs.c.monitor == monitor)
    return [RunEntry(*row) for row in connection.execute(query)]


def standing(connection: Connection, monitor: str) -> list[RunEntry]:
    """The good runs that have not been retired."""
    return [run for run in listing(connection, monitor) if run.stands]


def count_retired(connection: Connection, monitor: str) -> int:
    query = select(func.count()).where(runs.c.monitor == monitor, runs.c.retired_at.is_not(None))
    return int(connection.execute(query).scalar_one())


def any_on_withdrawn(connection: Connection) -> bool:
    """Whether a run still stands on a file that has been withdrawn."""
    query = select(runs.c.id).filter_by(status="ok", retired_at=None).join(arrivals)
    return connection.scalar(query.where(arrivals.c.withdrawn_at.is_not(None)).limit(1)) is not None


def inputs(connection: Connection, run_id: int) -> tuple[dict[str, Any], list[list[str | None]]]:
    """The settings and the dates that a run was fitted with."""
    row = connection.execute(select(runs.c.settings, runs.c.chronology).filter_by(id=run_id)).one()
    return row.settings, row.chronology


def warnings(connection: Connection, run_id: int) -> list[str]:
    return list(connection.scalar(select(runs.c.warnings).filter_by(id=run_id)) or ())


def decisions(connection: Connection, run_id: int) -> dict[str, str]:
    """What the run did with each series. It is kept among the parameters."""
    return dict(
        connection.scalar(select(runs.c.parameters["preparation"]).filter_by(id=run_id)) or {}
    )


def index_paths(connection: Connection, run_id: int) -> IndexPaths | None:
    paths: IndexPaths | None = connection.scalar(select(runs.c.index_paths).filter_by(id=run_id))
    return paths


def retire(connection: Connection, ids: Collection[int]) -> None:
    if ids:
        connection.execute(update(runs).where(runs.c.id.in_(ids)).values(retired_at=clock.now()))


def whole(connection: Connection, run_id: int) -> dict[str, Any] | None:
    row = connection.execute(select(runs).where(runs.c.id == run_id)).mappings().first()
    return dict(row) if row else None


def path(
    connection: Connection, run_id: int, name: Literal["filtered", "smoothed", "log_odds"]
) -> list[float]:
    return list(connection.execute(select(runs.c[name]).where(runs.c.id == run_id)).scalar_one())


def add(connection: Connection, run: Run, vintage_id: int, *, live: bool) -> int:
    """The id of this monitor's run on this file with this outcome, stored now unless it was."""
    key = {
        "monitor": run.monitor,
        "vintage_id": vintage_id,
        "status": "ok" if run.estimate else "failed",
    }
    held = connection.scalar(select(runs.c.id).filter_by(**key, retired_at=None))
    if held is not None:
        return int(held)
    found = dict(vars(run.estimate)) if run.estimate else {}
    dates = found.pop("own_dates", None) or run.chronology
    if decided := found.pop("decisions", None):
        found["parameters"] = found["parameters"] | {"preparation": decided}
    statement = insert(runs).values(
        **key,
        **found,
        vintage=run.vintage,
        live=live,
        error=run.error,
        code_version=__version__,
        computed_at=clock.now(),
        seconds=run.seconds,
        settings=run.settings,
        chronology=to_record(dates),
    )
    return int(connection.execute(statement.returning(runs.c.id)).scalar_one())
