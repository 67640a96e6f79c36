"""What each event says. It is written inside the transaction of what it announces."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from sqlalchemy import Connection

from regimefactor.cycle.months import between
from regimefactor.cycle.rule import State
from turnpoint import clock
from turnpoint.economies.economy import Economy
from turnpoint.installation import Installation
from turnpoint.monitors.estimate import MonthEstimate, Terms
from turnpoint.record.arrival import Arrival
from turnpoint.record.calls import Notice
from turnpoint.record.event import EventType
from turnpoint.record.history import History
from turnpoint.record.reading import Reading
from turnpoint.record.run import Run
from turnpoint.store import events, readings
from turnpoint.store.database import revision_in

_TOP_DRIVERS = 5
_STARTED: dict[State, EventType] = {
    "recession": "recession.started",
    "expansion": "expansion.started",
}


@dataclass(frozen=True)
class Announcer:
    economy: Economy
    simulated: bool = False
    queues: bool = True
    """Whether an event is queued for its subscribers, or only written."""

    @classmethod
    def of(cls, installation: Installation) -> Self:
        return cls(installation.economy, installation.simulated)

    def emit(self, connection: Connection, kind: EventType, key: str, **data: Any) -> None:
        """``key`` names the fact, so that it is announced once."""
        marks = {"economy": self.economy.name, "simulated": self.simulated}
        if self.economy.is_own:
            marks["economy_title"] = self.economy.title
        write = events.emit if self.queues else events.add
        write(connection, kind, key, data | marks)

    def publication(
        self,
        connection: Connection,
        monitor: str,
        history: History,
        notices: Sequence[Notice],
        published: Sequence[Reading],
        withdrawn: Sequence[str],
    ) -> None:
        """Retractions, then calls, then readings: what matters most is first in each queue."""
        months = [reading.month for reading in history.readings]
        counting = dict(zip(months, history.readings, strict=True))
        states = dict(zip(months, history.states, strict=True))
        change = f"change {revision_in(connection)}"

        def emit(kind: EventType, reading: Reading, state: State, **more: Any) -> None:
            terms = readings.terms(connection, reading)
            self.emit(
                connection,
                kind,
                f"{change} {reading.month}",
                monitor=monitor,
                month=reading.month,
                probability=reading.probability,
                state=state,
                vintage=reading.vintage,
                provisional=reading.provisional,
                drivers=top_drivers(terms, reading.probability, self.economy),
                **outlook_fields(reading),
                **more,
            )

        for notice in notices:
            call = notice.call
            reading = counting.get(call.month, call.reading)
            if notice.is_retraction:
                cause = {"retracted": call.state, "withdrawn": list(withdrawn)}
                emit("call.retracted", reading, notice.state, **cause)
            else:
                age = between(call.month, clock.this_month())
                dating = {"phase_start": call.phase_start, "months_old": age}
                emit(_STARTED[call.state], reading, call.state, **dating)
        for reading in published:
            correction = reading.corrected_from is not None
            emit("reading.published", reading, states[reading.month], correction=correction)

    def failure(self, connection: Connection, run: Run, run_id: int) -> None:
        facts = {"monitor": run.monitor, "vintage": run.vintage, "reason": run.error}
        self.emit(connection, "run.failed", str(run_id), **facts)

    def refusal(self, connection: Connection, file: Arrival) -> None:
        facts = {"vintage": file.label, "origin": file.origin, "reason": file.reason}
        self.emit(connection, "vintage.refused", str(file.id), **facts)

    def withdrawal(self, connection: Connection, file: Arrival, reason: str) -> None:
        facts = {"vintage": file.label, "origin": file.origin, "reason": reason}
        self.emit(connection, "vintage.withdrawn", str(file.id), **facts)


def outlook_fields(month: MonthEstimate) -> dict[str, Any]:
    """What an event says of the leading signals and the outlook, if its monitor has them."""
    fields = month.index_fields()
    names = ("entry", "exit", "leading", "outlook")
    return {name: fields[name] for name in names} if "outlook" in fields else {}


def top_drivers(terms: Terms | None, probability: float, economy: Economy) -> list[dict[str, Any]]:
    """The series that pushed hardest towards the side that the probability is on."""
    shares = terms["series"] if terms else {}
    ranked = sorted(shares, key=shares.__getitem__, reverse=probability > 0.5)
    names = {s: info.name if (info := economy.describe(s)) else s for s in ranked[:_TOP_DRIVERS]}
    return [{"series": s, "name": name, "contribution": shares[s]} for s, name in names.items()]
