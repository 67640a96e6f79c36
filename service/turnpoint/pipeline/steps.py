"""Carrying out a step of the plan: fitting it, and storing what comes of it.

Publishing and the backfill differ only in which steps they take, and in what they announce.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from sqlalchemy import Connection

from regimefactor.cycle.chronology import Chronology
from turnpoint.economies.economy import Economy
from turnpoint.files.tables import Vintage
from turnpoint.monitors.chronologies import as_recorded
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.fits import fit_vintage, truncated_readings
from turnpoint.pipeline.progress import Outcome, Progress
from turnpoint.record.arrival import Arrival
from turnpoint.record.ledger import Ledger
from turnpoint.record.planner import Step
from turnpoint.record.reading import Reading
from turnpoint.record.run import Run
from turnpoint.sources.publishers.reading import read_vintage
from turnpoint.store import arrivals, ledgers, readings, runs
from turnpoint.store.database import Database


def stored_vintage(database: Database, arrival: Arrival, economy: Economy) -> Vintage:
    with database.reading() as connection:
        content = arrivals.content(connection, arrival.id)
    return read_vintage(content, arrival.name, arrival.label, economy.publisher.data_set)


@dataclass(frozen=True)
class Task:
    """A step with the settings and dates of its fits, so that another process can make them."""

    step: Step
    monitor: Monitor
    chronology: Chronology

    def run(self, vintage: Vintage) -> Run:
        """Fit the whole vintage, and read the step's months off its path."""
        own = self.step.months.own
        run = fit_vintage(self.monitor, self.chronology, vintage, list(own), "vintage")
        return replace(run, readings=tuple(replace(r, basis=own[r.month]) for r in run.readings))

    def truncated(self, vintage: Vintage, jobs: int, progress: Progress) -> list[Reading]:
        months = self.step.months.truncated
        return truncated_readings(self.monitor, self.chronology, vintage, months, jobs, progress)


@dataclass
class Fitter:
    """One monitor's steps, for the length of one job."""

    database: Database
    announcer: Announcer
    monitor: Monitor
    chronology: Callable[[], Chronology]
    outcome: Outcome
    progress: Progress
    jobs: int = 1
    findings: dict[int, str | None] = field(default_factory=dict)
    """See ``Ledger.findings``."""

    def ledger(self, connection: Connection) -> Ledger:
        return ledgers.load(connection, self.monitor, self.findings)

    def task(self, step: Step, today: Chronology) -> Task:
        """A changed setting or chronology reaches only the vintages that come after it."""
        if step.earlier_run is None:
            return Task(step, self.monitor, today)
        with self.database.reading() as connection:
            settings, dates = runs.inputs(connection, step.earlier_run.id)
        return Task(step, self.monitor.as_recorded(settings), as_recorded(dates, today))

    def went_as_planned(self, step: Step, run: Run) -> bool:
        """False if a new run failed, or its series end sooner than the file: plan again then."""
        if run.error:
            self._record_failure(step, run)
        last_month = run.estimate.last_month if run.estimate else None
        if not step.is_new or last_month == step.end.last_month:
            return True
        self.findings[step.arrival.id] = last_month
        return False

    def store(
        self, connection: Connection, step: Step, run: Run | None, found: Iterable[Reading]
    ) -> int:
        """Store a step's readings, with its run if that is new, and return the run's id."""
        run_id = step.earlier_run.id if step.earlier_run else 0
        if run and step.is_new:
            run_id = runs.add(connection, run, step.arrival.id, live=step.end.live)
        readings.add(connection, self.monitor.name, run_id, found)
        return run_id

    def _record_failure(self, step: Step, run: Run) -> None:
        """An old vintage that cannot be fitted is reported once, and a live one every time."""
        with self.database.recording() as connection:
            known = {each.id for each in runs.listing(connection, run.monitor)}
            run_id = runs.add(connection, run, step.arrival.id, live=step.end.live)
            if step.end.live:
                self.announcer.failure(connection, run, run_id)
        if step.end.live or run_id not in known:
            problem = f"{run.monitor} failed on vintage {run.vintage}: {run.error}"
            self.outcome.problems.append(problem)
