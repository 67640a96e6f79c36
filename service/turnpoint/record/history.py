"""A monitor's readings in order, and the states and calls that follow from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from regimefactor.cycle.rule import State
from turnpoint.record.reading import Reading


@dataclass(frozen=True)
class Call:
    """A change of state, shown by ``reading``."""

    state: State
    reading: Reading
    id: int | None = None
    """Only live calls are stored. Replayed ones follow from the readings."""
    retracted_by: str | None = None
    """The re-issued or withdrawn vintage that overturned it."""
    handover: bool = False
    """No crossing: replayed history ended in another state than the one that was published."""

    @property
    def month(self) -> str:
        return self.reading.month

    @property
    def phase_start(self) -> str:
        leans_this_way = (self.reading.probability > 0.5) == (self.state == "recession")
        return self.reading.phase_start if leans_this_way else self.month


@dataclass(frozen=True)
class History:
    readings: Sequence[Reading]
    """One a month, oldest first."""
    initial: State = "expansion"
    """The state just before the first live reading, as it was then worked out."""
    live_calls: Sequence[Call] = field(default_factory=tuple)
    """In the order made, retracted ones included."""

    @property
    def standing_calls(self) -> list[Call]:
        standing = (call for call in self.live_calls if call.retracted_by is None)
        return sorted(standing, key=lambda call: call.month)

    @property
    def live_readings(self) -> list[Reading]:
        return [reading for reading in self.readings if reading.basis == "live"]

    def live_readings_not_in(self, other: "History") -> list[Reading]:
        theirs = {reading.id for reading in other.live_readings}
        return [reading for reading in self.live_readings if reading.id not in theirs]

    @cached_property
    def states(self) -> list[State]:
        """Replayed months follow the rule. Live ones follow what was published, whatever a
        backfill has since made of the months before them."""
        called = {call.month: call.state for call in self.standing_calls}
        states: list[State] = []
        state: State = "expansion"
        published = self.initial
        for reading in self.readings:
            if reading.basis == "live":
                state = published = called.get(reading.month, published)
            else:
                state = reading.thresholds.next_state(state, reading.probability)
            states.append(state)
        return states

    @property
    def state(self) -> State:
        """The present state. A record starts in expansion, and so an empty one is in it."""
        return self.states[-1] if self.states else "expansion"

    @cached_property
    def calls(self) -> list[Call]:
        """Every call that stands, live or replayed, oldest first."""
        calls = {call.month: call for call in self.standing_calls}
        for reading, state in self._changes:
            calls.setdefault(reading.month, Call(state, reading, handover=reading.basis == "live"))
        return [calls[month] for month in sorted(calls)]

    @property
    def phase(self) -> Call | None:
        """The call that began the present state; None if there has never been one."""
        changes = self._changes
        return next(c for c in self.calls if c.month == changes[-1][0].month) if changes else None

    @cached_property
    def _changes(self) -> list[tuple[Reading, State]]:
        before = ["expansion", *self.states]
        each = zip(self.readings, self.states, before, strict=False)
        return [(reading, state) for reading, state, previous in each if state != previous]


def one_per_month(readings: Iterable[Reading]) -> list[Reading]:
    """The reading that counts for each month, from all that were made, in the order made.

    A retired one never does. A live one outranks a replay; then the earliest vintage wins, then
    its own path over a truncation, then the later re-issue.
    """
    best: dict[str, Reading] = {}
    first_published: dict[str, Reading] = {}
    for reading in readings:
        first = reading
        if reading.basis == "live":
            first = first_published.setdefault(reading.month, reading)
        if reading.retired_at:
            continue
        if first is not reading:
            best[reading.month] = replace(reading, corrected_from=first.probability)
        elif reading.month not in best or _rank(reading) <= _rank(best[reading.month]):
            best[reading.month] = reading
    return [best[month] for month in sorted(best)]


def _rank(reading: Reading) -> tuple[bool, str, bool]:
    return reading.basis != "live", reading.vintage, reading.basis == "truncated"
