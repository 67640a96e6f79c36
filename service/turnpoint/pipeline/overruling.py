"""Withdrawing a stored vintage that a newer file shows to be wrong."""

import logging
from collections.abc import Callable, Sequence

from sqlalchemy import Connection

from turnpoint.files.labels import is_reissue
from turnpoint.files.tables import Vintage
from turnpoint.pipeline.candidates import Candidate
from turnpoint.pipeline.events import Announcer
from turnpoint.record.arrival import Arrival, counting, held_back
from turnpoint.sources import checks
from turnpoint.store import arrivals, runs
from turnpoint.store.database import Database

log = logging.getLogger(__name__)

_WITNESSES = 3

Read = Callable[[Arrival], Vintage | None]


def lone_rival(file: Candidate, stored: Sequence[Arrival], read: Read) -> Arrival | None:
    """The only vintage held, if none confirms it and a refused file merely disagrees with it."""
    held = list(counting(stored).values())
    if not (file.reason and file.vintage) or len(held) != 1 or held[0].agrees_with:
        return None
    fault = (other := read(held[0])) and checks.fault_beside(file.vintage, other)
    return held[0] if fault and fault.is_mutual else None


def outweighs(file: Candidate, rival: Arrival, stored: Sequence[Arrival], read: Read) -> bool:
    """Whether the file is less damaged than its rival, re-issues it, or has a refused supporter."""
    if (vintage := file.vintage) is None or (other := read(rival)) is None:
        return False
    if winner := checks.less_damaged(vintage, other):
        return winner is vintage
    if vintage.label == rival.label and is_reissue(file.offer.name):
        return True
    refused = [a for a in stored if a.reason and a.label != vintage.label][-_WITNESSES:]
    return any(not checks.fault_beside(vintage, each) for each in filter(None, map(read, refused)))


def withdraw_misnamed(database: Database, announcer: Announcer) -> None:
    """Withdraw the newest vintage if its label alone keeps newer data from being read.

    If there are several such, or the operator vouched for it, the health check asks the operator.
    """

    def culprit(connection: Connection) -> tuple[Arrival, str] | None:
        found = held_back(arrivals.listing(connection), runs.listing(connection))
        if found is None or len(found.by) > 1 or (late := found.by[0]).is_trusted:
            return None
        newer = f"the earlier vintage {found.file.label} reaches {found.file.last_month}"
        return late, f"it ends in {late.last_month}, though {newer}: it is misnamed or cut short"

    with database.reading() as connection:
        if culprit(connection) is None:
            return
    with database.recording() as connection:
        if found := culprit(connection):
            overrule(connection, announcer, *found)


def overrule(connection: Connection, announcer: Announcer, wrong: Arrival, why: str) -> None:
    """Withdraw a file, with the earlier ones of its label that would otherwise count again."""
    its = arrivals.of_label(connection, wrong.label)
    arrivals.withdraw(connection, [a.id for a in its if a.stands and a.id <= wrong.id], why)
    announcer.withdrawal(connection, wrong, why)
    log.warning("Withdrew vintage %s: %s", wrong.label, why)
