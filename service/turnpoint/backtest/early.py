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
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.batches import Accepted, in_batches
from turnpoint.pipeline.candidates import by_label
from turnpoint.pipeline.fits import as_reading
from turnpoint.pipeline.progress import Progress
from turnpoint.record.reading import Reading
from turnpoint.sources.base import Offer
from turnpoint.sources.fred_api.definitions import RELEASES, Release


def early_backtest(
    monitor: Monitor,
    chronology: Chronology,
    offers: Sequence[Offer],
    day: str,
    *,
    end: str | None,
    jobs: int,
    progress: Progress,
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
    """The early reading for the month of each vintage's label, or why there is none."""
    for each in batch:
        if (vintage := each.previous) is None:
            continue
        # A later vintage would bring revisions that had not been made by then.
        if each.vintage.label != shift(vintage.label, 1):
            yield f"{vintage.label} is left out: the next vintage is missing"
            continue
        spliced = splice(vintage, each.vintage.frame, each.vintage.label, releases)
        try:
            (found,) = fit_early(monitor, chronology, spliced, [vintage.label], explain=False)
            yield as_reading(found, monitor, vintage.label, "vintage")
        except (PanelError, EstimationError) as error:
            yield f"{vintage.label} could not be fitted: {error}"
