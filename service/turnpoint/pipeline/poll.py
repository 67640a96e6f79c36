"""One poll: take what is new at the source, then bring every monitor up to date."""

import logging
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial

from turnpoint.errors import InputError
from turnpoint.installation import Installation
from turnpoint.monitors.chronologies import read_dates
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.recipes import RECIPES
from turnpoint.pipeline import standing_calls
from turnpoint.pipeline.committee_dates import look_at_nber
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.intake import Intake
from turnpoint.pipeline.jobs import contained, run_job
from turnpoint.pipeline.new_files import take_new
from turnpoint.pipeline.parallel import job_count
from turnpoint.pipeline.progress import Outcome, Progress, silent
from turnpoint.pipeline.publishing import MonitorPublisher
from turnpoint.pipeline.staleness import report_staleness
from turnpoint.record.arrival import counting
from turnpoint.store import arrivals, chronologies, runs
from turnpoint.store.database import Database

log = logging.getLogger(__name__)


def poll(
    installation: Installation,
    progress: Progress = silent,
    trusted: Collection[str] = (),
    *,
    trust_dates: bool = False,
    backfill_follows: bool = False,
) -> Outcome:
    """Safe to repeat, and to run in several processes at once."""
    database, announcer = installation.database, Announcer.of(installation)
    monitors, mistakes = installation.monitors.values(), list[str]()
    with installation.source() as source:

        def work(outcome: Outcome, report: Progress) -> None:
            each = publishers(installation, outcome, report, backfill_follows=backfill_follows)
            mistakes.extend(_keep_good_dates(database, monitors, is_trusted=trust_dates))
            with database.reading() as connection:
                is_overdue = runs.any_on_withdrawn(connection)
            # A withdrawn reading must not be served for as long as a slow source takes to answer.
            for publisher in each if is_overdue else ():
                with contained(outcome, monitor=publisher.monitor.name):
                    publisher.correct()
            report("looking for new vintages", 0, 1)
            if source.is_fed_site and not all(p.monitor.has_own_dates for p in each):
                look_at_nber(database, installation.settings.user_agent)
            with contained(outcome):
                intake = Intake(database, installation.economy, outcome, announcer, trusted)
                take_new(intake, source, report)
            _note_missed_vintage(database, outcome)
            report("looking for new vintages", 1, 1)
            # Even with the source down: there may be an upload, or work that a crash cut short.
            _publish(installation, each, outcome)
            with contained(outcome):
                report_staleness(installation, source.location, outcome)

        outcome = run_job(database, "poll", source.location, work, progress)
    # The last good dates stood in, so the job did not fail. Whoever ran it must still be told.
    for mistake in mistakes:
        if not any(mistake in problem for problem in outcome.problems):
            outcome.problems.append(f"the last good recession dates were used: {mistake}")
    return outcome


def publish_stored(installation: Installation, progress: Progress = silent) -> Outcome:
    """Bring every monitor up to date with the files that are stored, and leave the source alone."""
    outcome = Outcome()
    _publish(installation, publishers(installation, outcome, progress), outcome)
    return outcome


def _publish(
    installation: Installation, each: Iterable[MonitorPublisher], outcome: Outcome
) -> None:
    for publisher in each:
        name = publisher.monitor.name
        with contained(outcome, monitor=name):
            publisher.catch_up()
            standing_calls.send(installation, name)
        if any(fault.monitor == name for fault in outcome.faults.values()):
            standing_calls.request_after_failure(installation.database, name)


def publishers(
    installation: Installation,
    outcome: Outcome,
    progress: Progress,
    *,
    backfill_follows: bool = False,
) -> list[MonitorPublisher]:
    """One for each monitor: the default, the recommended one and then the rest, slow ones last."""
    leading = [installation.monitors[name] for name in installation.leading_monitors]
    others = (each for each in installation.monitors.values() if each not in leading)
    database, announcer = installation.database, Announcer.of(installation)
    dates, jobs = installation.chronology, job_count(installation.settings.jobs)
    publisher = partial(MonitorPublisher, database, announcer, backfill_follows=backfill_follows)
    return [
        publisher(m, partial(dates, m), outcome, progress, jobs)
        for m in (*leading, *sorted(others, key=lambda monitor: RECIPES[monitor.recipe].is_slow))
    ]


def _note_missed_vintage(database: Database, outcome: Outcome) -> None:
    """No fault is a passing one while a newer vintage is out, since its call may be late."""
    files = database.kept(arrivals.listing)
    out = [*outcome.awaited, *(file.label for file in files if file.status == "refused")]
    if max(out, default="") > max(counting(files), default=""):
        for problem, fault in outcome.faults.items():
            outcome.faults[problem] = replace(fault, is_passing=False)


def _keep_good_dates(
    database: Database, monitors: Iterable[Monitor], *, is_trusted: bool
) -> list[str]:
    """Store the dates of each chronology file that is in order. Returns the others' mistakes."""
    mistakes = []
    for monitor in (each for each in monitors if each.chronology_file):
        try:
            with database.reading() as connection:
                dates, guesses = (
                    read_dates(monitor)
                    if is_trusted
                    else chronologies.checked_dates(connection, monitor)
                )
                is_kept = chronologies.is_kept(connection, monitor, dates)
        except InputError as error:
            mistakes.append(str(error))
            continue
        if not is_kept:
            for guess in guesses:
                log.warning("%s", guess)
            with database.recording() as connection:
                chronologies.keep(connection, monitor, dates)
    return mistakes
