"""Probabilities month by month, in three views that must not be confused."""

from typing import Literal

from regimefactor.cycle.rule import State
from turnpoint.answers.base import (
    Answer,
    Depths,
    Entry,
    Exit,
    Index,
    Leading,
    Month,
    OfMonitor,
    Outlook,
    Probability,
)
from turnpoint.csv_text import to_csv
from turnpoint.record.reading import Basis
from turnpoint.record.snapshot import Snapshot

View = Literal["first", "filtered", "smoothed"]


class Point(Answer):
    """A month. Only first readings have a state, a basis, leading signals and an outlook."""

    month: Month
    probability: Probability
    state: State | None = None
    vintage: Month
    basis: Basis | None = None
    """live: published at the time. vintage: replayed from the archived vintage. truncated:
    replayed from a later vintage cut at this month, and so from revised data."""
    provisional: bool | None = None
    corrected_from: Probability | None = None
    """What was first published, if a re-issue or withdrawal has corrected it."""
    index: Index = None
    depths: Depths = None
    entry: Entry = None
    exit: Exit = None
    leading: Leading = None
    outlook: Outlook = None


class Path(OfMonitor):
    view: View
    """first: each month as the first vintage to hold it showed it. filtered: the newest run's
    estimate given the data up to each month. smoothed: the newest run's, given all its data."""
    items: list[Point]

    def csv(self) -> str:
        first = self.view == "first"
        names = ["month", "probability", *(["state", "vintage", "basis"] if first else ["vintage"])]
        marks: dict[str, object] = {} if first else {"view": self.view}
        if self.simulated:
            marks["simulated"] = True
        extras = [_extras(item) for item in self.items]
        more = list(dict.fromkeys(name for extra in extras for name in extra))
        rows = (
            [*(getattr(item, name) for name in names), *map(extra.get, more), *marks.values()]
            for item, extra in zip(self.items, extras, strict=True)
        )
        return to_csv([*names, *more, *marks], rows)


def _extras(point: Point) -> dict[str, float | None]:
    """The columns that only a monitor with an index has."""
    if not point.depths:
        return {}
    return {
        **{"index": point.index, "entry": point.entry},
        **{f"depth_{depth}": chance for depth, chance in point.depths.items()},
        **({} if point.exit is None else {"exit": point.exit}),
        **{f"leading_{kind}": signal for kind, signal in (point.leading or {}).items()},
        **{f"outlook_{k}": ahead.probability for k, ahead in enumerate(point.outlook or (), 1)},
    }


def first_readings(snapshot: Snapshot, start: str | None = None, end: str | None = None) -> Path:
    history = snapshot.history
    items = [
        Point(
            month=reading.month,
            probability=reading.probability,
            state=state,
            vintage=reading.vintage,
            basis=reading.basis,
            provisional=reading.provisional,
            corrected_from=reading.corrected_from,
            **reading.index_fields(),
        )
        for reading, state in zip(history.readings, history.states, strict=True)
        if (start or "") <= reading.month <= (end or reading.month)
    ]
    return Path(**snapshot.marks, view="first", items=items)
