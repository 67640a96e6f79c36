"""Publishing: carry out each change that a monitor's record is owed, and announce it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from sqlalchemy import Connection

from turnpoint.files.tables import Vintage
from turnpoint.pipeline.parallel import can_fork
from turnpoint.pipeline.steps import Fitter, Task, stored_vintage
from turnpoint.record import planner
from turnpoint.record.calls import notices, revise_calls
from turnpoint.record.history import Call, History
from turnpoint.record.ledger import Ledger
from turnpoint.record.planner import RecordChange, Step
from turnpoint.record.reading import Reading
from turnpoint.record.run import Run
from turnpoint.store import events, histories, readings, runs

log = logging.getLogger(__name__)

_Plan = Callable[[Ledger], RecordChange | None]


class _Fitted(NamedTuple):
    step: Step
    run: Run | None
    readings: list[Reading]


@dataclass
class MonitorPublisher(Fitter):
    """One monitor's publishing, for the length of one job."""

    backfill_follows: bool = False
    """If so, a first start leaves it the history that has no bearing on the present state."""

    def correct(self) -> None:
        """Carry out re-issues and withdrawals, and leave new vintages for later."""
        self._follow(planner.correction)

    def catch_up(self) -> None:
        self._follow(planner.next_change)

    def _follow(self, plan: _Plan) -> None:
        done = 0
        while True:
            with self.database.reading() as connection:
                ledger = self.ledger(connection)
            if (change := plan(ledger)) is None:
                return
            newest = max(ledger.live_labels, default="9")
            total = done + max(sum(label > newest for label in ledger.fittable()), 1)
            stage = f"fitting {self.monitor.name} to new vintages"
            self.progress(stage, done, total)
            if (work := self._fit(change)) is not None:
                self._commit(plan, change, work)
            done += 1
            self.progress(stage, done, total)

    def _fit(self, change: RecordChange) -> list[_Fitted] | None:
        """Fit outside any transaction. None if a fit shows that the plan must be made again."""
        whole = []
        for step in change.steps:
            task = self.task(step, self.chronology())
            vintage = stored_vintage(self.database, step.arrival, self.monitor.economy)
            run = task.run(vintage) if step.is_new or step.months.own else None
            if run and not self.went_as_planned(step, run):
                return None
            whole.append((task, vintage, run))
        is_first_start = change.resets_initial_state and not change.retired_runs
        is_brief = self.backfill_follows and is_first_start
        work = []
        for task, vintage, run in whole:
            found = self._history(task, vintage, is_brief=is_brief)
            work.append(_Fitted(task.step, run, [*found, *(run.readings if run else ())]))
        return work

    def _history(self, task: Task, vintage: Vintage, *, is_brief: bool) -> list[Reading]:
        """Fit the truncated months. A brief history is their last year, if that fixes the state."""
        if is_brief:
            months = replace(task.step.months, truncated=task.step.months.truncated[-12:])
            year = replace(task, step=replace(task.step, months=months))
            found = year.truncated(vintage, 1, self.progress)
            # After a month that would end any recession, earlier months have no bearing.
            if any(r.probability < r.thresholds.expansion for r in found):
                return found
        # Workers that are not forks would take longer to start than one history takes to fit.
        return task.truncated(vintage, self.jobs if can_fork() else 1, self.progress)

    def _commit(self, plan: _Plan, change: RecordChange, work: list[_Fitted]) -> None:
        """Store runs, readings, calls and events together, unless another process was first."""
        with self.database.recording() as connection:
            ledger = self.ledger(connection)
            if plan(ledger) != change:
                return
            published = self._record(connection, ledger, change, work)
        self.outcome.runs += sum(step.is_new for step in change.steps)
        self.outcome.withdrawn += [w for w in change.withdrawn if w not in self.outcome.withdrawn]
        self._log(work, published)

    def _record(
        self, connection: Connection, ledger: Ledger, change: RecordChange, work: list[_Fitted]
    ) -> list[Reading]:
        """Write the change and announce it. Returns the new live readings."""
        name = self.monitor.name
        before = histories.load(connection, name)
        new_runs = self._replace_readings(connection, before, change, work)
        # What overturns a call is the withdrawn file's run if there is one, or else the correction.
        gone = [ledger.standing[label].id for label in change.withdrawn]
        cause = [*gone, *new_runs, *change.retired_runs][0]
        retracted, made = self._replace_calls(connection, before, change, cause)
        after = histories.load(connection, name)
        published = after.live_readings_not_in(before)
        if any(run.is_published for run in ledger.runs):  # a first start announces nothing
            last_call = events.standing_calls(connection).get(name)
            told = last_call.data.get("state") if last_call else None
            owed = notices(before, after, retracted, made, told)
            self.announcer.publication(connection, name, after, owed, published, change.withdrawn)
        return published

    def _replace_readings(
        self, connection: Connection, before: History, change: RecordChange, work: list[_Fitted]
    ) -> list[int]:
        """Retire what the change replaces, and store its fits. Returns the ids of the new runs."""
        runs.retire(connection, change.retired_runs)
        readings.retire(connection, change.retired_readings)
        # A month is judged by the thresholds of its time: a changed setting must not alert.
        held = {reading.month: reading.thresholds for reading in before.live_readings}
        new_runs = []
        for step, run, found in work:
            judged = (replace(r, thresholds=held.get(r.month, r.thresholds)) for r in found)
            run_id = self.store(connection, step, run, judged)
            if step.is_new:
                new_runs.append(run_id)
        return new_runs

    def _replace_calls(
        self, connection: Connection, before: History, change: RecordChange, cause: int
    ) -> tuple[list[Call], list[Call]]:
        """Bring the calls into line with the readings. Returns those retracted and those made."""
        name = self.monitor.name
        after = histories.load(connection, name)
        changed = [*after.live_readings_not_in(before), *before.live_readings_not_in(after)]
        months = [reading.month for reading in changed]
        if change.resets_initial_state:
            first = after.live_readings[0].month if after.live_readings else ""
            earlier = History([reading for reading in after.readings if reading.month < first])
            histories.set_initial_state(connection, name, earlier.state)
            after, months = replace(after, initial=earlier.state), [*months, first]
        retracted, made = revise_calls(after, since=min(months)) if months else ([], [])
        for call in retracted:
            histories.retract_call(connection, cause, call)
        for call in made:
            histories.add_call(connection, name, cause, call)
        return retracted, made

    def _log(self, work: list[_Fitted], published: list[Reading]) -> None:
        for step, run, _ in work:
            for warning in run.estimate.warnings if step.is_new and run and run.estimate else ():
                log.warning("%s", warning, extra={"monitor": self.monitor.name})
        for reading in published:
            facts = {"monitor": self.monitor.name, "vintage": reading.vintage}
            value = {"month": reading.month, "probability": round(reading.probability, 4)}
            log.info("Published a reading", extra=facts | value)
