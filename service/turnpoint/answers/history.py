"""A stored monitor's history, in any view."""

from typing import Any, Literal

from regimefactor.cycle.months import span
from turnpoint.answers.paths import Path, Point, View, first_readings
from turnpoint.monitors.estimate import IndexPaths
from turnpoint.record.snapshot import Snapshot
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
        return first_readings(snapshot, start, end)
    run = snapshot.runs[-1]
    with database.reading() as connection:
        path = runs.path(connection, run.id, view)
        paths = runs.index_paths(connection, run.id)
    items = [
        Point(month=month, probability=path[at], vintage=run.vintage, **_facts(paths, view, at))
        for at, month in enumerate(span(run.first_month or "", run.last_month or ""))
        if (start or "") <= month <= (end or month)
    ]
    return Path(**snapshot.marks, view=view, items=items)


def _facts(
    paths: IndexPaths | None, view: Literal["filtered", "smoothed"], at: int
) -> dict[str, Any]:
    if paths is None:
        return {}
    depths = {depth: chances[at] for depth, chances in paths[view].items()}
    exit = paths["exit"][at] if "exit" in paths else None
    return {
        "index": paths["index"][at],
        "entry": paths["entry"][at],
        "exit": exit,
        "depths": depths,
    }
