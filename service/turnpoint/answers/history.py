"""A stored monitor's history, in any view."""

from regimefactor.cycle.months import span
from turnpoint.answers.paths import Path, Point, View, first_readings
from turnpoint.answers.snapshot import Snapshot
from turnpoint.store import runs
from turnpoint.store.database import Database


def history(
    database: Database,
    snapshot: Snapshot,
    view: View = "first",
    start: str | None = None,
    end: str | None = None,
) -> Path:
    if view == "first":
        items = first_readings(snapshot).items
    else:
        run = snapshot.runs[-1]
        with database.reading() as connection:
            path = runs.path(connection, run.id, view)
        months = span(run.first_month or "", run.last_month or "")
        items = [
            Point(month=month, probability=probability, vintage=run.vintage)
            for month, probability in zip(months, path, strict=True)
        ]
    within = [item for item in items if (start or "") <= item.month <= (end or item.month)]
    return Path(**snapshot.marks, view=view, items=within)
