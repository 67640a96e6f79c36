"""``analyze --with``: an early reading from series that were saved from FRED's site."""

from pathlib import Path

from regimefactor.panel.validate import listed
from turnpoint.answers.early import Early, newest_early
from turnpoint.early.fits import early_readings, require_releases, spliced_with
from turnpoint.early.saved import read_saved
from turnpoint.errors import InputError
from turnpoint.pipeline.screening import by_label, sound
from turnpoint.record.snapshot import Snapshot
from turnpoint.sources.locations import open_source


def early_from_files(snapshot: Snapshot, file: Path, releases: Path) -> tuple[Early, list[str]]:
    """The early reading of a replayed file with series saved from FRED, and any warnings."""
    monitor = snapshot.monitor
    require_releases(monitor.economy)
    saved = read_saved(releases)
    with open_source(str(file)) as source:
        _, vintage = next(sound(by_label(source.offers())[-1:], None))
    spliced = spliced_with(vintage, saved.series)
    left_out = [*saved.left_out, *spliced.left_out]
    months = early_readings(monitor, snapshot.chronology, vintage, spliced, saved.series)
    if not months:
        why = f": {listed(left_out, 2)}" if left_out else ""
        raise InputError(f"{releases.name} adds no month to vintage {vintage.label}{why}")
    return newest_early(snapshot, months), [f"left out: {fault}" for fault in left_out]
