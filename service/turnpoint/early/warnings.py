"""Warning that a call may be coming, and saying so when the next vintage does not make it."""

from typing import Any

from sqlalchemy import Connection

from turnpoint import clock
from turnpoint.installation import Installation
from turnpoint.pipeline.events import Announcer, outlook_fields, top_drivers
from turnpoint.record.early import PATIENCE, Crossing, EarlyReading, confirms, crossing
from turnpoint.record.event import EventType
from turnpoint.sources.fred_api.definitions import NOTICE
from turnpoint.store import early, events, histories, runs


def announce(
    connection: Connection,
    announcer: Announcer,
    kind: EventType,
    key: str,
    monitor: str,
    reading: EarlyReading,
    **more: Any,
) -> None:
    """The event has no `state`, so that a receiver cannot take it for a call."""
    announcer.emit(
        connection,
        kind,
        key,
        monitor=monitor,
        month=reading.month,
        probability=reading.probability,
        vintage=reading.vintage,
        coverage={"observed": reading.observed, "total": reading.total},
        releases=reading.releases,
        awaited=reading.awaited,
        drivers=top_drivers(reading.terms, reading.probability, announcer.economy),
        message="This is not a call. Only a vintage's reading makes one.",
        notice=NOTICE,
        **outlook_fields(reading),
        **more,
    )


def owed(connection: Connection, monitor: str, *, is_fresh: bool) -> Crossing | None:
    """The warning that is due. No month gets a second, and only one is open at a time.

    ``is_fresh`` says that every series has just been asked for, so that those still awaited
    are known not to be out.
    """
    standing = runs.standing(connection, monitor)
    readings = early.latest(connection, monitor, standing[-1].vintage_id) if standing else []
    if not readings:
        return None
    if readings[-1].awaited and not (
        is_fresh and clock.now() - readings[-1].computed_at > PATIENCE
    ):
        return None
    due = crossing(histories.load(connection, monitor).state, readings)
    return due if due and not early.has_warned(connection, monitor, due) else None


def warn(installation: Installation, monitor: str, *, is_fresh: bool) -> None:
    with installation.database.reading() as connection:
        if owed(connection, monitor, is_fresh=is_fresh) is None:
            return
    with installation.database.recording() as connection:
        if due := owed(connection, monitor, is_fresh=is_fresh):
            key, announcer = early.add_warning(connection, monitor, due), Announcer.of(installation)
            announce(
                connection,
                announcer,
                "early.warning",
                key,
                monitor,
                due.reading,
                points_to=due.state,
            )


def settle(installation: Installation) -> None:
    """Close each warning on which a vintage has given its verdict. Call it after publishing."""
    for monitor in installation.monitors:
        with installation.database.reading() as connection:
            if not early.open_warnings(connection, monitor):
                continue
        with installation.database.recording() as connection:
            _settle(connection, Announcer.of(installation), monitor)


def _settle(connection: Connection, announcer: Announcer, monitor: str) -> None:
    history = histories.load(connection, monitor)
    for warning in early.open_warnings(connection, monitor):
        if (verdict := confirms(history, warning.month, warning.state, warning.vintage)) is None:
            continue
        early.close_warning(connection, warning, confirmed=verdict)
        if not verdict:
            reading = history.readings[-1]
            announcer.emit(
                connection,
                "early.unconfirmed",
                str(warning.id),
                monitor=monitor,
                month=reading.month,
                vintage=reading.vintage,
                probability=reading.probability,
                state=history.state,
                warned_month=warning.month,
                pointed_to=warning.state,
            )
            key = warning.id
            events.follow_up(connection, f"early.unconfirmed {key}", f"early.warning {key}")
