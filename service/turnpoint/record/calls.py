"""Which calls follow from changed readings, and what subscribers are told of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from regimefactor.cycle.rule import State
from turnpoint.record.history import Call, History


@dataclass(frozen=True)
class Notice:
    """A call event that is owed."""

    call: Call
    is_retraction: bool
    state: State
    """The call's own or, after a retraction, the state that holds now."""


def revise_calls(history: History, since: str) -> tuple[list[Call], list[Call]]:
    """The live calls to retract and to make, now that live readings from ``since`` on are new."""
    standing = history.standing_calls
    published = next((c.state for c in reversed(standing) if c.month < since), history.initial)
    live_before = [r.month for r in history.live_readings if r.month < since]
    # After a long outage truncated months lie between two live ones. They move the state too,
    # and the first live month after them announces the net change.
    state, wanted = published, []
    for reading in history.readings:
        if reading.month >= since or (live_before and reading.month > live_before[-1]):
            state = reading.thresholds.next_state(state, reading.probability)
            if reading.basis == "live" and state != published:
                wanted.append(Call(state, reading))
                published = state
    made = {(call.month, call.state): call for call in standing if call.month >= since}
    due = {(call.month, call.state): call for call in wanted}
    return [made[k] for k in made if k not in due], [due[k] for k in due if k not in made]


def notices(
    before: History,
    after: History,
    retracted: Sequence[Call],
    made: Sequence[Call],
    told: State | None,
) -> list[Notice]:
    """The call events for one change, in order. The last one always gives the present state.

    ``told`` is the state in the monitor's last call event, if it has had one.
    """
    owed = [Notice(call, True, after.state) for call in reversed(retracted)]
    # A correction can move a call that a later one has since ended. That is history, and not news.
    new = {call.month for call in made}
    last_kept = max((c.month for c in after.standing_calls if c.month not in new), default="")
    owed += [Notice(call, False, call.state) for call in made if call.month > last_kept]
    if (owed[-1].state if owed else told or before.state) != after.state:
        owed.append(_closing(before, after))
    return owed


def _closing(before: History, after: History) -> Notice:
    """For a state that moved with no live call, as when the months before them are corrected."""
    was, now = before.phase, after.phase
    standing = {(call.month, call.state) for call in after.calls}
    if was and was.state == "recession" != after.state and (was.month, was.state) not in standing:
        return Notice(was, True, after.state)
    if now is None:
        return Notice(Call("recession", (after.readings or before.readings)[-1]), True, after.state)
    return Notice(now, False, after.state)
