"""Putting series on one scale. Arrays are (T, N) with NaN for missing."""

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats, compiled

_NORMAL_IQR = 1.349


def standardise(frame: pd.DataFrame, on: pd.DataFrame | None = None) -> pd.DataFrame:
    """Zero mean and unit variance over ``on``, by default the frame itself.

    A constant series becomes zeros, so that the estimator can name it.
    """
    sample = (frame if on is None else on).to_numpy()
    observed = ~np.isnan(sample)
    count = observed.sum(axis=0)
    mean = np.where(observed, sample, 0.0).sum(axis=0) / np.maximum(count, 1)
    squares = np.square(np.where(observed, sample - mean, 0.0)).sum(axis=0)
    deviation = np.sqrt(squares / np.maximum(count - 1, 1))
    values = (frame.to_numpy() - mean) / np.where(deviation > 0, deviation, 1.0)
    return pd.DataFrame(values, index=frame.index, columns=frame.columns, copy=False)


def robust_scale(values: Floats) -> tuple[Floats, Floats]:
    """Each series' median, and a spread that one month like April 2020 cannot move.

    The spread is IQR/1.349, or half the standard deviation after winsorising at the 1st and 99th
    percentiles if that is larger, as it is for a series that mostly repeats one rounded value.
    """
    ordered = np.sort(np.ascontiguousarray(values.T), axis=1)
    observed = ~np.isnan(ordered)
    count = observed.sum(axis=1)
    position = np.outer(count - 1, [0.01, 0.25, 0.5, 0.75, 0.99])
    below = np.take_along_axis(ordered, np.floor(position).astype(int), axis=1)
    above = np.take_along_axis(ordered, np.ceil(position).astype(int), axis=1)
    low, first, median, third, high = (below + (above - below) * (position % 1)).T
    winsorised = np.where(observed, ordered.clip(low[:, None], high[:, None]) - median[:, None], 0)
    squares = np.einsum("it,it->i", winsorised, winsorised) - winsorised.sum(axis=1) ** 2 / count
    deviation = np.sqrt(squares.clip(min=0.0) / np.maximum(count - 1, 1))
    return median, np.maximum((third - first) / _NORMAL_IQR, deviation / 2)


def trailing_mean(values: Floats, half_life: float) -> Floats:
    """The exponentially weighted mean of the periods before each one; 0 until there is any."""
    mean = np.zeros(values.shape)
    sums = np.zeros((2, values.shape[1]))
    _trail(np.ascontiguousarray(values), 0.5 ** (1 / half_life), sums[0], sums[1], mean)
    return mean


@compiled
def _trail(values: Floats, decay: float, total: Floats, weight: Floats, mean: Floats) -> None:
    for t in range(values.shape[0]):
        for i in range(values.shape[1]):
            if weight[i] > 0.0:
                mean[t, i] = total[i] / weight[i]
            total[i] *= decay
            weight[i] *= decay
            if not np.isnan(values[t, i]):
                total[i] += values[t, i]
                weight[i] += 1.0
