"""The early readings that are stored."""

from turnpoint.answers.early import Early, EarlyHistory, early_item, newest_early
from turnpoint.record.snapshot import Snapshot
from turnpoint.store import early
from turnpoint.store.database import Database


def stored_early(database: Database, snapshot: Snapshot) -> Early | None:
    """None unless one has been made on the snapshot's newest vintage, and so knows more than it."""
    months = database.kept(early.latest, snapshot.monitor.name, snapshot.runs[-1].vintage_id)
    return newest_early(snapshot, months) if months else None


def early_history(database: Database, snapshot: Snapshot) -> EarlyHistory:
    with database.reading() as connection:
        made = early.listing(connection, snapshot.monitor.name, snapshot.vintage)
    return EarlyHistory(**snapshot.marks, items=[early_item(snapshot, each) for each in made])
