"""Which runs and readings are owed. The live service, the backfill and the backtest all ask here.

A plan depends on the ledger alone, so work that was cut short needs no recovery: it is planned
again. ``calls.py`` says which calls and events follow from the readings.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from turnpoint.errors import InputError
from turnpoint.record.allocation import Answerer, Reach, Share, answerers, shares_of
from turnpoint.record.arrival import Arrival, counting
from turnpoint.record.ledger import Ledger
from turnpoint.record.run import RunEntry


@dataclass(frozen=True)
class Step:
    """What one vintage owes: a run and its readings, or more readings from the run that it has."""

    arrival: Arrival
    reach: Reach
    share: Share
    model: RunEntry | None = None
    """The run whose recipe, series, thresholds and dates to fit with. None means today's."""
    is_new: bool = True
    """Whether a run is owed. If not, the readings go to ``model``."""


@dataclass(frozen=True)
class Change:
    """What one transaction does to a monitor's record."""

    steps: list[Step]
    retired_runs: list[int] = field(default_factory=list)
    retired_readings: list[int] = field(default_factory=list)
    opens: bool = False
    """Whether the state before the first live month is to be worked out, or worked out again."""
    withdrawn: list[str] = field(default_factory=list)
    """The labels whose run was on a file that has been withdrawn."""


def next_change(ledger: Ledger) -> Change | None:
    """Corrections first, then new vintages one at a time, oldest first."""
    return correction(ledger) or _next_vintage(ledger)


def correction(ledger: Ledger) -> Change | None:
    """All that re-issues, returns and withdrawals do to the vintages that have a run.

    It is one change, so that subscribers never hear of a state that held only half-way through.
    """
    fittable, fresh, after = ledger.fittable(), _returning(ledger), dict(ledger.reaches)
    withdrawn = []
    for label, run in ledger.standing.items():
        fitted, arrival = ledger.by_id[run.vintage_id], fittable.get(label)
        if arrival and arrival.values == fitted.values:
            continue
        if arrival:
            fresh[label] = run
        else:
            del after[label]
        if fitted.withdrawn_at:
            withdrawn.append(label)
    if not fresh and len(after) == len(ledger.reaches):
        return None
    after |= {
        label: Reach(ledger.last_month(fittable[label]), fresh[label].live) for label in fresh
    }
    models: dict[str, RunEntry | None] = dict(fresh)
    start = min((reading.month for reading in ledger.readings), default=ledger.start)
    live_from = ledger.live_from
    if not any(reach.live for reach in after.values()):
        live_from = None
        if (newest := _newest(ledger)) and ledger.last_month(newest) >= start:
            after[newest.label] = Reach(ledger.last_month(newest), live=True)
            models[newest.label] = ledger.standing.get(newest.label)
    # A replayed vintage that is now newer than every live one will be published in its turn.
    live = sorted(label for label, reach in after.items() if reach.live)
    after = {label: reach for label, reach in after.items() if live and label <= live[-1]}
    models = {label: model for label, model in models.items() if label in after}

    was = answerers(ledger.reaches, start, ledger.live_from)
    now = answerers(after, start, live_from)
    moved = {month for month in {*was, *now} if was.get(month) != now.get(month)}
    runs = {
        r.id for r in ledger.runs if r.stands and (r.vintage in models or r.vintage not in after)
    }
    retired = [
        reading
        for reading in ledger.readings
        if reading.run_id in runs
        or (reading.month in moved and (reading.vintage, reading.basis) != now.get(reading.month))
    ]
    months = moved | {r.month for r in retired} | {m for m in now if now[m].label in models}
    retired_ids = {reading.id or 0 for reading in retired}
    first = ledger.live_labels[:1]
    return Change(
        _steps(ledger, fittable, after, now, months, models, retired_ids),
        sorted(runs),
        sorted(retired_ids),
        opens=live[:1] != first or any(label in models for label in first),
        withdrawn=withdrawn,
    )


def replay_steps(ledger: Ledger) -> list[Step]:
    """What the vintages older than the newest live one owe. None of it touches a live month."""
    if not ledger.live_labels:
        return []
    fittable, returning = ledger.fittable(retry=True), _returning(ledger)
    unfitted = {
        label: Reach(ledger.last_month(arrival))
        for label, arrival in fittable.items()
        if label < ledger.live_labels[-1] and label not in ledger.standing
        if label not in returning
    }
    reaches = ledger.reaches | unfitted
    now = answerers(reaches, ledger.start, ledger.live_from)
    live = {reading.month for reading in ledger.readings if reading.basis == "live"}
    months = {month for month, by in now.items() if by.basis != "live"} - live
    return _steps(ledger, fittable, reaches, now, months, dict.fromkeys(unfitted), set())


def backtest_shares(last_months: Mapping[str, str], start: str) -> dict[str, Share]:
    """The months of each vintage, by label, when none is live and nothing is stored."""
    now = answerers({label: Reach(month) for label, month in last_months.items()}, start)
    return shares_of(now, now)


def _next_vintage(ledger: Ledger) -> Change | None:
    """A monitor begins on the newest vintage alone."""
    fittable = ledger.fittable()
    if ledger.live_labels:
        arrival = next((a for a in fittable.values() if a.label > ledger.live_labels[-1]), None)
    else:
        arrival = _newest(ledger)
    if arrival is None:
        return None
    last_month = ledger.last_month(arrival)
    if not ledger.live_labels and last_month < ledger.start:
        raise InputError(f"it starts in {ledger.start}, and the data end in {last_month}")
    reaches = ledger.reaches | {arrival.label: Reach(last_month, live=True)}
    now = answerers(reaches, ledger.start, ledger.live_from)
    covered = max((reading.month for reading in ledger.readings), default="")
    months = {month for month in now if month > covered and now[month].label == arrival.label}
    steps = _steps(ledger, fittable, reaches, now, months, {arrival.label: None}, set())
    return Change(steps, opens=not ledger.live_labels)


def _newest(ledger: Ledger) -> Arrival | None:
    return ledger.fittable().get(max(counting(ledger.arrivals), default=""))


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


def _steps(
    ledger: Ledger,
    fittable: Mapping[str, Arrival],
    reaches: Mapping[str, Reach],
    now: Mapping[str, Answerer],
    months: set[str],
    new_runs: Mapping[str, RunEntry | None],
    retired: set[int],
) -> list[Step]:
    """The new runs, each with its model, and a reading for each month that lacks its own."""
    held = {(r.month, r.vintage, r.basis) for r in ledger.readings if r.id not in retired}
    shares = shares_of(now, (m for m in months if m in now and (m, *now[m]) not in held))
    steps = []
    for label in sorted({*shares, *new_runs}):
        is_new = label in new_runs
        arrival = fittable[label] if is_new else ledger.by_id[ledger.standing[label].vintage_id]
        model = new_runs[label] if is_new else ledger.standing[label]
        steps.append(Step(arrival, reaches[label], shares.get(label, Share()), model, is_new))
    return steps
