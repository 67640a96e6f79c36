"""Calendar time from the start of a phase until each call or warning could have been published."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from statistics import fmean

from benchmarks.track_record import published, release_days
from benchmarks.track_record.early import Early, Warned
from benchmarks.track_record.field import MONITORS, Field
from benchmarks.track_record.published import Turn
from benchmarks.track_record.record import Record
from regimefactor.cycle.chronology import NBER, Recession
from regimefactor.cycle.months import shift
from regimefactor.cycle.scores import Outcome

_DAYS_A_MONTH = 365.25 / 12
_RELEASED = {"jobs": release_days.jobs_report, "production": release_days.production_report}


@dataclass(frozen=True)
class Wait:
    months: float | None
    """None if there was no call, or no warning."""
    day: date | None = None


Waits = dict[str, Wait]
"""By the phase's first month. A method lacks the phases that it predates."""


def waits(field: Field, turn: Turn) -> dict[str, Waits]:
    found = {}
    for name in (monitor for monitor in MONITORS if monitor in field.us):
        found[f"`{name}`"] = of_calls(field.us[name], turn)
        if turn == "peak" and name in field.early:
            found[f"`{name}`, early warning"] = _warnings(field.us[name], field.early[name])
    if turn == "peak":  # the Sahm rule makes no claim about a recession's end
        found["Sahm rule"] = of_calls(field.sahm, turn, release_days.jobs_report)
    days = field.chauvet_piger_days
    found["Chauvet-Piger, our rule"] = of_calls(field.chauvet_piger, turn, days.__getitem__)
    theirs = dict(zip(published.PEAKS, published.DELAYS["Chauvet-Piger"][turn], strict=True))
    found["Chauvet-Piger, their rule"] = {
        _phase(r, turn): Wait(theirs[r.peak]) for r in NBER.recessions if r.peak in theirs
    }
    found["NBER"] = {
        _phase(r, turn): _wait(_phase(r, turn), getattr(r, f"{turn}_announced"))
        for r in NBER.recessions
        if _phase(r, turn) in found["`coincident`"]
    }
    return found


def mean_wait(found: Waits, phases: int) -> float | None:
    """The mean is None unless every phase was called, since it could not be compared."""
    months = [wait.months for wait in found.values() if wait.months is not None]
    return fmean(months) if len(months) == phases else None


def of_calls(
    record: Record, turn: Turn, out: Callable[[str], date] = release_days.vintage
) -> Waits:
    """``out`` gives the day on which a month's data came out."""
    called = {_phase(o, turn): getattr(o, f"{turn}_call") for o in record.score().recessions}
    return {phase: _wait(phase, out(month) if month else None) for phase, month in called.items()}


def _warnings(record: Record, early: dict[str, Early]) -> Waits:
    """Find the first warning for the month of each call. Earlier months' are ignored."""
    found = {}
    for outcome in record.score().recessions:
        if (phase := _phase(outcome, "peak")) in early["jobs"].record.probabilities:
            wanted = Warned(outcome.peak_call or "", "recession", confirmed=True)
            days = [_RELEASED[day](wanted.month) for day in early if wanted in early[day].warnings]
            found[phase] = _wait(phase, min(days, default=None))
    return found


def _phase(recession: Recession | Outcome, turn: Turn) -> str:
    """The first month of the phase that follows the turn."""
    return shift(getattr(recession, turn), 1)


def _wait(phase: str, day: date | None) -> Wait:
    return Wait((day - release_days.first_day(phase)).days / _DAYS_A_MONTH if day else None, day)
