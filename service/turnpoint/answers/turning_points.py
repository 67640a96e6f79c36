"""The calls."""

from regimefactor.cycle.rule import State
from turnpoint.answers.base import Answer, Month, OfMonitor, Probability
from turnpoint.record.history import Call
from turnpoint.record.reading import Basis
from turnpoint.record.snapshot import Snapshot


class TurningPoint(Answer):
    state: State
    """The state that was called."""
    month: Month
    """The month whose reading crossed the threshold."""
    probability: Probability
    vintage: Month
    """The vintage that showed it."""
    phase_start: Month
    """When the phase began, by that run's smoothed path."""
    basis: Basis
    provisional: bool
    handover: bool
    """True if no threshold was crossed: backfilled history ends in another state than the one
    this installation had already published, and the published one holds from here."""
    retracted_by: Month | None
    """The re-issued or withdrawn vintage that overturned it."""


class TurningPoints(OfMonitor):
    items: list[TurningPoint]
    """The calls that stand, oldest first."""
    retracted: list[TurningPoint]
    """Live calls that a correction overturned."""


def turning_points(snapshot: Snapshot) -> TurningPoints:
    history = snapshot.history
    return TurningPoints(
        **snapshot.marks,
        items=[_point(call) for call in history.calls],
        retracted=[_point(call) for call in history.live_calls if call.retracted_by],
    )


def _point(call: Call) -> TurningPoint:
    return TurningPoint(
        state=call.state,
        month=call.month,
        probability=call.reading.probability,
        vintage=call.reading.vintage,
        phase_start=call.phase_start,
        basis=call.reading.basis,
        provisional=call.reading.provisional,
        handover=call.handover,
        retracted_by=call.retracted_by,
    )
