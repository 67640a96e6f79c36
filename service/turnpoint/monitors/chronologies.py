"""Keeping a monitor's chronology up to date without a new release."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from datetime import date
from functools import lru_cache
from typing import Any

from regimefactor.cycle.chronology import Chronology, Recession
from turnpoint.errors import InputError
from turnpoint.monitors.monitor import Monitor

Sightings = Mapping[tuple[str, str], date]
"""The day on which each ("peak" or "trough", month) was first seen at the committee's site."""


def read_dates(monitor: Monitor) -> tuple[Chronology, tuple[str, ...]]:
    """The built-in dates or the monitor's file, with a warning for each guess that reading took.

    The file is read afresh, so that an edit needs no restart.
    """
    if (path := monitor.chronology_file) is None:
        return monitor.economy.chronology, ()
    try:
        return _parsed(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(f"the chronology file {path} cannot be read: {error.strerror}") from None


@lru_cache(maxsize=16)
def _parsed(content: bytes, name: str) -> tuple[Chronology, tuple[str, ...]]:
    from turnpoint.files.chronology import read_chronology_file

    return read_chronology_file(content, name)


def extended(base: Chronology, sightings: Sightings) -> Chronology:
    """Add the sightings that come after the base's last date, each announced when first seen."""
    recessions = list(base.recessions)
    for (kind, month), day in sorted(sightings.items(), key=lambda item: (item[1], item[0][1])):
        last = recessions[-1] if recessions else None
        if kind == "peak" and (last is None or (last.trough and month > last.trough)):
            recessions.append(Recession(month, peak_announced=day))
        elif kind == "trough" and last and last.trough is None and month > last.peak:
            recessions[-1] = replace(last, trough=month, trough_announced=day)
    return replace(base, recessions=tuple(recessions))


def to_record(chronology: Chronology) -> list[list[str | None]]:
    """As a run stores it: peak, trough, and the days on which they were announced.

    Dates that were discontinued end with a row that has no peak, and then their last month.
    """
    rows = [[value and str(value) for value in astuple(each)] for each in chronology.recessions]
    return [*rows, [None, chronology.through]] if chronology.through else rows


def as_recorded(rows: Iterable[Sequence[Any]], today: Chronology) -> Chronology:
    """The dates that a run knew. Format 0001 kept no announcements, so those are ``today``'s."""
    announced = {r.peak: r.peak_announced for r in today.recessions}
    announced |= {r.trough: r.trough_announced for r in today.recessions if r.trough}
    recessions: list[Recession] = []
    for peak, trough, *days in rows:
        if peak is None:
            return Chronology(tuple(recessions), through=trough)
        kept = [day and date.fromisoformat(day) for day in days]
        recessions.append(Recession(peak, trough, *(kept or map(announced.get, (peak, trough)))))
    return Chronology(tuple(recessions))
