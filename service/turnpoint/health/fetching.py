"""What could keep the next vintage, or the next early reading, from being fetched."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from sqlalchemy import Connection

from turnpoint import clock
from turnpoint.installation import Installation
from turnpoint.record.health import EARLY_EVENTS, Fault, Finding
from turnpoint.store import faults, jobs
from turnpoint.wording import sentence

_UNSTARTED = timedelta(minutes=5)

_MEND_SOURCE = (
    "Check the source and its newest file (`turnpoint vintages list` says why one was refused), "
    "and then run `turnpoint update`."
)
_MEND_MONITOR = (
    "Correct the monitor's definition and restart the service, or put a mended file at the source. "
    "Then run `turnpoint update`."
)


def findings(connection: Connection, installation: Installation) -> Iterator[Finding]:
    yield from _polls(connection, timedelta(seconds=installation.database.deadlines.poll))
    if (backfill := jobs.latest(connection, "backfill", "ok", "failed")) and backfill.error:
        yield Finding(
            "backfill_failed",
            sentence(f"the last backfill failed: {backfill.error}"),
            "Mend the cause. A worker then tries again by itself, as does `turnpoint backfill`.",
        )
    noted = faults.of(connection, "early") if installation.makes_early_readings else []
    for fault in _one_for_each_monitor(noted):
        yield Finding(
            "early_readings",
            sentence(f"early readings are failing: {fault.message}"),
            "Check TURNPOINT_FRED_API_KEY and restart, or wait for FRED. Calls are not affected.",
            subject=fault.monitor,
            monitors=fault.monitor.split(),
            events=EARLY_EVENTS,
            is_passing=fault.is_passing,
        )


def _polls(connection: Connection, deadline: timedelta) -> Iterator[Finding]:
    last = jobs.latest(connection, "poll", "ok", "failed")
    running, queued = (jobs.latest(connection, "poll", status) for status in ("running", "queued"))
    if last is None:
        remedy = "Wait for it to end." if running else "Start a worker, or run `turnpoint update`."
        yield Finding("never_polled", "The first poll of the source has not been made.", remedy)
    elif last.error:
        yield from _failed_poll(connection, last)
    # A worker that cannot write starts the same poll again and again, so its age is from then.
    waiting, limit = (running, deadline + _UNSTARTED) if running else (queued, deadline)
    if waiting and clock.now() - waiting.requested_at > limit:
        yield Finding(
            "poll_stuck",
            f"The poll of {waiting.requested_at:%Y-%m-%d %H:%M} UTC has not ended.",
            "Read the worker's log, and restart it or run `turnpoint update`.",
        )


def _failed_poll(connection: Connection, poll: jobs.Job) -> Iterator[Finding]:
    """A source that has never worked is probably mistyped, so its fault is not a passing one."""
    has_worked = jobs.latest(connection, "poll", "ok", source=poll.source) is not None
    # An earlier release kept only the poll's error.
    for fault in _one_for_each_monitor(faults.of(connection, "poll") or [Fault(poll.error or "")]):
        start = (
            "the last poll"
            if has_worked or fault.monitor
            else "no poll has ever worked, and the last"
        )
        yield Finding(
            "poll_failed",
            sentence(f"{start} failed: {fault.message}"),
            _MEND_MONITOR if fault.monitor else _MEND_SOURCE,
            subject=fault.monitor,
            monitors=fault.monitor.split(),
            is_passing=fault.is_passing and has_worked,
        )


def _one_for_each_monitor(noted: Iterable[Fault]) -> Iterator[Fault]:
    by_monitor: dict[str, list[Fault]] = {}
    for fault in noted:
        by_monitor.setdefault(fault.monitor, []).append(fault)
    for monitor, its in by_monitor.items():
        message = "; ".join(fault.message for fault in its)
        yield Fault(message, monitor, all(fault.is_passing for fault in its))
