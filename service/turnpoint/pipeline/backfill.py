"""Taking in older vintages and replaying them.

The work left is always planned from what is stored, so an interrupted backfill resumes. A replay
adds runs and replayed readings only: it makes no call and no event, and touches no live month.
"""

from collections.abc import Iterable

from regimefactor.cycle.chronology import Chronology
from turnpoint.errors import SourceError
from turnpoint.installation import Installation
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.candidates import by_label
from turnpoint.pipeline.intake import Intake
from turnpoint.pipeline.jobs import contained, run_job
from turnpoint.pipeline.parallel import in_parallel, job_count
from turnpoint.pipeline.poll import poll, publishers
from turnpoint.pipeline.progress import Outcome, Progress, silent
from turnpoint.pipeline.steps import Task, surprise
from turnpoint.record.arrival import counting
from turnpoint.record.ledger import Ledger
from turnpoint.record.planner import Step, replay_steps
from turnpoint.record.reading import Reading
from turnpoint.record.run import Run
from turnpoint.sources.base import Source
from turnpoint.store import arrivals, jobs, ledgers, readings, runs
from turnpoint.store.database import Database
from turnpoint.wording import counted


def backfill(installation: Installation, progress: Progress = silent) -> Outcome:
    """Everything before the newest live vintage, from the source and from the store."""
    database, workers = installation.database, job_count(installation.settings.jobs)
    with installation.source() as source:

        def work(outcome: Outcome, report: Progress) -> None:
            with contained(outcome):
                _take_older(Intake(database, installation.economy, outcome, None), source, report)
            for publisher in publishers(installation, outcome, report):
                monitor = publisher.monitor
                with contained(outcome, f"{monitor.name}: "):
                    publisher.correct()  # an archive may hold a re-issue of a replayed vintage
                    _Replay(database, monitor, publisher.chronology(), outcome, report).run(workers)

        return run_job(database, "backfill", source.location, work, progress)


def backfill_from_any_state(installation: Installation, progress: Progress = silent) -> Outcome:
    """As ``backfill``, but a monitor with no live reading gets its first start beforehand."""
    with installation.database.reading() as connection:
        started = all(runs.standing(connection, name) for name in installation.monitors)
    first = Outcome() if started else poll(installation, progress)
    if first.unreachable:
        return first
    rest = backfill(installation, progress)
    accepted, problems = rest.accepted + first.accepted, first.problems + rest.problems
    return Outcome(accepted, first.runs + rest.runs, problems, rest.unreachable)


def is_due(installation: Installation) -> bool:
    """Whether there is a first answer, and either the source or a stored vintage is untried."""
    with installation.source() as source:
        location = source.location
    with installation.database.reading() as connection:
        if not runs.standing(connection, installation.monitor().name):
            return False
        if jobs.latest(connection, "backfill", "running"):
            return True
        if jobs.latest(connection, "backfill", "ok", source=location) is None:
            return True
        for monitor in installation.monitors.values():
            ledger = ledgers.load(connection, monitor, {})
            failed = _failed(ledger)
            if any(s.is_new and s.arrival.id not in failed for s in replay_steps(ledger)):
                return True
    return False


def _take_older(intake: Intake, source: Source, progress: Progress) -> None:
    """A file that cannot be had stops no other. It fails the job, which is then tried again."""
    faults: list[SourceError] = []
    with intake.database.reading() as connection:
        files = arrivals.listing(connection)
        live = {run.vintage for run in runs.listing(connection) if run.live}
    held = counting(files)
    progress("listing older vintages", 0, 1)
    offers = source.offers(held=held, on_fault=faults.append)
    progress("listing older vintages", 1, 1)
    # A new file under a published label is a correction, and that is the poll's to take.
    labels = by_label(o for o in offers if o.label < max(held, default="") and o.label not in live)
    stored = {(file.label, file.name) for file in files if file.status == "accepted"}
    for done, group in enumerate(labels, start=1):
        if source.is_local or (group[-1].label, group[-1].name) not in stored:
            try:
                intake.label(group)
            except SourceError as error:
                faults.append(error)
        progress("taking in older vintages", done, len(labels))
    if faults:
        more = f" (and {counted(len(faults) - 1, 'other fault')})" if faults[1:] else ""
        raise SourceError(f"{faults[0]}{more}")


def _failed(ledger: Ledger) -> set[int]:
    return {run.vintage_id for run in ledger.runs if run.status == "failed"}


class _Replay:
    """One monitor's part of a backfill."""

    def __init__(
        self,
        database: Database,
        monitor: Monitor,
        chronology: Chronology,
        outcome: Outcome,
        progress: Progress,
    ) -> None:
        self._database, self._monitor, self._chronology = database, monitor, chronology
        self._outcome, self._progress = outcome, progress
        self._findings: dict[int, str | None] = {}
        # Some months can have no reading, and each is asked for once.
        self._asked: set[tuple[int, str]] = set()

    def run(self, workers: int) -> None:
        """Whole fits first: one that fails leaves its months to the next vintage."""
        while True:
            with self._database.reading() as connection:
                self._ledger = ledgers.load(connection, self._monitor, self._findings)
            steps = replay_steps(self._ledger)
            if whole := [s for s in steps if s.is_new or self._is_unasked(s, s.share.own)]:
                self._fit_whole(whole, workers)
            elif cut := next((s for s in steps if self._is_unasked(s, s.share.truncated)), None):
                found = self._task(cut).truncated(workers, self._progress)
                self._keep(cut, None, found, cut.share.truncated)
            else:
                return

    def _fit_whole(self, steps: list[Step], workers: int) -> None:
        """Stops as soon as the plan has to be made again."""
        tasks = (self._task(step).run for step in steps)
        with in_parallel(tasks, workers if len(steps) > 24 else 1) as results:
            for done, (step, run) in enumerate(zip(steps, results, strict=True), start=1):
                self._findings |= (unexpected := surprise(step, run))
                is_kept = self._keep(step, run, run.readings, step.share.own)
                if run.error and step.arrival.id not in _failed(self._ledger):
                    problem = f"{run.monitor} failed on {run.vintage}: {run.error}"
                    self._outcome.problems.append(problem)
                self._progress(f"replaying vintages for {run.monitor}", done, len(steps))
                if unexpected or not is_kept:
                    return

    def _keep(
        self, step: Step, run: Run | None, found: Iterable[Reading], months: Iterable[str]
    ) -> bool:
        """False if a correction or a withdrawal has overtaken the plan."""
        name, arrival = self._monitor.name, step.arrival
        retired = sum(each.retired_at is not None for each in self._ledger.runs)
        with self._database.recording() as connection:
            if runs.count_retired(connection, name) != retired:
                return False
            if arrivals.get(connection, arrival.id) != arrival:
                return False
            run_id = step.model.id if step.model else 0
            if run and (step.is_new or run.error):
                run_id = runs.add(connection, run, arrival.id, live=False)
            readings.add(connection, name, run_id, found)
        self._outcome.runs += bool(run and run.estimate and step.is_new)
        self._asked |= {(arrival.id, month) for month in months}
        return True

    def _is_unasked(self, step: Step, months: Iterable[str]) -> bool:
        return any((step.arrival.id, month) not in self._asked for month in months)

    def _task(self, step: Step) -> Task:
        return Task.of(self._database, step, self._monitor, self._chronology)
