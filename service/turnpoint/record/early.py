"""Early readings: the newest vintage with some series replaced by fresher releases.

An early reading is a preview. It changes no published probability, and can only warn that the
next vintage may make a call.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from regimefactor.cycle.rule import State, Thresholds
from turnpoint.monitors.estimate import MonthEstimate
from turnpoint.record.history import History

PATIENCE = timedelta(hours=24)
"""How long a warning waits for the rest of a release, whose series usually appear within hours."""


@dataclass(frozen=True, kw_only=True)
class EarlyReading(MonthEstimate):
    vintage: str
    """The vintage that the fresher series were put into."""
    vintage_id: int = 0
    thresholds: Thresholds
    computed_at: datetime
    releases: list[str]
    """The releases that are out for the month, wholly or in part."""
    inputs: dict[str, str]
    """The hash of each series that was replaced."""
    left_out: dict[str, str]
    """Why each other fresh series was not used."""
    awaited: list[str]
    """The series still to come, of releases that have half appeared."""
    id: int | None = None


class Crossing(NamedTuple):
    """The call that a vintage would make if it read as the early readings do."""

    state: State
    reading: EarlyReading


def crossing(state: State, readings: Sequence[EarlyReading]) -> Crossing | None:
    """Apply the calling rule to one fit's months. None if it ends in the state that it began in."""
    found, now = None, state
    for reading in readings:
        if (after := reading.thresholds.next_state(now, reading.probability)) != now:
            found, now = Crossing(after, reading), after
    return found if now != state else None


def confirms(history: History, month: str, state: State, made_on: str = "") -> bool | None:
    """Whether the vintages have borne out a warning for ``month``; None while they cannot say.

    Any vintage can confirm a warning. To deny it, a vintage must be newer than ``made_on``, the
    one behind the warning, and must not have been left nearly empty by a shutdown.
    """
    since = [s for r, s in zip(history.readings, history.states, strict=True) if r.month >= month]
    if since and history.state == state:
        return True
    if not since or history.readings[-1].provisional or history.readings[-1].vintage <= made_on:
        return None
    return state in since
