"""Section 6 of Urga and Wang in plain NumPy and SciPy, to time and check the product against.

It imports nothing from the product. The panel is the first 50 series that have no gap once the
file's codes are applied and its first two months dropped. For each month from 1980-02, the window
is every earlier month. Each series has the window's mean subtracted and is divided by the window's
standard deviation with divisor n - 1 (``ddof=1``); the new month gets the same two numbers.
EM starts from today's NBER dates and fits on the window, and the filter runs through the new month.
The relative change that stops EM is that of the log-likelihood without its 2 pi term.

The filter's two loops are compiled, as in any version meant for use: interpreted, they would take
most of the time and flatter the comparison.
"""

from pathlib import Path

import numba
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import eigh

Array = NDArray[np.float64]

N_SERIES, N_FACTORS, MAX_ITER, TOL = 50, 6, 200, 1e-7
FIRST_MONTH = "1980-02"
TRANSITION = np.array([[0.95, 0.05], [0.28, 0.72]])
PEAKS_AND_TROUGHS = [
    ("1960-04", "1961-02"),
    ("1969-12", "1970-11"),
    ("1973-11", "1975-03"),
    ("1980-01", "1980-07"),
    ("1981-07", "1982-11"),
    ("1990-07", "1991-03"),
    ("2001-03", "2001-11"),
    ("2007-12", "2009-06"),
    ("2020-02", "2020-04"),
]


def readings(path_to_vintage: Path | str) -> pd.Series:
    """Each month's filtered recession probability, on a monthly PeriodIndex."""
    panel = balanced_panel(path_to_vintage)
    values, states = np.ascontiguousarray(panel), recessions(panel.index)
    first = int((panel.index < FIRST_MONTH).sum())
    probabilities = []
    for month in range(first, len(panel)):
        window = values[:month]
        scaled = (values[: month + 1] - window.mean(axis=0)) / window.std(axis=0, ddof=1)
        loadings = fit(scaled[:-1], states[:month])
        probabilities.append(_forward(_densities(scaled, loadings)[0], TRANSITION)[0][-1, 1])
    return pd.Series(probabilities, index=panel.index[first:], name="probability")


def balanced_panel(path_to_vintage: Path | str) -> pd.DataFrame:
    table = pd.read_csv(path_to_vintage, index_col=0)
    codes, levels = table.iloc[0], table.iloc[1:].dropna(how="all")
    panel = pd.DataFrame({name: _transformed(levels[name], codes[name]) for name in levels.columns})
    panel.index = pd.to_datetime(panel.index).to_period("M").rename("month")
    return panel.iloc[2:].dropna(axis=1).iloc[:, :N_SERIES]


def recessions(months: pd.Index) -> NDArray[np.int64]:
    """1 from the month after each peak through its trough."""
    spans = [(months > peak) & (months <= trough) for peak, trough in PEAKS_AND_TROUGHS]
    states: NDArray[np.int64] = np.sum(spans, axis=0)
    return states


def fit(values: Array, states: NDArray[np.int64]) -> list[Array]:
    """Each regime's (N, 6) loadings, with the noise variance and the transition held fixed."""
    weights, previous = np.eye(2)[states], np.nan
    n_series = values.shape[1]
    for _ in range(MAX_ITER):
        loadings = []
        for weight in weights.T:
            moment = (values * weight[:, None]).T @ values / weight.sum()
            lengths, vectors = eigh(moment, subset_by_index=(n_series - N_FACTORS, n_series - 1))
            loadings.append(vectors * np.sqrt(np.maximum(lengths - 1.0, 0.0)))
        densities, log_scale = _densities(values, loadings)
        filtered, totals = _forward(densities, TRANSITION)
        loglikelihood = log_scale + np.log(totals).sum()
        if abs(loglikelihood - previous) < TOL * abs(previous):
            break
        weights, previous = _backward(filtered, TRANSITION), loglikelihood
    return loadings


def _transformed(series: pd.Series, code: float) -> pd.Series:
    if code == 7:
        return (series / series.shift() - 1).diff()
    if code >= 4:
        series = series.where(series > 0).transform("log")
    for _ in range(int(code - 1) % 3):
        series = series.diff()
    return series


def _densities(values: Array, loadings: list[Array]) -> tuple[Array, float]:
    """(T, 2) densities, each row over its largest, and the sum of the logs of those largest."""
    shared = (values**2).sum(axis=1)
    logs = np.empty((2, len(values)))
    for j, regime in enumerate(loadings):
        precision = 1.0 + (regime**2).sum(axis=0)
        logs[j] = -0.5 * (
            shared - (values @ regime) ** 2 @ (1 / precision) + np.log(precision).sum()
        )
    largest = logs.max(axis=0)
    return np.exp(logs - largest).T, largest.sum()


@numba.njit  # type: ignore[untyped-decorator]
def _forward(densities: Array, transition: Array) -> tuple[Array, Array]:
    filtered, totals = np.empty(densities.shape), np.empty(len(densities))
    expansion = recession = 0.5
    for t in range(len(densities)):
        totals[t] = expansion * densities[t, 0] + recession * densities[t, 1]
        filtered[t, 0] = expansion * densities[t, 0] / totals[t]
        filtered[t, 1] = recession * densities[t, 1] / totals[t]
        expansion = filtered[t, 0] * transition[0, 0] + filtered[t, 1] * transition[1, 0]
        recession = filtered[t, 0] * transition[0, 1] + filtered[t, 1] * transition[1, 1]
    return filtered, totals


@numba.njit  # type: ignore[untyped-decorator]
def _backward(filtered: Array, transition: Array) -> Array:
    smoothed = filtered.copy()
    for t in range(len(filtered) - 2, -1, -1):
        smoothed[t, 0] = smoothed[t, 1] = 0.0
        for j in range(2):
            predicted = filtered[t, 0] * transition[0, j] + filtered[t, 1] * transition[1, j]
            for i in range(2):
                smoothed[t, i] += filtered[t, i] * transition[i, j] * smoothed[t + 1, j] / predicted
    return smoothed
