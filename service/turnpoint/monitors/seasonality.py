"""Finding the series that plainly follow the calendar, and adjusting them for it."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from regimefactor.arrays import Bools, Floats

YEARS = 20  # seasonal patterns drift, so only the latest years are judged
MIN_YEARS = 5
MIN_SHARE = 1 / 3  # the calendar's part of the variance is then half as large as all the rest
MIN_F = 7.0  # in a short series, the calendar can reach that share by chance
_CLIPPED_SHARE = 0.02  # well under a twelfth, so that a spike in every January stays
_FACTOR_YEARS = 5


def seasonal_series(frame: pd.DataFrame) -> list[str]:
    """The plainly seasonal columns among transformed series on consecutive months."""
    return [str(name) for name in frame.columns[is_seasonal(frame.to_numpy(float))]]


def is_seasonal(values: Floats, period: int = 12) -> Bools:
    """Whether the season explains over a third of the variance of each column's changes, and far
    more than chance would."""
    share, f_statistic = calendar_effect(values, period)
    return (share > MIN_SHARE) & (f_statistic > MIN_F)


def adjusted(values: Floats, period: int = 12) -> Floats:
    """Each column less its seasonal factors, which add up to zero over a year.

    A month's factor is the mean of the same calendar month in the nearest five years, without the
    highest and the lowest. That keeps a recession out of the factors, and needs no model to be
    fitted at each month of a replay.
    """
    lead = -len(values) % period
    years = np.pad(values, ((lead, 0), (0, 0)), constant_values=np.nan)
    years = years.reshape(-1, period, values.shape[1])
    width = min(_FACTOR_YEARS, len(years))
    near = np.moveaxis(sliding_window_view(years, width, axis=0), -1, 0)
    count = (~np.isnan(near)).sum(axis=0)
    inner = np.nansum(near, axis=0) - np.fmax.reduce(near) - np.fmin.reduce(near)
    usual = np.where(count > 2, inner / np.maximum(count - 2, 1), 0.0)
    factors = usual - usual.mean(axis=1, keepdims=True)
    nearest = np.clip(np.arange(len(years)) - width // 2, 0, len(factors) - 1)
    rest: Floats = (years - factors[nearest]).reshape(-1, values.shape[1])[lead:]
    return rest


def calendar_effect(values: Floats, period: int = 12) -> tuple[Floats, Floats]:
    """For each column of (months, series): the adjusted R² and F of the seasons' means.

    They are fitted to changes, lest the slow swings of a series in levels hide its pattern. The
    changes are clipped, lest the spring of 2020 hide one or pass for one. Both figures are zero
    for a series that is too short or constant.
    """
    n_series = values.shape[1]
    recent = np.diff(values[-period * YEARS - 1 :], axis=0)
    changes = np.full((period * YEARS, n_series), np.nan)
    changes[: len(recent)] = np.where(np.isfinite(recent), recent, np.nan)
    observed = ~np.isnan(changes)
    count = observed.sum(axis=0)
    last = np.maximum(count - 1, 0)
    cut = (_CLIPPED_SHARE * count).astype(int)
    ranked, columns = np.sort(changes, axis=0), np.arange(n_series)
    clipped = np.clip(changes, ranked[cut, columns], ranked[last - cut, columns])
    clipped = np.where(observed, clipped, 0.0)
    centred = np.where(observed, clipped - clipped.sum(axis=0) / np.maximum(count, 1), 0.0)

    by_month = (YEARS, period, n_series)
    sums, counts = centred.reshape(by_month).sum(axis=0), observed.reshape(by_month).sum(axis=0)
    explained = (sums**2 / np.maximum(counts, 1)).sum(axis=0)
    total = (centred**2).sum(axis=0)
    usable = (count >= MIN_YEARS * period) & (total > 0)
    fit = np.where(usable, explained / np.where(usable, total, 1.0), 0.0)
    unexplained = np.maximum(1 - fit, 1e-12) / np.maximum(count - period, 1)
    return np.where(usable, 1 - unexplained * last, 0.0), fit / (period - 1) / unexplained
