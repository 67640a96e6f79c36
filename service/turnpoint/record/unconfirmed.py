"""Recession calls that the committee should have dated by now, and has not."""

from collections.abc import Iterable

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import between
from turnpoint.record.history import Call

UNCONFIRMED_AFTER = 18
"""Months. NBER has never taken more than 12 to announce a peak."""
_NEAR = 12


def unconfirmed(calls: Iterable[Call], chronology: Chronology, month: str) -> list[str]:
    """A warning for each old recession call that the chronology, as of ``month``, passes over.

    A call with a dated peak after it is a plain false alarm: the chronology has been kept up.
    Dates that are known to have ended have a warning of their own.
    """
    peaks = [recession.peak for recession in chronology.recessions]
    return [
        f"The recession call for {call.month} is {between(call.month, month)} months old and the "
        "chronology has no peak near it. Either it was a false alarm, or the chronology is out "
        "of date and the model is learning from wrong labels: see TURNPOINT_CHRONOLOGY_FILE."
        for call in calls
        if call.state == "recession"
        and call.month <= (chronology.through or month)
        and between(call.month, month) >= UNCONFIRMED_AFTER
        and all(between(peak, call.month) > _NEAR for peak in peaks)
        and not any(recession.holds(call.month) for recession in chronology.recessions)
    ]
