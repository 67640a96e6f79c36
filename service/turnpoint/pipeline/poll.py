"""One poll: take what is new at the source, then bring every monitor up to date."""

import logging
from collections.abc import Collection, Iterable
from functools import partial

from turnpoint.errors import InputError
from turnpoint.installation import Installation
from turnpoint.monitors.chronologies import read_dates
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.recipes import RECIPES
from turnpoint.pipeline.committee_dates import look_at_nber
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.intake import Intake
from turnpoint.pipeline.jobs import contained, run_job
from turnpoint.pipeline.new_files import take_new
from turnpoint.pipeline.progress import Outcome, Progress, silent
from turnpoint.pipeline.publishing import Publisher
from turnpoint.pipeline.staleness import report_staleness
from turnpoint.store import chronologies, runs
from turnpoint.store.database import Database

log = logging.getLogger(__name__)


def poll(
    installation: Installation, progress: Progress = silent, trusted: Collection[str] = ()
) -> Outcome:
    """Safe to repeat, and to run in several processes at once."""
    database, announcer = installation.database, Announcer.of(installation)
    with installation.source() as source:

        def work(outcome: Outcome, report: Progress) -> None:
            each = publishers(installation, outcome, report)
            _keep_good_dates(database, installation.monitors.values())
            with database.reading() as connection:
                is_overdue = runs.any_on_withdrawn(connection)
            # A withdrawn reading must not be served for as long as a slow source takes to answer.
            for publisher in each if is_overdue else ():
                with contained(outcome, f"{publisher.monitor.name}: "):
                    publisher.correct()
            report("looking for new vintages", 0, 1)
            if source.is_fed_site and not all(p.monitor.has_own_dates for p in each):
                look_at_nber(database, installation.settings.user_agent)
            with contained(outcome):
                intake = Intake(database, installation.economy, outcome, announcer, trusted)
                take_new(intake, source, report)
            report("looking for new vintages", 1, 1)
            # Even with the source down: there may be an upload, or work that a crash cut short.
            for publisher in each:
                with contained(outcome, f"{publisher.monitor.name}: "):
                    publisher.catch_up()
            with contained(outcome):
                default = each[0]
                facts = (default.monitor.name, default.chronology(), source.location)
                report_staleness(database, announcer, *facts, outcome)

        return run_job(database, "poll", source.location, work, progress)


def publish_stored(installation: Installation, progress: Progress = silent) -> Outcome:
    """Bring every monitor up to date with the files that are stored, and leave the source alone."""
    outcome = Outcome()
    for publisher in publishers(installation, outcome, progress):
        with contained(outcome, f"{publisher.monitor.name}: "):
            publisher.catch_up()
    return outcome


def publishers(installation: Installation, outcome: Outcome, progress: Progress) -> list[Publisher]:
    """One for each monitor: the default first, and the slow ones last."""
    default, *others = installation.monitors.values()
    database, announcer = installation.database, Announcer.of(installation)
    return [
        Publisher(database, announcer, m, partial(installation.chronology, m), outcome, progress)
        for m in (default, *sorted(others, key=lambda monitor: RECIPES[monitor.recipe].is_slow))
    ]


def _keep_good_dates(database: Database, monitors: Iterable[Monitor]) -> None:
    for monitor in (each for each in monitors if each.chronology_file):
        try:
            dates, guesses = read_dates(monitor)
        except InputError as error:
            log.warning("The last good recession dates stand in, if there are any: %s", error)
            continue
        with database.reading() as connection:
            is_kept = chronologies.is_kept(connection, monitor, dates)
        if not is_kept:
            for guess in guesses:
                log.warning("%s", guess)
            with database.recording() as connection:
                chronologies.keep(connection, monitor, dates)
