"""Calendar time from the start of a phase until each method's call could have been published."""

from dataclasses import dataclass
from datetime import date

from benchmarks.track_record import published
from benchmarks.track_record.field import Field
from benchmarks.track_record.record import DAYS_A_MONTH, Turn, first_day
from regimefactor.cycle.chronology import Recession
from regimefactor.cycle.months import shift

TABLE_2 = "Chauvet-Piger, table 2"


@dataclass(frozen=True)
class Wait:
    months: float | None
    """None if the method made no call."""
    day: date | None = None


def phase_month(recession: Recession, turn: Turn) -> str:
    """The first month of the phase that follows the turn."""
    month = recession.peak if turn == "peak" else recession.trough
    if month is None:
        raise ValueError(f"the recession after {recession.peak} has no trough yet")
    return shift(month, 1)


def waits(field: Field, turn: Turn) -> dict[str, dict[str, Wait]]:
    """By method, then by the phase's first month. A method lacks the phases that it predates."""
    phases = {r: phase_month(r, turn) for r in field.recessions}
    records = [field.anchored, field.paper, field.chauvet_piger]
    if turn == "peak":  # the Sahm rule makes no claim about a recession's end
        records.append(field.sahm)
    found = {
        record.name: {
            month: _wait(month, record.called_on(r, turn))
            for r, month in phases.items()
            if r.peak in record.outcomes
        }
        for record in records
    }
    theirs = dict(zip(published.PEAKS, published.DELAYS["Chauvet-Piger"][turn], strict=True))
    found[TABLE_2] = {
        month: Wait(theirs[r.peak]) for r, month in phases.items() if r.peak in theirs
    }
    found["NBER"] = {
        month: _wait(month, r.peak_announced if turn == "peak" else r.trough_announced)
        for r, month in phases.items()
    }
    return found


def _wait(month: str, day: date | None) -> Wait:
    return Wait((day - first_day(month)).days / DAYS_A_MONTH if day else None, day)
