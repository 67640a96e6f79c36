"""The model that a user might build instead: a principal component, then MarkovRegression.

Its set-up was fixed before it was first scored. Do not tune it, up or down.
"""

import warnings
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
from statsmodels.tools.sm_exceptions import ConvergenceWarning
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from benchmarks.track_record.record import Record
from regimefactor.arrays import Floats
from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import shift
from turnpoint.monitors.window import Panel, Window
from turnpoint.record.snapshot import Snapshot
from turnpoint.sources.publishers.reading import read_vintage

OUTLIER_RANGES = 10
"""McCracken and Ng's rule: a value this many interquartile ranges from the median."""
CAP = 3
"""In standard deviations. Deleting outliers instead would hide April 2020 from the filter."""


def beside(snapshot: Snapshot, source: Path) -> Record:
    """The two-step model on the very windows that the backtest of ``source`` fitted."""
    found = probabilities(windows(snapshot, source), snapshot.chronology)
    states = snapshot.monitor.thresholds.walk(found.values())
    return Record(found, states, snapshot.chronology)


def windows(snapshot: Snapshot, source: Path) -> Iterator[Window]:
    """The data behind each reading, oldest first."""

    @lru_cache(maxsize=1)
    def panel(label: str) -> Panel:
        file = source / f"{label}.csv" if source.is_dir() else source
        return Panel(snapshot.monitor, read_vintage(file.read_bytes(), file.name, label))

    for reading in snapshot.history.readings:
        data = panel(reading.vintage)
        window = data.cut(reading.month) if reading.basis == "truncated" else data.whole()
        if window.last_month != reading.month:
            raise RuntimeError(f"{reading.month} is not the last month of {reading.vintage}")
        yield window


def probabilities(monthly: Iterable[Window], chronology: Chronology) -> dict[str, float]:
    """Each window's last filtered probability. The regression is refitted every January."""
    found: dict[str, float] = {}
    parameters = None
    for window in monthly:
        month, values = window.last_month, window.frame.to_numpy()
        known = chronology.known_in(shift(month, 1)).states(window.first_month, month)
        held = ~np.isnan(values).all(axis=1)
        in_recession = np.array(known, bool)[held]
        factor = _component(values[held])
        if factor[in_recession].mean() > factor[~in_recession].mean():
            factor = -factor
        model = MarkovRegression(factor, k_regimes=2)
        if parameters is None or month.endswith("-01"):
            parameters = _fit(model, factor, in_recession)
        lower = np.argmin(parameters[model.parameters["exog"]])
        filtered = model.filter(parameters, return_raw=True).filtered_marginal_probabilities
        found[month] = float(np.clip(filtered[lower, -1], 0, 1))
    return found


def _component(values: Floats) -> Floats:
    """The first principal component, standardised, from the series that each month has."""
    low, median, high = np.nanpercentile(values, [25, 50, 75], axis=0)
    outlier = (np.abs(values - median) > OUTLIER_RANGES * (high - low)) & (high > low)
    usual = np.where(outlier, np.nan, values)
    scaled = (values - np.nanmean(usual, axis=0)) / np.nanstd(usual, axis=0)
    filled = np.nan_to_num(scaled.clip(-CAP, CAP))
    loadings = np.linalg.eigh(filled.T @ filled)[1][:, -1]
    factor: Floats = filled @ loadings / (~np.isnan(values) @ loadings**2)
    return (factor - factor.mean()) / factor.std()


def _fit(model: MarkovRegression, factor: Floats, in_recession: np.ndarray) -> Floats:
    """Maximum likelihood, started from the announced recessions so as to find that optimum."""
    means = np.array([factor[~in_recession].mean(), factor[in_recession].mean()])
    variance = np.var(factor - means[in_recession.astype(int)])
    # The order is P(0 to 0), P(1 to 0), the two means and the variance.
    start = np.array([0.98, 0.1, *means, variance])
    with warnings.catch_warnings():
        warnings.simplefilter("error", ConvergenceWarning)
        return np.asarray(model.fit(start, maxiter=500, return_params=True))
