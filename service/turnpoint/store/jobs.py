"""Polls and backfills: requested, under way and done."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any, Literal

from sqlalchemy import Connection, Executable, Update, insert, select, update

from turnpoint import clock
from turnpoint.store.tables import jobs

Kind = Literal["poll", "backfill"]
Status = Literal["queued", "running", "ok", "failed"]

_NO_PROGRESS = dict.fromkeys(("progress", "done", "total"))


@dataclass(frozen=True)
class Job:
    id: int
    kind: Kind
    status: Status
    source: str | None
    requested_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    progress: str | None
    summary: str | None
    error: str | None
    done: int | None
    total: int | None
    """The steps of the stage that ``progress`` names."""
    awaited: list[str] | None
    """The labels whose files could not be downloaded."""


def get(connection: Connection, job_id: int) -> Job | None:
    row = connection.execute(select(jobs).where(jobs.c.id == job_id)).first()
    return Job(*row) if row else None


def latest(connection: Connection, kind: Kind, *statuses: Status, **equal: Any) -> Job | None:
    row = connection.execute(_latest(kind, statuses, **equal)).first()
    return Job(*row) if row else None


@lru_cache(maxsize=64)  # building it costs more than running it, and health asks for several
def _latest(kind: Kind, statuses: tuple[Status, ...], **equal: Any) -> Executable:
    query = select(jobs).where(jobs.c.status.in_(statuses)).filter_by(kind=kind, **equal)
    return query.order_by(jobs.c.id.desc()).limit(1)


def request(connection: Connection, kind: Kind) -> Job:
    """Queue a job, or return the one that is waiting already."""
    if waiting := latest(connection, kind, "queued"):
        return waiting
    statement = insert(jobs).values(kind=kind, status="queued", requested_at=clock.now())
    return Job(**connection.execute(statement.returning(jobs)).mappings().one())


def begin(connection: Connection, kind: Kind, source: str) -> list[int]:
    """Take over every unfinished job, or start one. The caller holds this kind's lock, so a job
    that is marked as running was interrupted."""
    if latest(connection, kind, "queued", "running") is None:
        request(connection, kind)
    statement = (
        update(jobs)
        .where(jobs.c.kind == kind, jobs.c.status.in_(("queued", "running")))
        .values(status="running", source=source, started_at=clock.now(), **_NO_PROGRESS)
    )
    return list(connection.scalars(statement.returning(jobs.c.id)))


def report(connection: Connection, ids: list[int], stage: str, done: int, total: int) -> None:
    progress = {"progress": f"{stage} ({done} of {total})", "done": done, "total": total}
    connection.execute(_still_running(ids).values(progress))


def finish(
    connection: Connection, ids: list[int], summary: str, error: str | None, awaited: list[str]
) -> None:
    outcome = {"status": "failed" if error else "ok", "summary": summary, "error": error}
    ending = {"finished_at": clock.now(), "awaited": awaited}
    connection.execute(_still_running(ids).values(**outcome, **_NO_PROGRESS, **ending))


def _still_running(ids: list[int]) -> Update:
    """Update only running jobs, so that a process that lost its lock rewrites no finished one."""
    return update(jobs).where(jobs.c.id.in_(ids), jobs.c.status == "running")
