"""Warning that a call may be coming, and saying so when the vintage does not bear that out."""

from typing import Any

from sqlalchemy import Connection

from turnpoint import clock
from turnpoint.economies.economy import Economy
from turnpoint.pipeline.events import Announcer, top_drivers
from turnpoint.record.early import PATIENCE, Crossing, EarlyReading, confirms, crossing
from turnpoint.sources.fred_api.definitions import NOTICE
from turnpoint.store import early, histories, runs
from turnpoint.store.database import Database

_NOT_A_CALL = "This is not a call. Only a vintage's reading makes one."


def facts_of(monitor: str, reading: EarlyReading, economy: Economy) -> dict[str, Any]:
    """What an early event says. It has no `state`, lest a receiver take it for a call."""
    return {
        "monitor": monitor,
        "month": reading.month,
        "probability": reading.probability,
        "vintage": reading.vintage,
        "coverage": {"observed": reading.observed, "total": reading.total},
        "releases": reading.releases,
        "awaited": reading.awaited,
        "drivers": top_drivers(reading.terms, reading.probability, economy),
        "message": _NOT_A_CALL,
        "notice": NOTICE,
    }


def warn(database: Database, announcer: Announcer, monitor: str, *, is_fresh: bool) -> None:
    """``is_fresh`` says that FRED has just answered, so that a series it lacks is truly not out."""
    with database.reading() as connection:
        if _owed(connection, monitor, is_fresh) is None:
            return
    with database.recording() as connection:
        if due := _owed(connection, monitor, is_fresh):
            key = early.add_warning(connection, monitor, due)
            told = facts_of(monitor, due.reading, announcer.economy)
            announcer.emit(connection, "early.warning", key, **told, points_to=due.state)


def settle(database: Database, announcer: Announcer, monitor: str) -> None:
    """Close each warning that the vintages have since confirmed or not."""
    with database.reading() as connection:
        if not early.open_warnings(connection, monitor):
            return
    with database.recording() as connection:
        history = histories.load(connection, monitor)
        for warning in early.open_warnings(connection, monitor):
            if (
                verdict := confirms(history, warning.month, warning.state, warning.vintage)
            ) is None:
                continue
            early.close_warning(connection, warning, confirmed=verdict)
            if not verdict:
                reading = history.readings[-1]
                told = {"monitor": monitor, "month": reading.month, "vintage": reading.vintage}
                announcer.emit(
                    connection,
                    "early.unconfirmed",
                    str(warning.id),
                    **told,
                    probability=reading.probability,
                    state=history.state,
                    warned_month=warning.month,
                    pointed_to=warning.state,
                )
                early.follow_up(connection, warning)


def _owed(connection: Connection, monitor: str, is_fresh: bool) -> Crossing | None:
    """One warning stands until a vintage has settled it, and no month gets a second."""
    standing = runs.standing(connection, monitor)
    readings = early.latest(connection, monitor, standing[-1].vintage_id) if standing else []
    if not readings:
        return None
    if readings[-1].awaited and not (
        is_fresh and clock.now() - readings[-1].computed_at > PATIENCE
    ):
        return None
    due = crossing(histories.load(connection, monitor).state, readings)
    if due is None or early.has_warned(connection, monitor, due):
        return None
    return due
