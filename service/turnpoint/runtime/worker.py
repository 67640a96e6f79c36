"""The background work: polls, the backfill, early readings, deliveries and health.

Each has a thread that outlives any failure, so the service recovers by itself once the database or
the source is back.
"""

import logging
import math
import threading
import time
from collections.abc import Callable
from datetime import UTC

from apscheduler.schedulers.background import BackgroundScheduler
from sqlalchemy.exc import SQLAlchemyError

from turnpoint import clock
from turnpoint.alerts.dispatcher import Dispatcher
from turnpoint.alerts.mail_checks import MailChecks
from turnpoint.installation import Installation
from turnpoint.pipeline.progress import WAYS_ON, Outcome, Stopped
from turnpoint.runtime.pulse import Pulse
from turnpoint.runtime.release_hours import OFTEN, wait_after
from turnpoint.runtime.schedule import cron_trigger
from turnpoint.store import jobs
from turnpoint.store.database import explain
from turnpoint.store.locks import is_free

log = logging.getLogger(__name__)

_TICK_SECONDS = 0.5
_FIRST_RETRY_SECONDS = 60.0
_LONGEST_RETRY_SECONDS = 6 * 3600.0
_LOG_SECONDS = 2.0


class _Timer:
    """When a job should next run: when asked, and at lengthening waits while it keeps failing."""

    def __init__(self) -> None:
        self._at = math.inf
        self._wait = _FIRST_RETRY_SECONDS

    def ring(self) -> None:
        self._at = 0.0

    def run_if_due(self, job: Callable[[], Outcome | None]) -> None:
        if time.monotonic() < self._at:
            return
        self._at = math.inf
        try:
            outcome = job()
        except SQLAlchemyError:
            self.ring()
            raise
        except Exception:
            self._ring_later()
            raise
        if outcome and outcome.unreachable:
            self._ring_later()
        else:
            self._wait = _FIRST_RETRY_SECONDS

    def _ring_later(self) -> None:
        self._at = min(self._at, time.monotonic() + self._wait)
        self._wait = min(2 * self._wait, _LONGEST_RETRY_SECONDS)


class Worker:
    def __init__(self, installation: Installation) -> None:
        # A source that can never work, such as ftp://, is an error now and not a failure each day.
        installation.source().close()
        self._installation = installation
        self._stopping = threading.Event()
        self._polls, self._backfills = _Timer(), _Timer()
        self._dispatcher = Dispatcher(installation)
        self._pulse = Pulse(installation)
        self._logged = 0.0
        self._next_look = math.inf  # the first follows the first poll
        self._fred_rests_until = 0.0
        self._scheduler = BackgroundScheduler(timezone=UTC)
        # However late: by default APScheduler skips a job that is over a second behind.
        trigger = cron_trigger(installation.settings.poll_cron)
        self._scheduler.add_job(self._polls.ring, trigger, misfire_grace_time=None, coalesce=True)
        steps = {
            "poll": self._poll_if_due,
            "backfill": lambda: self._backfills.run_if_due(self._backfill),
            "deliver": self._dispatcher.start_due,
            "mail": MailChecks(installation).run_due,
            "health": self._pulse.beat_if_due,
        }
        if installation.makes_early_readings:
            steps["early"] = self._look_if_due
        self._threads = [
            threading.Thread(target=self._repeat, args=(step,), name=name, daemon=True)
            for name, step in steps.items()
        ]

    def start(self) -> None:
        self._polls.ring()
        self._scheduler.start()
        for thread in self._threads:
            thread.start()

    def stop(self, seconds: float = 5.0) -> bool:
        """Let work reach its next safe point; False if some did not. It resumes at a restart."""
        deadline = time.monotonic() + seconds
        self._stopping.set()
        self._scheduler.shutdown(wait=False)
        threads = [*self._threads, *self._dispatcher.stop()]
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))
        # In a thread, since a stalled database must not hold up the stop.
        leaving = threading.Thread(target=self._pulse.stop, daemon=True)
        leaving.start()
        leaving.join(1.0)
        return not any(thread.is_alive() for thread in (*threads, leaving))

    def _repeat(self, step: Callable[[], object]) -> None:
        wait = 0.0
        while not self._stopping.wait(wait):
            try:
                step()
            except Stopped:
                return
            except SQLAlchemyError as error:
                wait = min(2 * wait + _TICK_SECONDS, 10.0)
                log.warning("Trying again shortly: %s", explain(error))
            except Exception:
                wait = 10.0
                log.exception("The worker hit an unexpected error, and goes on")
            else:
                wait = _TICK_SECONDS

    def _poll_if_due(self) -> None:
        with self._installation.database.reading() as connection:
            waiting = jobs.latest(connection, "poll", "queued", "running")
        # A poll that is marked as running while its lock is free lost its process.
        if waiting and (waiting.status == "queued" or is_free(self._installation.database, "poll")):
            self._polls.ring()
        self._polls.run_if_due(self._poll)

    def _poll(self) -> Outcome:
        from turnpoint.early.warnings import settle  # the numerical stack loads off the main thread
        from turnpoint.pipeline.poll import poll

        try:
            outcome = self._logged_outcome("Poll", poll(self._installation, self._progress))
            settle(self._installation)
        finally:
            self._pulse.hasten()
        if outcome.unreachable:
            log.warning("The poll will be tried again. %s", WAYS_ON)
        self._next_look = 0.0
        if self._installation.settings.backfill:
            self._backfills.ring()
        return outcome

    def _look_if_due(self) -> None:
        if time.monotonic() < max(self._next_look, self._fred_rests_until):
            return
        from turnpoint.early.live import look

        self._next_look = time.monotonic() + OFTEN.total_seconds()
        soon, found = self._next_look, look(self._installation, self._stopping.is_set)
        for problem in found.problems:
            log.warning("Early readings: %s", problem)
        if found.problems:
            self._pulse.hasten()
        self._fred_rests_until = time.monotonic() + found.rest_seconds
        if self._next_look == soon:  # unless a poll has asked meanwhile
            self._next_look = time.monotonic() + wait_after(clock.now()).total_seconds()

    def _backfill(self) -> Outcome | None:
        from turnpoint.pipeline.backfill import backfill, is_due

        if not is_due(self._installation):
            return None
        try:
            return self._logged_outcome("Backfill", backfill(self._installation, self._progress))
        finally:
            self._pulse.hasten()

    def _progress(self, stage: str, done: int, total: int) -> None:
        if self._stopping.is_set():
            raise Stopped
        if total > 1 and time.monotonic() - self._logged > _LOG_SECONDS:
            self._logged = time.monotonic()
            log.info("%s (%d of %d)", stage, done, total)

    @staticmethod
    def _logged_outcome(job: str, outcome: Outcome) -> Outcome:
        for problem in outcome.problems:
            log.error("%s: %s", job, problem)
        log.info("%s finished: %s", job, outcome.summary)
        return outcome
