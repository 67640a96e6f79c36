"""A monitor's history as it is stored: its readings, its live calls and the state before them."""

from dataclasses import dataclass, replace
from functools import cached_property

from sqlalchemy import Connection, delete, insert, select, update

from regimefactor.cycle.rule import State
from turnpoint.record.history import Call, History, one_per_month
from turnpoint.record.reading import Reading
from turnpoint.store import readings
from turnpoint.store.tables import calls, initial_states, runs


@dataclass(frozen=True)
class StoredHistory:
    """All of a monitor's rows. Its history as of any vintage follows from them alone."""

    readings: list[Reading]
    """In the order made, those that no longer count included."""
    calls: list[Call]
    initial: State

    def as_of(self, vintage: str | None) -> History:
        """Return the history as it stood at this vintage or, with None, as it stands now."""
        return self._up_to(vintage) if vintage else self._whole

    @cached_property
    def _whole(self) -> History:
        return self._up_to(None)

    def _up_to(self, vintage: str | None) -> History:
        counting = one_per_month(r for r in self.readings if r.vintage <= (vintage or "9"))
        live = {reading.month: reading for reading in counting if reading.basis == "live"}
        live_calls = []
        for call in self.calls:
            reading, stands = call.reading, call.retracted_by is None
            # A call outlives its reading if another vintage takes over the month and agrees.
            if stands and live.get(call.month, reading).vintage != reading.vintage:
                reading = live[call.month]
            if not vintage or (reading.vintage <= vintage and (not stands or call.month in live)):
                live_calls.append(replace(call, reading=reading))
        return History(counting, self.initial, live_calls)


def stored(connection: Connection, monitor: str) -> StoredHistory:
    made = readings.of_monitor(connection, monitor)
    by_id = {reading.id: reading for reading in made}
    query = (
        select(calls.c.id, calls.c.state, calls.c.reading_id, runs.c.vintage)
        .outerjoin(runs, runs.c.id == calls.c.retracted_by)
        .where(calls.c.monitor == monitor)
        .order_by(calls.c.id)
    )
    live_calls = [
        Call(row.state, by_id[row.reading_id], id=row.id, retracted_by=row.vintage)
        for row in connection.execute(query)
    ]
    initial = connection.scalar(select(initial_states.c.state).filter_by(monitor=monitor))
    return StoredHistory(made, live_calls, initial or "expansion")


def load(connection: Connection, monitor: str) -> History:
    return stored(connection, monitor).as_of(None)


def set_initial_state(connection: Connection, monitor: str, state: State) -> None:
    connection.execute(delete(initial_states).filter_by(monitor=monitor))
    connection.execute(insert(initial_states).values(monitor=monitor, state=state))


def add_call(connection: Connection, monitor: str, run_id: int, call: Call) -> None:
    values = {"monitor": monitor, "state": call.state, "reading_id": call.reading.id}
    connection.execute(insert(calls).values(**values, run_id=run_id))


def retract_call(connection: Connection, run_id: int, call: Call) -> None:
    connection.execute(update(calls).where(calls.c.id == call.id).values(retracted_by=run_id))
