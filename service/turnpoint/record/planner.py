"""Which runs and readings are owed. The live service, the backfill and the backtest all ask here.

A plan depends on the ledger alone, so work that was cut short needs no recovery: it is planned
again. ``calls.py`` says which calls and events follow from the readings.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from turnpoint.errors import InputError
from turnpoint.record.allocation import DataEnd, Months, Provenance, allocate, by_vintage
from turnpoint.record.arrival import Arrival, counting
from turnpoint.record.ledger import Ledger
from turnpoint.record.reading import Reading
from turnpoint.record.run import RunEntry

_NewRuns = Mapping[str, RunEntry | None]
"""The labels that are owed a run, each with the ``earlier_run`` of its step."""


@dataclass(frozen=True)
class Step:
    """What one vintage owes: a run and its readings, or more readings from the run that it has."""

    arrival: Arrival
    end: DataEnd
    months: Months
    earlier_run: RunEntry | None = None
    """The run whose recipe, series, thresholds and dates to fit with. None means today's."""
    is_new: bool = True
    """Whether a run is owed. If not, the readings go to ``earlier_run``."""


@dataclass(frozen=True)
class RecordChange:
    """What one transaction does to a monitor's record."""

    steps: list[Step]
    retired_runs: list[int] = field(default_factory=list)
    retired_readings: list[int] = field(default_factory=list)
    resets_initial_state: bool = False
    """Whether the state before the first live month is to be worked out, or worked out again."""
    withdrawn: list[str] = field(default_factory=list)
    """The labels whose run was on a file that has been withdrawn."""


@dataclass(frozen=True)
class _Goal:
    """The record as it should be after a change."""

    ends: Mapping[str, DataEnd]
    by_month: Mapping[str, Provenance]
    new_runs: _NewRuns


def next_change(ledger: Ledger) -> RecordChange | None:
    """Corrections come first, and then new vintages one at a time, oldest first."""
    return correction(ledger) or _next_vintage(ledger)


def correction(ledger: Ledger) -> RecordChange | None:
    """All that re-issues, returns and withdrawals do to the vintages that have a run.

    It is one change, so that subscribers never hear of a state that held only half-way through.
    """
    outdated, returning = _outdated(ledger), _returning(ledger)
    if not outdated and not returning:
        return None
    start = min((reading.month for reading in ledger.readings), default=ledger.start)
    goal = _corrected(ledger, outdated | returning, start)
    was, now = allocate(ledger.ends, start, ledger.live_from), goal.by_month
    moved = {month for month in {*was, *now} if was.get(month) != now.get(month)}
    kept = goal.ends.keys() - goal.new_runs.keys()
    runs = {run.id for run in ledger.runs if run.stands and run.vintage not in kept}
    retired = [r for r in ledger.readings if r.run_id in runs or _has_moved(r, moved, now)]
    refitted = {month for month, by in now.items() if by.label in goal.new_runs}
    first = _live(goal.ends)[:1]
    return RecordChange(
        _steps(ledger, goal, moved | refitted | {r.month for r in retired}, retired),
        sorted(runs),
        sorted(reading.id or 0 for reading in retired),
        resets_initial_state=first != ledger.live_labels[:1] or not kept.issuperset(first),
        withdrawn=[k for k, run in outdated.items() if ledger.by_id[run.vintage_id].withdrawn_at],
    )


def replay_steps(ledger: Ledger) -> list[Step]:
    """What the vintages older than the newest live one owe. None of it touches a live month."""
    if not ledger.live_labels:
        return []
    fitted = {*ledger.standing, *_returning(ledger)}
    unfitted = {
        label: DataEnd(ledger.last_month(arrival))
        for label, arrival in ledger.fittable(retry=True).items()
        if label < ledger.live_labels[-1] and label not in fitted
    }
    ends = ledger.ends | unfitted
    goal = _Goal(ends, allocate(ends, ledger.start, ledger.live_from), dict.fromkeys(unfitted))
    live = {reading.month for reading in ledger.readings if reading.basis == "live"}
    months = {month for month, by in goal.by_month.items() if by.basis != "live"} - live
    return _steps(ledger, goal, months, retry=True)


def backtest_months(last_months: Mapping[str, str], start: str) -> dict[str, Months]:
    """The months of each vintage, by label, when none is live and nothing is stored."""
    by_month = allocate({label: DataEnd(month) for label, month in last_months.items()}, start)
    return by_vintage(by_month, by_month)


