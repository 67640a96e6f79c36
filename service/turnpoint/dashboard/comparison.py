"""The two monitors that the headline sets side by side, and how they differ."""

from dataclasses import dataclass
from typing import Literal

from turnpoint.answers.current import Current, current
from turnpoint.answers.database_early import stored_early
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.answers.early import Early
from turnpoint.errors import NotFoundError, NotReadyError
from turnpoint.installation import Installation
from turnpoint.record.snapshot import Snapshot

_PAIR = ("anchored", "coincident")
_FAR_APART = 0.25


@dataclass(frozen=True)
class Side:
    name: str
    record: Snapshot | None = None
    """None while the monitor has no reading."""
    now: Current | None = None
    early: Early | None = None


def sides(installation: Installation, chosen: Snapshot, as_of: str | None) -> list[Side]:
    """Any other monitor may watch other data or dates, and so stands alone."""
    own = chosen.monitor.name
    found = []
    for name in (
        [each for each in _PAIR if each in installation.monitors] if own in _PAIR else [own]
    ):
        try:
            record = chosen if name == own else snapshot(installation, name, as_of)
        except (NotFoundError, NotReadyError):
            found.append(Side(name))
        else:
            # An early reading knows more than its vintage did, so a view of the past has none.
            early = None if as_of else stored_early(installation.database, record)
            found.append(Side(name, record, current(record), early))
    return found


def disagreement(both: list[Side]) -> Literal["state", "month", "probability"] | None:
    readings = [side.now for side in both if side.now]
    if len(readings) < len(_PAIR):
        return None
    one, other = readings
    if one.state != other.state:
        return "state"
    if one.month != other.month:
        return "month"
    return "probability" if abs(one.probability - other.probability) >= _FAR_APART else None
