"""The present state."""

from datetime import datetime

from pydantic import Field

from regimefactor.cycle.rule import State, Thresholds
from turnpoint.answers.base import (
    Answer,
    Depths,
    Entry,
    Exit,
    Index,
    Leading,
    Month,
    OfMonitor,
    Outlook,
    Probability,
)
from turnpoint.monitors.decisions import in_words
from turnpoint.record.reading import Basis, Reading, is_stale
from turnpoint.record.snapshot import Snapshot
from turnpoint.record.unconfirmed import unconfirmed

_ENOUGH_SERIES = 0.75


class Coverage(Answer):
    observed: int
    """The monitor's series that have a value for the month."""
    total: int
    """The series that the monitor is set to use, whether or not the file has them."""


class Current(OfMonitor):
    """The newest reading, and the state that the rule is in."""

    month: Month
    """The month of data that the reading is for."""
    probability: Probability
    """The filtered probability that this month is in a recession."""
    state: State
    since: Month
    """The month of the call that began this state, or the record's first if there was none."""
    phase_start: Month | None
    """When this phase began, by the smoothed path of the run that called it."""
    vintage: Month
    basis: Basis
    """live: published when the vintage arrived. vintage: replayed from it later."""
    coverage: Coverage
    provisional: bool
    """Under half of the series are in for the month."""
    stale: bool
    """The month is more than three calendar months old, or more still if the data come late."""
    thresholds: Thresholds
    """Those that this reading was judged by."""
    computed_at: datetime
    corrected_from: Probability | None
    """What was first published for the month, if a re-issue or withdrawal has corrected it."""
    warnings: list[str]
    economy: str
    index: Index = None
    depths: Depths = None
    entry: Entry = None
    exit: Exit = None
    leading: Leading = None
    outlook: Outlook = None
    self_dated: bool = False
    """Whether the recessions that the monitor learns from were dated from the data themselves."""
    preparation: list[str] = Field(default_factory=list)
    """What was done with the file's series, if the monitor chose their transformations."""


def current(snapshot: Snapshot) -> Current:
    history = snapshot.history
    reading, phase = history.readings[-1], history.phase
    calls = () if snapshot.monitor.dates_itself else history.calls
    return Current(
        **snapshot.marks,
        **reading.index_fields(),
        economy=snapshot.monitor.economy.name,
        self_dated=snapshot.monitor.dates_itself,
        preparation=in_words(snapshot.decisions),
        month=reading.month,
        probability=reading.probability,
        state=history.states[-1],
        since=phase.month if phase else history.readings[0].month,
        phase_start=phase.phase_start if phase else None,
        vintage=reading.vintage,
        basis=reading.basis,
        coverage=Coverage(observed=reading.observed, total=reading.total),
        provisional=reading.provisional,
        stale=is_stale(reading.month, snapshot.today, snapshot.monitor.economy.lag),
        thresholds=reading.thresholds,
        computed_at=reading.computed_at,
        corrected_from=reading.corrected_from,
        warnings=[
            *snapshot.warnings,
            *_too_few_series(reading),
            *unconfirmed(calls, snapshot.chronology, reading.month),
        ],
    )


def _too_few_series(reading: Reading) -> list[str]:
    if reading.used is None or reading.used >= _ENOUGH_SERIES * reading.total:
        return []
    return [
        f"Only {reading.used} of the monitor's {reading.total} series could be used from vintage "
        f"{reading.vintage}. Its track record says nothing of a reading from so few."
    ]
