"""From a monitor and a vintage to a run and readings. Every caller, live or not, comes here."""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import between, shift
from regimefactor.cycle.rule import phase_start
from regimefactor.errors import EstimationError, PanelError
from turnpoint import clock
from turnpoint.monitoring.monitor import Monitor
from turnpoint.monitoring.recipes import Fit, fit_recipe
from turnpoint.monitoring.window import Panel, Window
from turnpoint.record.reading import Basis, Reading
from turnpoint.record.run import Estimate, Run
from turnpoint.sources.reader import Vintage

log = logging.getLogger(__name__)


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
    known = _known(monitor, chronology, vintage.label)
    run = Run(
        monitor=monitor.name,
        vintage=vintage.label,
        settings=monitor.settings(),
        chronology=[(recession.peak, recession.trough) for recession in known.recessions],
        seconds=0.0,
    )
    try:
        panel = Panel(monitor, vintage)
        window = panel.whole()
        fit = fit_recipe(monitor.recipe, window.frame, known)
        readings = _readings(monitor, vintage.label, window, fit, months, basis, explain)
        run = replace(run, estimate=_estimate(panel, window, fit), readings=tuple(readings))
    except (PanelError, EstimationError) as error:
        run = replace(run, error=str(error))
    except Exception as error:
        log.exception("The fit of %s to vintage %s broke", monitor.name, vintage.label)
        run = replace(run, error=f"{type(error).__name__}: {error}")
    return replace(run, seconds=time.perf_counter() - started)


def truncated_readings(
    monitor: Monitor, chronology: Chronology, vintage: Vintage, months: Sequence[str]
) -> list[Reading]:
    """One fit for each month, on the vintage cut there.

    A month too early in the data to fit on, or before any known recession, gets no reading.
    """
    panel = Panel(monitor, vintage)
    readings = []
    for month in months:
        known = _known(monitor, chronology, shift(month, 1))
        try:
            window = panel.cut(month)
            fit = fit_recipe(monitor.recipe, window.frame, known)
        except (PanelError, EstimationError):
            continue
        readings += _readings(monitor, vintage.label, window, fit, [month], "truncated", False)
    return readings


def _known(monitor: Monitor, chronology: Chronology, month: str) -> Chronology:
    return chronology if monitor.balanced else chronology.known_in(month)


def _readings(
    monitor: Monitor,
    label: str,
    window: Window,
    fit: Fit,
    months: Sequence[str],
    basis: Basis,
    explain: bool,
) -> list[Reading]:
    first, values = str(window.frame.index[0]), window.frame.to_numpy()
    smoothed, log_odds = fit.smoothed[:, 1].tolist(), fit.log_odds
    readings = []
    for month in months:
        position = between(first, month)
        probability = float(fit.filtered[position, 1])
        readings.append(
            Reading(
                month=month,
                probability=probability,
                log_odds=float(log_odds[position]),
                basis=basis,
                vintage=label,
                observed=int(np.count_nonzero(~np.isnan(values[position]))),
                total=values.shape[1],
                phase_start=shift(first, phase_start(smoothed, position, probability > 0.5)),
                thresholds=monitor.thresholds,
                computed_at=clock.now(),
                terms=fit.terms(position) if explain else None,
            )
        )
    return readings


def _estimate(panel: Panel, window: Window, fit: Fit) -> Estimate:
    return Estimate(
        series_used=window.frame.columns.tolist(),
        series_dropped=window.dropped,
        parameters=fit.parameters(),
        n_iter=fit.result.n_iter,
        stop_reason=fit.stop_reason,
        first_month=panel.first_month,
        last_month=panel.last_month,
        filtered=fit.filtered[:, 1].tolist(),
        smoothed=fit.smoothed[:, 1].tolist(),
        log_odds=fit.log_odds.tolist(),
    )
