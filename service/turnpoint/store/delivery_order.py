"""Which of an endpoint's pending deliveries goes next.

They go in the order of their events. While the first waits for a retry, a call may pass it, and
other events may pass a call that has outlasted the usual retries. Nothing passes within its own
lane: the call events of one monitor are a lane, and all other events together are another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

USUAL_TRIES = 10
SUPERSEDED_TRIES = 2
"""A replaced call gets two tries, so one failure cannot lose a retraction sent before a call."""


@dataclass(frozen=True)
class Pending:
    id: int
    event_id: int
    tries: int
    due_at: datetime
    call_of: str | None
    """The monitor, if it is a call event."""
    stands: bool
    """Whether it is that monitor's last call event."""

    @property
    def most_tries(self) -> int | None:
        if self.call_of is None:
            return USUAL_TRIES
        return None if self.stands else SUPERSEDED_TRIES

    @property
    def has_lapsed(self) -> bool:
        """Whether its tries are used up, as when a later call replaces one being retried."""
        return self.most_tries is not None and self.tries >= self.most_tries


def next_due(queue: Sequence[Pending], now: datetime) -> Pending | None:
    """Choose from a queue that is oldest first. A lapsed delivery comes first, to be closed."""
    if lapsed := next((each for each in queue if each.has_lapsed), None):
        return lapsed
    firsts: dict[str | None, Pending] = {}
    for each in queue:
        if each.call_of in firsts:
            continue
        may_pass = each.call_of is not None or all(
            ahead.tries >= USUAL_TRIES for ahead in firsts.values()
        )
        if may_pass and each.due_at <= now:
            return each
        firsts[each.call_of] = each
    return None
