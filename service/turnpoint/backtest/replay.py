"""A backtest as a snapshot, so that it is answered for in the same words as the stored record."""

from dataclasses import replace
from functools import partial

from regimefactor.panel.validate import listed
from turnpoint import clock
from turnpoint.backtest.early import early_backtest
from turnpoint.backtest.vintages import backtest
from turnpoint.errors import InputError, SourceError
from turnpoint.files.tables.vintage import NO_CODES
from turnpoint.monitors.chronologies import read_dates
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.parallel import job_count
from turnpoint.pipeline.progress import Progress, silent
from turnpoint.record.history import History
from turnpoint.record.snapshot import Snapshot
from turnpoint.sources.base import USER_AGENT
from turnpoint.sources.locations import open_source


def replay(
    monitor: Monitor,
    location: str,
    jobs: int | None = None,
    progress: Progress = silent,
    *,
    first: str | None = None,
    end: str | None = None,
    balanced: bool = False,
    newest_only: bool = False,
    early: str | None = None,
    user_agent: str = USER_AGENT,
) -> tuple[Snapshot, list[str]]:
    """The replayed record of a source, and the warnings that go with it.

    With ``early``, the name of a release, it is of the early readings on that release's day.
    """
    if early and balanced:
        raise InputError("--early and --balanced are different exercises: choose one")
    monitor = replace(monitor, start=first or monitor.start, balanced=balanced)
    if end and end < monitor.start:
        raise InputError(f"the end, {end}, is before the start, {monitor.start}")
    chronology, guesses = read_dates(monitor)
    faults: list[SourceError] = []
    with open_source(location, monitor.economy.publisher.data_set, user_agent) as source:
        offers = source.offers(on_fault=faults.append)
        if balanced or newest_only:
            offers = [offer for offer in offers if offer.label == offers[-1].label]
        run = partial(early_backtest, day=early) if early else backtest
        result = run(monitor, chronology, offers, end=end, jobs=job_count(jobs), progress=progress)
    warnings = [*guesses, *map(str, faults), *result.warnings]
    dropped = newest.series_dropped if (newest := result.newest) else {}
    for reason in dict.fromkeys(dropped.values()):
        names = [name for name, why in dropped.items() if why == reason]
        warnings.append(f"series left out ({reason}): {listed(names)}")
    if monitor.transform is not None:  # what the reader assumed has been decided since
        warnings = [warning for warning in warnings if warning != NO_CODES]
    snapshot = Snapshot(
        monitor,
        History(result.readings),
        (newest and newest.own_dates) or chronology,
        offers[-1].label,
        clock.this_month(),
        warnings=tuple(result.remarks),
        decisions=newest.decisions if newest else {},
    )
    return snapshot, warnings
