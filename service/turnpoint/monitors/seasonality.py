"""Which series follow the calendar so plainly that they cannot have been seasonally adjusted."""

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats

YEARS = 20  # seasonal patterns drift, so only the latest years are judged
MIN_CHANGES = 60
MIN_SHARE = 1 / 3  # the calendar's part of the variance is then half as large as all the rest
MIN_F = 7.0  # in a short series, the calendar can reach that share by chance
_CLIPPED_SHARE = 0.02  # well under a twelfth, so that a spike in every January stays


def seasonal_series(frame: pd.DataFrame) -> list[str]:
    """The plainly seasonal columns among transformed series on consecutive months.

    A series is named when the month of the year explains over a third of the variance of its
    changes, and far more than chance would.
    """
    share, f_statistic = calendar_effect(frame.to_numpy(float))
    return [str(name) for name in frame.columns[(share > MIN_SHARE) & (f_statistic > MIN_F)]]


def calendar_effect(values: Floats) -> tuple[Floats, Floats]:
    """For each column of (months, series): the adjusted R² and F of twelve monthly means.

    They are fitted to changes, lest the slow swings of a series in levels hide its pattern. The
    changes are clipped, lest the spring of 2020 hide one or pass for one. Both figures are zero
    for a series that is too short or constant.
    """
    n_series = values.shape[1]
    recent = np.diff(values[-12 * YEARS - 1 :], axis=0)
    changes = np.full((12 * YEARS, n_series), np.nan)
    changes[: len(recent)] = np.where(np.isfinite(recent), recent, np.nan)
    observed = ~np.isnan(changes)
    count = observed.sum(axis=0)
    last = np.maximum(count - 1, 0)
    cut = (_CLIPPED_SHARE * count).astype(int)
    ranked, columns = np.sort(changes, axis=0), np.arange(n_series)
    clipped = np.clip(changes, ranked[cut, columns], ranked[last - cut, columns])
    clipped = np.where(observed, clipped, 0.0)
    centred = np.where(observed, clipped - clipped.sum(axis=0) / np.maximum(count, 1), 0.0)

    by_month = (YEARS, 12, n_series)
    sums, counts = centred.reshape(by_month).sum(axis=0), observed.reshape(by_month).sum(axis=0)
    explained = (sums**2 / np.maximum(counts, 1)).sum(axis=0)
    total = (centred**2).sum(axis=0)
    usable = (count >= MIN_CHANGES) & (total > 0)
    fit = np.where(usable, explained / np.where(usable, total, 1.0), 0.0)
    unexplained = np.maximum(1 - fit, 1e-12) / np.maximum(count - 12, 1)
    return np.where(usable, 1 - unexplained * last, 0.0), fit / 11 / unexplained
