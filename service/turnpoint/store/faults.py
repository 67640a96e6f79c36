"""What went wrong in the last poll, and in the last request for early readings."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import Connection

from turnpoint import clock
from turnpoint.record.health import Fault
from turnpoint.store import facts

Work = Literal["poll", "backfill", "early"]

_PATIENCE = timedelta(hours=6)


def note(connection: Connection, work: Work, faults: Iterable[Fault]) -> None:
    """Replace the work's faults. The caller holds that work's lock.

    A fault stops being a passing one when attempts have failed for six hours. One that follows a
    lasting fault is lasting too, since nothing has shown that the first was mended.
    """
    before, now, rows = facts.get(connection, f"{work} faults") or [], clock.now(), []
    for fault in faults:
        earlier = [row for row in before if row["monitor"] in ("", fault.monitor)]
        since = min((datetime.fromisoformat(row["since"]) for row in earlier), default=now)
        may_pass = fault.is_passing and all(row["is_passing"] for row in earlier)
        state = {"is_passing": may_pass and now - since < _PATIENCE, "since": since.isoformat()}
        rows.append(asdict(fault) | state)
    if rows != before:
        facts.put(connection, f"{work} faults", rows)


def of(connection: Connection, work: Work) -> list[Fault]:
    rows = facts.get(connection, f"{work} faults") or []
    return [Fault(row["message"], row["monitor"], row["is_passing"]) for row in rows]
