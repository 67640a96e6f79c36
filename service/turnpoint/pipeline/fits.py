"""Fits as the record keeps them: runs and readings."""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from regimefactor.cycle.chronology import Chronology
from regimefactor.errors import EstimationError, PanelError
from turnpoint import clock
from turnpoint.files.tables import Vintage
from turnpoint.monitors.estimate import MonthEstimate
from turnpoint.monitors.fitting import fit_cuts, fit_whole, known_dates
from turnpoint.monitors.monitor import Monitor
from turnpoint.pipeline.parallel import in_parallel
from turnpoint.pipeline.progress import Progress, silent
from turnpoint.record.reading import Basis, Reading
from turnpoint.record.run import Run

log = logging.getLogger(__name__)

_MONTHS_A_TASK = 12


def fit_vintage(
    monitor: Monitor,
    chronology: Chronology,
    vintage: Vintage,
    months: Sequence[str],
    basis: Basis,
    *,
    explain: bool = True,
) -> Run:
    """Fit the whole vintage and read ``months`` off its path. A failure is a run with an error."""
    started = time.perf_counter()
    run = Run(
        monitor=monitor.name,
        vintage=vintage.label,
        settings=monitor.settings(),
        chronology=known_dates(monitor, chronology, vintage.label),
        seconds=0.0,
    )
    try:
        estimate, found = fit_whole(monitor, chronology, vintage, months, explain=explain)
        readings = tuple(as_reading(each, monitor, vintage.label, basis) for each in found)
        run = replace(run, estimate=estimate, readings=readings)
    except (PanelError, EstimationError) as error:
        run = replace(run, error=str(error))
    except Exception as error:
        log.exception("The fit of %s to vintage %s broke", monitor.name, vintage.label)
        run = replace(run, error=f"{type(error).__name__}: {error}")
    return replace(run, seconds=time.perf_counter() - started)


def truncated_readings(
    monitor: Monitor,
    chronology: Chronology,
    vintage: Vintage,
    months: Sequence[str],
    jobs: int = 1,
    progress: Progress = silent,
) -> list[Reading]:
    """A reading for each month that can have one, from the vintage cut at that month."""
    start = str(vintage.frame.index[0])
    months = [month for month in months if month >= start]
    firsts = range(0, len(months), _MONTHS_A_TASK)
    task = partial(fit_cuts, monitor, chronology, vintage)
    tasks = [partial(task, months[first : first + _MONTHS_A_TASK]) for first in firsts]
    stage = f"rebuilding history for {monitor.name} from vintage {vintage.label}"
    readings: list[Reading] = []
    with in_parallel(tasks, jobs if len(tasks) > 4 else 1) as results:
        for first, found in zip(firsts, results, strict=True):
            readings += (as_reading(each, monitor, vintage.label, "truncated") for each in found)
            progress(stage, min(first + _MONTHS_A_TASK, len(months)), len(months))
    return readings


def as_reading(found: MonthEstimate, monitor: Monitor, label: str, basis: Basis) -> Reading:
    return Reading(
        **vars(found),
        basis=basis,
        vintage=label,
        thresholds=monitor.thresholds,
        computed_at=clock.now(),
    )
