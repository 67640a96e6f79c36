"""What could keep the next vintage from being fetched and fitted."""

from collections.abc import Iterator
from datetime import timedelta

from sqlalchemy import Connection

from regimefactor.cycle.months import between
from turnpoint import clock
from turnpoint.errors import InputError
from turnpoint.installation import Installation
from turnpoint.monitors.chronologies import read_dates
from turnpoint.record.arrival import counting
from turnpoint.record.health import Finding
from turnpoint.record.reading import is_stale
from turnpoint.store import arrivals, early, jobs
from turnpoint.wording import sentence

_QUIET = timedelta(days=70)  # two monthly vintages, and their slack
_UNSTARTED = timedelta(minutes=5)


def findings(connection: Connection, installation: Installation) -> Iterator[Finding]:
    yield from _polls(connection, timedelta(seconds=installation.database.deadlines.poll))
    yield from _data(connection)
    yield from _chronologies(installation)
    if (backfill := jobs.latest(connection, "backfill", "ok", "failed")) and backfill.error:
        yield Finding(
            "backfill_failed",
            sentence(f"the last backfill failed: {backfill.error}"),
            "Mend the cause. A worker then tries again by itself, as does `turnpoint backfill`.",
        )
    if installation.makes_early_readings and (problems := early.last_problems(connection)):
        yield Finding(
            "early_readings",
            sentence(f"early readings are failing: {'; '.join(problems)}"),
            "Check TURNPOINT_FRED_API_KEY, or wait for FRED. Vintages and calls are not affected.",
        )


def _polls(connection: Connection, deadline: timedelta) -> Iterator[Finding]:
    last = jobs.latest(connection, "poll", "ok", "failed")
    running, queued = (jobs.latest(connection, "poll", status) for status in ("running", "queued"))
    if last is None:
        remedy = "Wait for it to end." if running else "Start a worker, or run `turnpoint update`."
        yield Finding("never_polled", "The first poll of the source has not been made.", remedy)
    elif last.error:
        ever = jobs.latest(connection, "poll", "ok")
        start = "the last poll failed" if ever else "no poll has ever worked, and the last failed"
        yield Finding(
            "poll_failed",
            sentence(f"{start}: {last.error}"),
            "Check the source and its newest file (`turnpoint vintages list` says why one was "
            "refused), and then run `turnpoint update`.",
        )
    # A worker that cannot write starts the same poll again and again, so its age is from then.
    waiting, limit = (running, deadline + _UNSTARTED) if running else (queued, deadline)
    if waiting and clock.now() - waiting.requested_at > limit:
        yield Finding(
            "poll_stuck",
            f"The poll of {waiting.requested_at:%Y-%m-%d %H:%M} UTC has not ended.",
            "Read the worker's log, and restart it or run `turnpoint update`.",
        )


def _data(connection: Connection) -> Iterator[Finding]:
    files = list(counting(arrivals.listing(connection)).values())
    if not files or not (month := files[-1].last_month):
        return
    remedy = "Check that the source is still being published to, or name another with --source."
    if is_stale(month, today := clock.this_month()):
        age = f"The newest data, for {month}, are {between(month, today)} months old"
        # Old files that have only just been put there show nothing yet about the source.
        first_came = min(f.received_at for f in arrivals.of_label(connection, files[-1].label))
        if (quiet := clock.now() - first_came) > _QUIET:
            message = f"{age}, and no newer vintage has come in {quiet.days} days."
            yield Finding("source_quiet", message, remedy)
        else:
            yield Finding("stale", f"{age}.", remedy)


def _chronologies(installation: Installation) -> Iterator[Finding]:
    by_file = {m.chronology_file: m for m in installation.monitors.values() if m.chronology_file}
    for path, monitor in by_file.items():
        try:
            _, guesses = read_dates(monitor)
        except InputError as error:
            remedy = "Correct the file. Until then its last good dates are used, if it had any."
            yield Finding("chronology", sentence(f"the chronology: {error}"), remedy, path.name)
        else:
            remedy = "Check that the file was read as you meant it."
            for guess in guesses:
                yield Finding("chronology_guess", sentence(f"the chronology: {guess}"), remedy)
