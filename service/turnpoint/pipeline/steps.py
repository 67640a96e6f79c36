"""Carrying out a step of the plan: with which settings it is fitted, and on what."""

from dataclasses import dataclass, replace

from regimefactor.cycle.chronology import Chronology
from turnpoint.files.tables import Vintage
from turnpoint.monitors.chronologies import as_recorded
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.fits import fit_vintage, truncated_readings
from turnpoint.pipeline.progress import Progress
from turnpoint.record.arrival import Arrival
from turnpoint.record.planner import Step
from turnpoint.record.reading import Reading
from turnpoint.record.run import Run
from turnpoint.sources.publishers.reading import read_vintage
from turnpoint.store import arrivals, runs
from turnpoint.store.database import Database


def stored_vintage(database: Database, arrival: Arrival) -> Vintage:
    with database.reading() as connection:
        content = arrivals.content(connection, arrival.id)
    return read_vintage(content, arrival.name, arrival.label)


@dataclass(frozen=True)
class Task:
    """A step with all that its fits need, so that another process can make them."""

    step: Step
    monitor: Monitor
    chronology: Chronology
    vintage: Vintage

    @classmethod
    def of(cls, database: Database, step: Step, monitor: Monitor, today: Chronology) -> "Task":
        """A changed setting or chronology reaches only the vintages that come after it."""
        chronology = today
        if step.model:
            with database.reading() as connection:
                settings, dates = runs.inputs(connection, step.model.id)
            monitor, chronology = monitor.as_recorded(settings), as_recorded(dates, today)
        return cls(step, monitor, chronology, stored_vintage(database, step.arrival))

    def run(self) -> Run:
        own = self.step.share.own
        run = fit_vintage(self.monitor, self.chronology, self.vintage, list(own), "vintage")
        return replace(run, readings=tuple(replace(r, basis=own[r.month]) for r in run.readings))

    def truncated(self, jobs: int, progress: Progress) -> list[Reading]:
        months = self.step.share.truncated
        return truncated_readings(
            self.monitor, self.chronology, self.vintage, months, jobs, progress
        )


def surprise(step: Step, run: Run) -> dict[int, str | None]:
    """What a new run shows that the plan did not expect, as the ledger's findings."""
    last_month = run.estimate.last_month if run.estimate else None
    is_expected = not step.is_new or last_month == step.reach.last_month
    return {} if is_expected else {step.arrival.id: last_month}
