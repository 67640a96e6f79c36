"""Replaying early readings: each vintage, with some series taken from the one after it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import shift
from regimefactor.errors import EstimationError, PanelError
from regimefactor.panel.validate import listed
from turnpoint.backtest.vintages import Backtest
from turnpoint.early.fits import fit_early, require_releases
from turnpoint.early.splice import splice
from turnpoint.errors import InputError
from turnpoint.files.tables import Vintage
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.batches import Accepted, in_batches
from turnpoint.pipeline.candidates import by_label
from turnpoint.pipeline.fits import as_reading
from turnpoint.pipeline.progress import Progress, silent
from turnpoint.record.reading import Reading
from turnpoint.sources.base import Offer
from turnpoint.sources.fred_api.definitions import RELEASES, Release


def early_backtest(
    monitor: Monitor,
    chronology: Chronology,
    offers: Sequence[Offer],
    day: str,
    *,
    end: str | None = None,
    jobs: int = 1,
    progress: Progress = silent,
) -> Backtest:
    """Each month as it looked on the ``day`` of a release, with it and those before it out."""
    require_releases(monitor.economy)
    releases = RELEASES[: [release.name for release in RELEASES].index(day) + 1]
    last = shift(end, 1) if end else "9"
    labels = [group for group in by_label(offers) if monitor.start <= group[0].label <= last]
    result = Backtest()

    work = partial(_pairs, monitor, chronology, releases)
    with in_batches(labels, monitor.economy, work, result.warnings, jobs, len(labels)) as found:
        for done, each in enumerate(found, start=1):
            progress(f"replaying {day} day for {monitor.name}", done, max(done, len(labels) - 1))
            if isinstance(each, str):
                result.warnings.append(each)
            else:
                result.readings.append(each)
    if not result.readings:
        cause = result.warnings[-1] if result.warnings else "there are none"
        raise InputError(f"an early replay needs vintages of consecutive months: {cause}")
    if empty := [reading.month for reading in result.readings if not reading.observed]:
        result.warnings.append(
            f"nothing had been released for {listed(empty)}: the model's forecast stands in"
        )
    return result


def _pairs(
    monitor: Monitor,
    chronology: Chronology,
    releases: Sequence[Release],
    batch: Iterable[Accepted],
) -> Iterator[Reading | str]:
    for each in batch:
        # A later vintage would bring revisions that had not been made by then.
        if each.previous and each.vintage.label == shift(each.previous.label, 1):
            yield _replay(monitor, chronology, each.previous, each.vintage, releases)
        elif each.previous:
            yield f"{each.previous.label} is left out: the next vintage is missing"


def _replay(
    monitor: Monitor,
    chronology: Chronology,
    vintage: Vintage,
    following: Vintage,
    releases: Sequence[Release],
) -> Reading | str:
    """The early reading for the month of the vintage's label, or why there is none."""
    spliced = splice(vintage, following.frame, following.label, releases)
    try:
        (found,) = fit_early(monitor, chronology, spliced, [vintage.label], explain=False)
    except (PanelError, EstimationError) as error:
        return f"{vintage.label} could not be fitted: {error}"
    return as_reading(found, monitor, vintage.label, "vintage")
