"""``analyze --with``: an early reading from series that were saved from FRED's site."""

from pathlib import Path

from regimefactor.cycle.months import between, shift
from regimefactor.panel.validate import listed
from turnpoint.answers.early import Early, newest_early
from turnpoint.early.fits import early_readings, horizon, require_releases
from turnpoint.early.saved import read_saved
from turnpoint.early.splice import splice
from turnpoint.errors import InputError
from turnpoint.pipeline.candidates import by_label, readable
from turnpoint.record.allocation import OWN_MONTHS
from turnpoint.record.snapshot import Snapshot
from turnpoint.sources.locations import open_source


def early_from_files(snapshot: Snapshot, file: Path, releases: Path) -> tuple[Early, list[str]]:
    """The early reading of a replayed file with series saved from FRED, and any warnings."""
    monitor = snapshot.monitor
    require_releases(monitor.economy)
    fresh, unusable = read_saved(releases)
    with open_source(str(file)) as source:
        _, vintage = next(readable(by_label(source.offers())[-1:], None))
    until, warnings = horizon(vintage.label), []
    last = str(fresh.last_valid_index())
    if between(vintage.label, last) >= OWN_MONTHS:  # an old vintage, with today's series
        until = shift(vintage.label, 1)
        warnings.append(
            f"{releases.name} runs to {last}, a year or more past the vintage, so it is cut at "
            f"{vintage.label}; its figures include revisions that were not known then"
        )
    spliced = splice(vintage, fresh, until)
    left_out = [f"{name} {why}" for name, why in (unusable | spliced.left_out).items()]
    if not (months := early_readings(monitor, snapshot.chronology, spliced, fresh)):
        why = f": {listed(left_out, 2)}" if left_out else ""
        raise InputError(f"{releases.name} adds no month to vintage {vintage.label}{why}")
    return newest_early(snapshot, months), [*warnings, *(f"left out: {why}" for why in left_out)]
