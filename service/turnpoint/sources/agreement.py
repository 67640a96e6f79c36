"""Whether two vintages hold the same series under the same names."""

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats

WINDOW_MONTHS = 240
MIN_COMMON_MONTHS = 24
_CLIPPED_SHARE = 0.05


def likeness(new: pd.DataFrame, old: pd.DataFrame) -> Floats:
    """Correlations (new series, old series) of monthly changes over the last common months.

    NaN where a pair has too few months in common or does not vary. Plain changes are used in
    place of the files' transformations: a slipped header moves the codes too, and a change of
    units or base year leaves these correlations as they were.
    """
    last = min(new.index[-1], old.index[-1])
    first = max(new.index[0], old.index[0], last - WINDOW_MONTHS)
    if first + MIN_COMMON_MONTHS > last:
        return np.full((new.shape[1], old.shape[1]), np.nan)
    x, in_x = _changes(new.to_numpy(float)[new.index.slice_indexer(first, last)])
    y, in_y = _changes(old.to_numpy(float)[old.index.slice_indexer(first, last)])
    # Every sum runs over the months that both series of the pair have.
    count, sum_x, sum_y = in_x.T @ in_y, x.T @ in_y, in_x.T @ y
    spread_x = count * ((x * x).T @ in_y) - sum_x**2
    spread_y = count * (in_x.T @ (y * y)) - sum_y**2
    usable = (count >= MIN_COMMON_MONTHS) & (spread_x > 1e-9) & (spread_y > 1e-9)
    scale = np.sqrt(np.where(usable, spread_x * spread_y, np.nan))
    correlation: Floats = (count * (x.T @ y) - sum_x * sum_y) / scale
    return correlation


def _changes(levels: Floats) -> tuple[Floats, Floats]:
    """Clipped changes within [-1, 1] and zero where missing, and 1.0 where they are observed.

    Without clipping, the spring of 2020 would make almost any two series look alike.
    """
    changes = np.diff(levels / 2, axis=0)  # halved, so that no finite values overflow
    observed = np.isfinite(changes)
    last = np.maximum(observed.sum(axis=0) - 1, 0)
    cut = (_CLIPPED_SHARE * last).astype(int)
    ranked, columns = np.sort(changes, axis=0), np.arange(changes.shape[1])
    clipped = np.clip(changes, ranked[cut, columns], ranked[last - cut, columns])
    clipped = np.where(observed, clipped, 0.0)
    largest = np.abs(clipped).max(axis=0)
    return clipped / np.where(largest > 0, largest, 1.0), observed.astype(float)
