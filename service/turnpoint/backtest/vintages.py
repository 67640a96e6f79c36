"""Replaying vintages with no database."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import shift, span
from turnpoint.errors import InputError
from turnpoint.monitors.estimate import Estimate
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.batches import Accepted, in_batches
from turnpoint.pipeline.candidates import by_label
from turnpoint.pipeline.fits import fit_vintage, truncated_readings
from turnpoint.pipeline.progress import Progress
from turnpoint.record.allocation import OWN_MONTHS
from turnpoint.record.planner import backtest_months
from turnpoint.record.reading import Reading
from turnpoint.record.run import Run
from turnpoint.sources.base import Offer
from turnpoint.sources.publishers.reading import read_vintage


@dataclass
class Backtest:
    readings: list[Reading] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """The last run's own warnings, and any doubt about its file."""
    newest: Estimate | None = None


def backtest(
    monitor: Monitor,
    chronology: Chronology,
    offers: Sequence[Offer],
    *,
    end: str | None,
    jobs: int,
    progress: Progress,
) -> Backtest:
    """Readings from the monitor's start through ``end``, each from the first vintage to hold it."""
    labels = by_label(offers)
    result = Backtest()
    # Vintages that end before the start are of no use, but for the last, which the next is checked
    # against.
    labels = labels[max(sum(group[0].label <= monitor.start for group in labels) - 1, 0) :]
    # Someone who brings both series and dates may run a recipe on any economy's file.
    is_custom = monitor.has_own_dates and monitor.series != monitor.economy.series
    economy = None if is_custom and not monitor.economy.is_own else monitor.economy
    expected = sum(end is None or group[0].label <= shift(end, 1) for group in labels)
    fitted: dict[str, tuple[Offer, Run]] = {}
    last_months: dict[str, str] = {}
    work = partial(_runs, monitor, chronology)
    with in_batches(labels, economy, work, result.warnings, jobs, expected) as runs:
        for done, (offer, doubt, run) in enumerate(runs, start=1):
            progress(f"replaying vintages for {monitor.name}", done, max(done, expected))
            if run.estimate is None:
                result.warnings.append(f"vintage {run.vintage} could not be fitted: {run.error}")
                continue
            fitted[run.vintage] = offer, replace(run, estimate=None)
            last_months[run.vintage] = run.estimate.last_month
            result.newest = run.estimate
            result.remarks = [*filter(None, [doubt]), *run.estimate.warnings]
            if end is not None and run.estimate.last_month >= end:
                break
    if not fitted:
        raise InputError(result.warnings[-1] if result.warnings else "no vintage is out yet")

    for label, months in backtest_months(last_months, monitor.start).items():
        offer, run = fitted[label]
        result.readings += [r for r in run.readings if r.month in months.own]
        if wanted := [month for month in months.truncated if end is None or month <= end]:
            data_set = monitor.economy.publisher.data_set
            vintage = read_vintage(offer.read() or b"", offer.name, label, data_set)
            first = str(vintage.frame.index[0])
            found = truncated_readings(monitor, chronology, vintage, wanted, jobs, progress)
            result.readings += found
            if missing := sorted(
                {m for m in wanted if m >= first} - {reading.month for reading in found}
            ):
                result.warnings.append(
                    f"{len(missing)} months from {missing[0]} to {missing[-1]} have no reading: "
                    "by then the data were too short, or held no recession to learn from"
                )
    kept = (r for r in result.readings if monitor.start <= r.month <= (end or r.month))
    result.readings = sorted(kept, key=lambda reading: reading.month)
    if not result.readings:
        raise InputError(
            f"no month from {monitor.start} to {end or 'the end'} has a reading: "
            f"the data end in {max(last_months.values())}"
        )
    return result


def _runs(
    monitor: Monitor, chronology: Chronology, batch: Iterable[Accepted]
) -> Iterator[tuple[Offer, str | None, Run]]:
    """The plan needs each run's last month, so a run reads off every month that it may be given."""
    covered = ""
    for each in batch:
        last = str(each.vintage.frame.index[-1])
        months = span(max(shift(last, -2 * OWN_MONTHS), covered), last)
        run = fit_vintage(monitor, chronology, each.vintage, months, "vintage", explain=False)
        covered = max(covered, run.estimate.last_month) if run.estimate else covered
        yield each.offer, each.doubt, run
