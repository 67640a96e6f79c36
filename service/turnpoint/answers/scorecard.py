"""The track record of the first readings."""

from typing import get_args

from regimefactor.cycle.months import month_of, shift
from regimefactor.cycle.scores import Score, score
from turnpoint.answers.base import Month, OfMonitor
from turnpoint.errors import NotFoundError
from turnpoint.record.reading import Basis
from turnpoint.record.snapshot import Snapshot


class Scorecard(OfMonitor):
    """A delay is the month of the call, plus one, minus the first month of the phase."""

    caveat: str
    overall: Score
    by_basis: dict[Basis, Score]
    """A recession or false alarm counts under the basis of its first month."""
    unsettled: list[Month]
    """Months that the dating committee may yet redate. They are scored as dated today."""
    self_dated: bool = False
    """Whether the dates are the data's own, so that the monitor is scored against itself."""
    dates_end: Month | None = None
    """The last month of a chronology that was discontinued. Later months are not scored."""


def scorecard(snapshot: Snapshot) -> Scorecard:
    readings, chronology = snapshot.history.readings, snapshot.chronology
    months = [reading.month for reading in readings]
    record = (months, [r.probability for r in readings], snapshot.history.states, chronology)
    if not (scored := [r for r in readings if r.month <= (chronology.through or r.month)]):
        raise NotFoundError(
            f"no month can be scored: the recession dates end in {chronology.through}, and the "
            f"readings start in {months[0]}"
        )
    of_basis = {b: [r.month for r in scored if r.basis == b] for b in get_args(Basis)}
    days = [d for r in chronology.recessions for d in (r.peak_announced, r.trough_announced) if d]
    settled_through = shift(max([snapshot.vintage, *map(month_of, days)]), -13)
    unsettled = [
        r.month for r in scored if r.month > min(settled_through, chronology.open_peak or r.month)
    ]
    return Scorecard(
        **snapshot.marks,
        caveat=snapshot.monitor.caveat,
        overall=score(*record, None, unsettled),
        by_basis={
            basis: score(*record, some, unsettled) for basis, some in of_basis.items() if some
        },
        unsettled=unsettled,
        self_dated=snapshot.monitor.dates_itself,
        dates_end=chronology.through,
    )
