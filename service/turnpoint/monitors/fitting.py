"""Fitting a monitor to a vintage, whole or cut at earlier months. Every caller comes here."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import between, shift
from regimefactor.cycle.rule import phase_start
from regimefactor.errors import EstimationError, PanelError
from regimefactor.panel.cautions import TrendWarning
from regimefactor.panel.trends import trending
from turnpoint.files.tables import Vintage
from turnpoint.monitors.cautions import cautions, in_levels
from turnpoint.monitors.direction import check_direction
from turnpoint.monitors.estimate import Estimate, MonthEstimate
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.recipes import RECIPES
from turnpoint.monitors.recipes.fit import Fit
from turnpoint.monitors.window import Panel, Window

if TYPE_CHECKING:
    from regimefactor.cycle.dating import DatedCycle


def fit_whole(
    monitor: Monitor,
    chronology: Chronology,
    vintage: Vintage,
    months: Sequence[str],
    *,
    explain: bool = True,
) -> tuple[Estimate, list[MonthEstimate]]:
    """Fit the whole vintage, and read ``months`` off its path."""
    panel = Panel(monitor, vintage)
    window = panel.whole()
    values = window.frame.to_numpy()
    if panel.lacks_codes and 2 * len(trending(values)) > values.shape[1]:
        raise PanelError(in_levels(panel, window))
    known = known_dates(monitor, chronology, vintage.label)
    try:
        if not monitor.dates_itself:
            check_direction(window.frame, known)
        fit = fit_window(monitor, window, known)
    except (PanelError, EstimationError) as error:
        if levels := in_levels(panel, window):  # the likelier cause
            raise PanelError(levels) from error
        raise
    dates = own_dates(window).chronology if monitor.dates_itself else None
    estimate = Estimate(
        series_used=window.frame.columns.tolist(),
        series_dropped=window.dropped,
        parameters=fit.parameters(),
        n_iter=fit.n_iter,
        stop_reason=fit.stop_reason,
        first_month=window.first_month,
        last_month=window.last_month,
        filtered=fit.filtered.tolist(),
        smoothed=fit.smoothed.tolist(),
        log_odds=fit.log_odds.tolist(),
        warnings=[
            *panel.side.warnings(fit.uncounted(), window.last_month),
            *cautions(monitor, panel, window, dates or known),
        ],
        index_paths=fit.index_paths() if fit.index_paths and explain else None,
        decisions=panel.decisions(window),
        own_dates=dates,
    )
    return estimate, _read_off(window, fit, months, explain)


def fit_cuts(
    monitor: Monitor, chronology: Chronology, vintage: Vintage, months: Sequence[str]
) -> list[MonthEstimate]:
    """One fit for each month, on the vintage cut there.

    A month too early in the data to fit on, or before any known recession, gets no estimate.
    """
    panel, found = Panel(monitor, vintage), []
    lag = monitor.economy.lag
    for month in months:
        try:
            window = panel.cut(month)
            fit = fit_window(monitor, window, known_dates(monitor, chronology, shift(month, lag)))
        except (PanelError, EstimationError):
            continue
        found += _read_off(window, fit, [month], explain=False)
    return found


def fit_through(
    monitor: Monitor,
    chronology: Chronology,
    vintage: Vintage,
    months: Sequence[str],
    *,
    explain: bool = False,
) -> list[MonthEstimate]:
    """An estimate for each month, which is the model's forecast if none of its series is in."""
    window = Panel(monitor, vintage).through(months[-1])
    fit = fit_window(monitor, window, known_dates(monitor, chronology, vintage.label))
    return [_month_at(window, fit, between(window.first_month, m), explain) for m in months]


def known_dates(monitor: Monitor, chronology: Chronology, month: str) -> Chronology:
    """The dates that a fit made in this month may know."""
    return chronology if monitor.balanced else chronology.known_in(month)


def own_dates(window: Window) -> "DatedCycle":
    """The turning points that the window's data show by themselves."""
    # It loads SciPy and Numba, which an idle worker does without.
    from regimefactor.models.composite import CompositeIndexModel

    with warnings.catch_warnings(action="ignore", category=TrendWarning):
        return CompositeIndexModel().date(window.frame)


def fit_window(monitor: Monitor, window: Window, known: Chronology) -> Fit:
    recipe = RECIPES[monitor.recipe]
    if monitor.dates_itself and not recipe.can_date:
        known = own_dates(window).chronology
    # The whole vintage's run says it once, in its own warnings.
    with warnings.catch_warnings(action="ignore", category=TrendWarning):
        return recipe.fit(window, known, monitor.model)


def _read_off(
    window: Window, fit: Fit, months: Sequence[str], explain: bool
) -> list[MonthEstimate]:
    """A month in which no series has a value is passed over: its probability is only a forecast."""
    values = window.frame.to_numpy()
    positions = (between(window.first_month, month) for month in months)
    return [
        _month_at(window, fit, position, explain)
        for position in positions
        if 0 <= position < len(values) and not np.isnan(values[position]).all()
    ]


def _month_at(window: Window, fit: Fit, position: int, explain: bool) -> MonthEstimate:
    first, values = window.first_month, window.frame.to_numpy()[position]
    probability = float(fit.filtered[position])
    return MonthEstimate(
        month=shift(first, position),
        probability=probability,
        log_odds=float(fit.log_odds[position]),
        observed=int(np.count_nonzero(~np.isnan(values))),
        used=len(values),
        total=len(values) + len(window.dropped),
        phase_start=shift(first, phase_start(fit.smoothed.tolist(), position, probability > 0.5)),
        terms=fit.terms(position) if explain else None,
        index_facts=fit.index_facts(position) if fit.index_facts else None,
    )
