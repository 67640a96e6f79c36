"""Probabilities month by month, in three views that must not be confused."""

from typing import Literal

from regimefactor.cycle.rule import State
from turnpoint.answers.base import (
    Answer,
    Depths,
    Entry,
    Index,
    Month,
    OfMonitor,
    Probability,
    index_fields,
)
from turnpoint.csv_text import to_csv
from turnpoint.record.reading import Basis
from turnpoint.record.snapshot import Snapshot

View = Literal["first", "filtered", "smoothed"]


class Point(Answer):
    """A month. Only first readings have a state and a basis."""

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
        depths = list(dict.fromkeys(depth for item in self.items for depth in item.depths or ()))
        names += ["index", "entry"] if depths else []
        rows = (
            [
                *(getattr(item, name) for name in names),
                *map((item.depths or {}).get, depths),
                *marks.values(),
            ]
            for item in self.items
        )
        return to_csv([*names, *(f"depth_{depth}" for depth in depths), *marks], rows)


def first_readings(snapshot: Snapshot) -> Path:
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
            **index_fields(reading),
        )
        for reading, state in zip(history.readings, history.states, strict=True)
    ]
    return Path(**snapshot.marks, view="first", items=items)
