"""The warnings that a replay of early readings would have sent, and what became of them."""

from dataclasses import dataclass
from typing import NamedTuple

from benchmarks.track_record.record import Record, of_backtest
from regimefactor.cycle.months import shift
from regimefactor.cycle.rule import State
from turnpoint.record.early import confirms
from turnpoint.record.history import History
from turnpoint.record.snapshot import Snapshot

DAYS = ("jobs", "production")


class Warned(NamedTuple):
    month: str
    points_to: State
    confirmed: bool | None
    """None until a vintage confirms or denies it."""


@dataclass(frozen=True)
class Early:
    """One monitor on one release's day. Early readings make no calls, so states are ignored."""

    record: Record
    warnings: list[Warned]


def of_replay(early: Snapshot, vintages: Snapshot) -> Early:
    """A warning is an early reading that would change the state left by the last vintage."""
    history = vintages.history
    states = dict(zip((r.month for r in history.readings), history.states, strict=True))
    warnings = []
    for reading in early.history.readings:
        before = states[shift(reading.month, -1)]
        if (after := reading.thresholds.next_state(before, reading.probability)) != before:
            warnings.append(Warned(reading.month, after, _verdict(history, reading.month, after)))
    return Early(of_backtest(early), warnings)


def _verdict(history: History, month: str, state: State) -> bool | None:
    """Give the service's verdict on a warning, from the first vintage that allows one."""
    for count, reading in enumerate(history.readings, start=1):
        if reading.month >= month:
            verdict = confirms(History(history.readings[:count]), month, state)
            if verdict is not None:
                return verdict
    return None
