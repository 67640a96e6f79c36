"""The last good dates of each monitor's chronology file, for when the file has a mistake in it."""

from sqlalchemy import Connection

from regimefactor.cycle.chronology import Chronology
from turnpoint import clock
from turnpoint.errors import InputError
from turnpoint.monitors.chronologies import as_recorded, read_dates, to_record
from turnpoint.monitors.monitor import Monitor
from turnpoint.record.date_edits import implausible
from turnpoint.store import facts, runs


def checked_dates(connection: Connection, monitor: Monitor) -> tuple[Chronology, tuple[str, ...]]:
    """As ``read_dates``, but an implausible edit is an InputError, as an unreadable one is."""
    dates, guesses = read_dates(monitor)
    if monitor.chronology_file:
        good = last_good(connection, monitor)
        before = good or monitor.economy.chronology
        if why := implausible(dates, before, clock.this_month(), was_used=good is not None):
            raise InputError(
                f"{monitor.chronology_file.name} seems to have a mistake in it: {why}; if that is "
                "what you mean, run `turnpoint update --trust-dates`"
            )
    return dates, guesses


def last_good(connection: Connection, monitor: Monitor) -> Chronology | None:
    """Those that a poll last read or, in an older database, that the newest run knew."""
    rows = facts.get(connection, _name(monitor))
    if rows is None and (standing := runs.standing(connection, monitor.name)):
        _, rows = runs.inputs(connection, standing[-1].id)
    return None if rows is None else as_recorded(rows, monitor.economy.chronology)


def is_kept(connection: Connection, monitor: Monitor, dates: Chronology) -> bool:
    return bool(facts.get(connection, _name(monitor)) == to_record(dates))


def keep(connection: Connection, monitor: Monitor, dates: Chronology) -> None:
    facts.put(connection, _name(monitor), to_record(dates))


def _name(monitor: Monitor) -> str:
    return f"chronology {monitor.name}"
