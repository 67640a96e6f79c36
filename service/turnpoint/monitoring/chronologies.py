"""Keeping a monitor's chronology up to date without a new release."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import lru_cache

from regimefactor.cycle.chronology import NBER, Chronology, Recession
from regimefactor.cycle.months import between
from turnpoint.errors import InputError
from turnpoint.monitoring.monitor import Monitor
from turnpoint.record.history import Call

Sightings = Mapping[tuple[str, str], date]
"""The day on which each ("peak" or "trough", month) was first seen at NBER."""

UNCONFIRMED_AFTER = 18
"""Months. NBER has never taken more than 12 to announce a peak."""
_NEAR = 12


def base_chronology(monitor: Monitor) -> Chronology:
    """The monitor's file, read afresh so that an edit needs no restart, or the built-in dates."""
    if (path := monitor.chronology_file) is None:
        return NBER
    try:
        return _parsed(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(f"the chronology file {path} cannot be read: {error.strerror}") from None


@lru_cache(maxsize=16)
def _parsed(content: bytes, name: str) -> Chronology:
    from turnpoint.sources.chronology_file import read_chronology

    return read_chronology(content, name)


def extended(base: Chronology, sightings: Sightings) -> Chronology:
    """Add the sightings that come after the base's last date, each announced when first seen."""
    recessions = list(base.recessions)
    for (kind, month), day in sorted(sightings.items(), key=lambda item: (item[1], item[0][1])):
        last = recessions[-1] if recessions else None
        if kind == "peak" and (last is None or (last.trough and month > last.trough)):
            recessions.append(Recession(month, peak_announced=day))
        elif kind == "trough" and last and last.trough is None and month > last.peak:
            recessions[-1] = replace(last, trough=month, trough_announced=day)
    return Chronology(tuple(recessions))


def unconfirmed(calls: Iterable[Call], chronology: Chronology, month: str) -> list[str]:
    """A warning for each old recession call that the chronology, as of ``month``, passes over.

    A call with a dated peak after it is a plain false alarm: the chronology has been kept up.
    """
    peaks = [recession.peak for recession in chronology.recessions]
    return [
        f"The recession call for {call.month} is {between(call.month, month)} months old and the "
        "chronology has no peak near it. Either it was a false alarm, or the chronology is out "
        "of date and the model is learning from wrong labels: see TURNPOINT_CHRONOLOGY_FILE."
        for call in calls
        if call.state == "recession"
        and between(call.month, month) >= UNCONFIRMED_AFTER
        and all(between(peak, call.month) > _NEAR for peak in peaks)
        and not any(recession.holds(call.month) for recession in chronology.recessions)
    ]