def _next_vintage(ledger: Ledger) -> RecordChange | None:
    """A monitor begins on the newest vintage alone."""
    if live := ledger.live_labels:
        arrival = next((a for a in ledger.fittable().values() if a.label > live[-1]), None)
    else:
        arrival = _newest(ledger)
    if arrival is None:
        return None
    label, last_month = arrival.label, ledger.last_month(arrival)
    if not live and last_month < ledger.start:
        raise InputError(f"it starts in {ledger.start}, and the data end in {last_month}")
    ends = ledger.ends | {label: DataEnd(last_month, live=True)}
    goal = _Goal(ends, allocate(ends, ledger.start, ledger.live_from), {label: None})
    covered = max((reading.month for reading in ledger.readings), default="")
    months = {month for month, by in goal.by_month.items() if month > covered and by.label == label}
    return RecordChange(_steps(ledger, goal, months), resets_initial_state=not live)


def _newest(ledger: Ledger) -> Arrival | None:
    return ledger.fittable().get(max(counting(ledger.arrivals), default=""))


def _outdated(ledger: Ledger) -> dict[str, RunEntry]:
    """The standing runs whose label now has other values, or no file at all."""
    values = {label: arrival.values for label, arrival in ledger.fittable().items()}
    return {
        label: run
        for label, run in ledger.standing.items()
        if values.get(label) != ledger.by_id[run.vintage_id].values
    }


def _returning(ledger: Ledger) -> dict[str, RunEntry]:
    """The last live run of each withdrawn label that has a file again, and gets its months back."""
    fittable, newest = ledger.fittable(), max(ledger.live_labels, default="")
    return {
        run.vintage: run
        for run in ledger.runs
        if run.is_published and run.vintage < newest and run.vintage not in ledger.standing
        if (arrival := fittable.get(run.vintage))
        and ledger.last_month(arrival) >= (ledger.live_from or "")
    }


def _corrected(ledger: Ledger, affected: Mapping[str, RunEntry], start: str) -> _Goal:
    """Each affected run is made again from its label's present file, or goes if there is none."""
    fittable = ledger.fittable()

    def end(label: str, live: bool) -> DataEnd:
        return DataEnd(ledger.last_month(fittable[label]), live)

    refits = {label: run for label, run in affected.items() if label in fittable}
    ends = {label: each for label, each in ledger.ends.items() if label not in affected}
    ends |= {label: end(label, run.live) for label, run in refits.items()}
    live_from = ledger.live_from if _live(ends) else None
    successors = _successors(ledger, _live(ends), start)
    ends |= {label: end(label, live=True) for label in successors}
    newest = max(_live(ends), default="")
    ends = {label: each for label, each in ends.items() if label <= newest}
    new_runs = {label: run for label, run in {**refits, **successors}.items() if label in ends}
    return _Goal(ends, allocate(ends, start, live_from), new_runs)


def _successors(ledger: Ledger, still_live: list[str], start: str) -> _NewRuns:
    """The vintages that are published in place of the newest live one, if that has gone."""
    if still_live:
        after, before = still_live[-1], ledger.live_labels[-1]
        return {label: None for label in ledger.fittable() if after < label < before}
    if (newest := _newest(ledger)) and ledger.last_month(newest) >= start:
        return {newest.label: ledger.standing.get(newest.label)}
    return {}


def _live(ends: Mapping[str, DataEnd]) -> list[str]:
    return sorted(label for label, end in ends.items() if end.live)


def _has_moved(reading: Reading, moved: set[str], now: Mapping[str, Provenance]) -> bool:
    return reading.month in moved and (reading.vintage, reading.basis) != now.get(reading.month)


def _steps(
    ledger: Ledger,
    goal: _Goal,
    months: set[str],
    retired: Collection[Reading] = (),
    *,
    retry: bool = False,
) -> list[Step]:
    """Plan the new runs, and a reading for each of these months that lacks the right one."""
    gone, now = {reading.id for reading in retired}, goal.by_month
    held = {(r.month, r.vintage, r.basis) for r in ledger.readings if r.id not in gone}
    owed = by_vintage(now, (m for m in months if m in now and (m, *now[m]) not in held))
    fittable, steps = ledger.fittable(retry=retry), []
    for label in sorted({*owed, *goal.new_runs}):
        end, its_months = goal.ends[label], owed.get(label, Months())
        if label in goal.new_runs:
            steps.append(Step(fittable[label], end, its_months, goal.new_runs[label]))
        else:
            run = ledger.standing[label]
            steps.append(Step(ledger.by_id[run.vintage_id], end, its_months, run, is_new=False))
    return steps
