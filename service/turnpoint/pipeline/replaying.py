"""Replaying stored vintages for several monitors at once, so that each file is read only once.

A replay adds runs and replayed readings only. It makes no call and no event, and touches no live
month.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection

from turnpoint.pipeline.parallel import in_parallel
from turnpoint.pipeline.steps import Fitter, Task, stored_vintage
from turnpoint.record.arrival import Arrival
from turnpoint.record.planner import Step, replay_steps
from turnpoint.record.reading import Reading
from turnpoint.record.run import Run
from turnpoint.sources.publishers.reading import read_vintage
from turnpoint.store import arrivals, runs

_WORTH_WORKERS = 24  # fits


class Replay:
    """What one monitor is owed by the older vintages."""

    def __init__(self, fitter: Fitter) -> None:
        self.fitter, self.chronology = fitter, fitter.chronology()
        # Some months can have no reading, and each is asked for once.
        self._asked: set[tuple[int, str]] = set()

    def whole_fits(self) -> list[Task]:
        """Plan afresh, and list the steps that need a fit of a whole vintage."""
        steps = (s for s in self._plan() if s.is_new or self._is_unasked(s, s.months.own))
        return [self.fitter.task(step, self.chronology) for step in steps]

    def check(self, step: Step, run: Run) -> bool:
        """Whether the step is still as planned, given what its run and earlier ones have shown."""
        if not self.fitter.went_as_planned(step, run):
            known = replace(self._ledger, findings=dict(self.fitter.findings))
            self._steps = {each.arrival.id: each for each in replay_steps(known)}
        return self._steps.get(step.arrival.id) == step

    def truncate(self, workers: int) -> None:
        """Read the months that no vintage of the time holds off a later one, cut at each."""
        fitter = self.fitter
        while step := next(filter(self._lacks_cuts, self._plan()), None):
            vintage = stored_vintage(fitter.database, step.arrival, fitter.monitor.economy)
            found = fitter.task(step, self.chronology).truncated(vintage, workers, fitter.progress)
            with fitter.database.recording() as connection:
                self.keep(connection, step, None, found)

    def keep(
        self, connection: Connection, step: Step, run: Run | None, found: Iterable[Reading]
    ) -> bool:
        """Store a step's fits, unless a correction or a withdrawal has overtaken the plan."""
        if runs.count_retired(connection, self.fitter.monitor.name) != self._retired:
            return False
        if arrivals.get(connection, step.arrival.id) != step.arrival:
            return False
        self.fitter.store(connection, step, run, found)
        months = step.months.own if run else step.months.truncated
        self._asked |= {(step.arrival.id, month) for month in months}
        return True

    def _plan(self) -> Iterable[Step]:
        with self.fitter.database.reading() as connection:
            self._ledger = self.fitter.ledger(connection)
        self._retired = sum(run.retired_at is not None for run in self._ledger.runs)
        self._steps = {step.arrival.id: step for step in replay_steps(self._ledger)}
        return self._steps.values()

    def _lacks_cuts(self, step: Step) -> bool:
        return not step.is_new and self._is_unasked(step, step.months.truncated)

    def _is_unasked(self, step: Step, months: Iterable[str]) -> bool:
        return any((step.arrival.id, month) not in self._asked for month in months)


_Work = list[tuple[Replay, Task]]
"""What the monitors are owed by one file."""


def fit_whole_vintages(replays: Sequence[Replay], workers: int) -> None:
    """Go round until nothing is owed: a fit that fails leaves its months to the next vintage."""
    while True:
        by_file: dict[tuple[str, int], _Work] = {}
        for replay in replays:
            for task in replay.whole_fits():
                file = task.step.arrival
                by_file.setdefault((file.label, file.id), []).append((replay, task))
        if not by_file:
            return
        _fit_round(replays[0].fitter, [by_file[key] for key in sorted(by_file)], workers)


def _fit_round(job: Fitter, files: Sequence[_Work], workers: int) -> None:
    """``job`` is any of the monitors' fitters, which have one database, outcome and progress."""

    def tasks() -> Iterator[partial[list[Run]]]:
        for work in files:
            file = work[0][1].step.arrival
            with job.database.reading() as connection:
                content = arrivals.content(connection, file.id)
            yield partial(_fit_file, file, content, [task for _, task in work])

    with in_parallel(tasks(), workers if sum(map(len, files)) > _WORTH_WORKERS else 1) as results:
        for done, (work, made) in enumerate(zip(files, results, strict=True), start=1):
            _keep_file(job, work, made)
            job.progress("replaying older vintages", done, len(files))


def _keep_file(job: Fitter, work: _Work, made: Sequence[Run]) -> None:
    """Store all the monitors' runs on one file in one transaction."""
    pairs = zip(work, made, strict=True)
    good = [(replay, t.step, run) for (replay, t), run in pairs if replay.check(t.step, run)]
    with job.database.recording() as connection:
        kept = [s for replay, s, run in good if replay.keep(connection, s, run, run.readings)]
    job.outcome.runs += sum(step.is_new for step in kept)


def _fit_file(file: Arrival, content: bytes, tasks: Sequence[Task]) -> list[Run]:
    data_set = tasks[0].monitor.economy.publisher.data_set
    vintage = read_vintage(content, file.name, file.label, data_set)
    return [task.run(vintage) for task in tasks]
