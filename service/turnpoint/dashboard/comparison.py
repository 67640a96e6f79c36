"""The two monitors that the headline sets side by side, and how they differ."""

from dataclasses import dataclass
from typing import Literal

from turnpoint.answers.current import Current, current
from turnpoint.answers.database_early import stored_early
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.answers.early import Early
from turnpoint.errors import NotFoundError, NotReadyError
from turnpoint.installation import Installation
from turnpoint.monitors.definitions import RECOMMENDED
from turnpoint.record.snapshot import Snapshot

_COMPARABLE = ("composite", "coincident", "anchored")
_FAR_APART = 0.25


@dataclass(frozen=True)
class Side:
    name: str
    record: Snapshot | None = None
    """None while the monitor has no reading."""
    now: Current | None = None
    early: Early | None = None


def sides(installation: Installation, chosen: Snapshot, as_of: str | None) -> list[Side]:
    """The chosen monitor beside the recommended one or, if it is that one, beside the default.

    Any other monitor may watch other data or dates, and so stands alone.
    """
    own = chosen.monitor.name
    ranked = (installation.monitor(RECOMMENDED).name, installation.monitor().name, *_COMPARABLE)
    others = [n for n in ranked if n != own and n in _COMPARABLE and n in installation.monitors]
    found = []
    for name in [own, *others[:1]] if own in _COMPARABLE else [own]:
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
    if len(readings) < 2:
        return None
    one, other = readings
    if one.state != other.state:
        return "state"
    if one.month != other.month:
        return "month"
    return "probability" if abs(one.probability - other.probability) >= _FAR_APART else None
