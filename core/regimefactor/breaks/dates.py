"""Candidate dates and the least-squares date. A cut is the number of periods before a break."""

import math
from collections.abc import Hashable, Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats, Ints
from regimefactor.breaks.selection import Model
from regimefactor.breaks.splits import split
from regimefactor.errors import PanelError

_TRIM = 0.15
"""The share of the sample that section 3.3 keeps clear at each end."""
_GRID_POINTS = 21


def default_cuts(n_periods: int, margin: int) -> Ints:
    """An even grid over the middle 70% of the sample, with `margin` periods or more outside it."""
    trim = max(math.ceil(_TRIM * n_periods), margin)
    return _grid(trim, n_periods - trim)


def candidate_cuts(index: pd.Index, candidates: Iterable[Hashable], margin: int) -> Ints:
    """The increasing, distinct cuts that follow the labelled periods."""
    cuts = np.unique([position(index, label) + 1 for label in candidates])
    if not len(cuts):
        raise PanelError("no candidate dates: give at least one, or None to search the sample")
    for cut in cuts[0], cuts[-1]:
        if min(cut, len(index) - cut) < margin:
            raise PanelError(
                f"too few periods beside candidate {index[cut - 1]}: {cut} up to it and "
                f"{len(index) - cut} after, and each side needs {margin}; choose from "
                f"{index[margin - 1]} to {index[-margin - 1]}, or lower max_factors"
            )
    return cuts


def position(index: pd.Index, label: Hashable) -> int:
    """Where a label is. Text such as "2007-12" may stand for a period, a date or a number."""
    for haystack, needle in _spellings(index, label):
        try:
            found = np.atleast_1d(np.arange(len(index))[haystack.get_loc(needle)])
        except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
            continue
        if len(found) > 1:
            raise PanelError(f"candidate {label} matches {len(found)} periods; name just one")
        if len(found):
            return int(found[0])
    raise PanelError(f"candidate {label} is not among the periods {index[0]} to {index[-1]}")


def refined_cut(values: Floats, cuts: Ints, best: int, model: Model) -> int:
    """(3.19) to the period: from a grid's best point, zoom in between its neighbours."""
    while np.diff(cuts).max(initial=1) > 1:
        cuts = _grid(cuts[max(best - 1, 0)], cuts[min(best + 1, len(cuts) - 1)])
        splits = split(values, cuts, model.factors_after)
        best = int(splits.residual_mean_square(model.factors_before, model.factors_after).argmin())
    return int(cuts[best])


def _grid(first: int, last: int) -> Ints:
    return np.unique(np.linspace(first, last, _GRID_POINTS).round().astype(np.int64))


def _spellings(index: pd.Index, label: Hashable) -> Iterable[tuple[pd.Index, Hashable]]:
    yield index, label
    yield index, str(label)
    yield index.astype(str), str(label)
    if isinstance(index, pd.PeriodIndex) and isinstance(label, str | pd.Period):
        with suppress(ValueError):  # A month stands for its quarter.
            yield index, pd.Period(label).asfreq(index.freqstr)
