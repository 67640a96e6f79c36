"""Running a poll or a backfill as a job: alone, with its progress and outcome on record."""

import contextlib
import logging
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

from sqlalchemy.exc import SQLAlchemyError

from turnpoint.errors import SourceError, TurnpointError
from turnpoint.pipeline.progress import Outcome, Progress
from turnpoint.record.health import Fault
from turnpoint.store import faults, jobs
from turnpoint.store.database import Database
from turnpoint.store.locks import lock
from turnpoint.threads import in_thread

log = logging.getLogger(__name__)

_REPORT_SECONDS = 1.0


class _Overdue(BaseException):
    """The job's time is up. It is no ``Exception``, so that no step can contain it."""


def run_job(
    database: Database,
    kind: jobs.Kind,
    source: str,
    work: Callable[[Outcome, Progress], None],
    progress: Progress,
) -> Outcome:
    """A job that passes its deadline fails. What it committed stands, and the next one resumes."""
    seconds = database.deadlines.poll if kind == "poll" else database.deadlines.backfill
    outcome, reported, stage_now = Outcome(), 0.0, "starting"

    def report(stage: str, done: int, total: int) -> None:
        nonlocal reported, stage_now
        if time.monotonic() > deadline:
            raise _Overdue
        hold.check()
        stage_now = stage
        progress(stage, done, total)
        if time.monotonic() - reported > _REPORT_SECONDS:
            reported = time.monotonic()
            with database.writing() as connection:
                jobs.report(connection, ids, stage, done, total)

    waiting = partial(progress, f"waiting for another process's {kind}", 0, 1)
    with lock(database, kind, waiting, seconds + database.deadlines.lease) as hold:
        with database.writing() as connection:
            ids = jobs.begin(connection, kind, source)
        deadline = time.monotonic() + seconds
        try:
            with contained(outcome):
                _within(seconds, partial(work, outcome, report))
        except _Overdue:
            outcome.problems.append(
                f"the {kind} passed its deadline of {seconds / 60:g} minutes at the stage "
                f"'{stage_now}', and was stopped; the next one goes on from there"
            )
            outcome.unreachable = True
        with database.writing() as connection:
            error = "; ".join(outcome.problems) or None
            jobs.finish(connection, ids, outcome.summary, error, outcome.awaited)
            noted = (outcome.faults.get(problem, Fault(problem)) for problem in outcome.problems)
            faults.note(connection, kind, noted)
    return outcome


def _within(seconds: float, work: Callable[[], None]) -> None:
    """Raise ``_Overdue`` on time, even if the work is stuck where it reports no progress."""
    if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
        # A command's work stays in its thread, where Ctrl-C reaches it and it can fork.
        def interrupt(*_: object) -> None:
            raise _Overdue

        before = signal.signal(signal.SIGALRM, interrupt)
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            work()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, before)
    else:  # a late thread ends at its next report
        in_thread(work, seconds, _Overdue())


@contextlib.contextmanager
def contained(outcome: Outcome, *, monitor: str = "") -> Iterator[None]:
    """Turn a step's failure into a problem of the outcome, so that the next step still runs.

    Every problem that the step adds is put down to ``monitor``, if one is named. A database
    failure is raised: nothing more could be recorded, and the whole job is tried again.
    """
    prefix = f"{monitor}: " if monitor else ""
    known, was_unreachable, is_bug = len(outcome.problems), outcome.unreachable, False
    try:
        yield
    except SQLAlchemyError:
        raise
    except TurnpointError as error:
        outcome.problems.append(f"{prefix}{error}")
        outcome.unreachable |= isinstance(error, SourceError)
    except Exception as error:
        log.exception("A step broke unexpectedly")
        outcome.problems.append(f"{prefix}{type(error).__name__}: {error}")
        is_bug = True
    is_passing = outcome.unreachable and not was_unreachable and not is_bug
    for problem in outcome.problems[known:]:
        outcome.faults.setdefault(problem, Fault(problem, monitor, is_passing))
    outcome.unreachable |= is_bug
