"""Telling a slip of the keyboard from a committee's decision, in a file of recession dates."""

from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.cycle.months import between, shift

_LONGEST = 65  # months; the longest recession that NBER has dated, from 1873 to 1879
_MOST_REDATED = 11  # months; committees move a date by a few, and a mistyped year by twelve


def implausible(new: Chronology, old: Chronology, today: str, *, was_used: bool) -> str | None:
    """Why ``new`` is probably ``old`` with a mistake in it, or None.

    A file that shares under half of its recessions with ``old`` is another chronology, and no
    edit. So may any file be if ``old`` was never used, and then only an absurd length counts.
    """
    known = {(each.peak, each.trough) for each in old.recessions}
    changed = [each for each in new.recessions if (each.peak, each.trough) not in known]
    if not new.recessions or 2 * len(changed) > len(new.recessions):
        return None
    for each in changed:
        if each.trough and (length := between(each.peak, each.trough)) > _LONGEST:
            return f"the recession from {each.peak} to {each.trough} would last {length} months"
        if was_used and (month := _unannounced_after(each, today)):
            return f"the turning point {month} is in the future"
    if was_used and len(months := _redated(new, old, today)) > _MOST_REDATED:
        return (
            f"{len(months)} months from {months[0]} to {months[-1]} would change between "
            "recession and expansion"
        )
    return None


def _unannounced_after(recession: Recession, today: str) -> str | None:
    """A date with no announcement counts as known already, so a future one misleads the fit."""
    turns = (
        (recession.peak, recession.peak_announced),
        (recession.trough, recession.trough_announced),
    )
    return next((month for month, day in turns if month and month > today and not day), None)


def _redated(new: Chronology, old: Chronology, today: str) -> list[str]:
    """The months that both date, and differently. A turning point added at the end changes none."""
    first = max(new.recessions[0].peak, old.recessions[0].peak)
    last = old.recessions[-1].trough or old.recessions[-1].peak
    for each in () if old.open_peak else new.recessions:
        if each.peak < last:  # the last trough itself may have been moved, or deleted
            last = max(last, each.trough or today)
    pairs = zip(new.states(first, last), old.states(first, last), strict=True)
    return [shift(first, position) for position, (now, was) in enumerate(pairs) if now != was]
