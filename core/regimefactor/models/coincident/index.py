"""From a panel to one index: its weights, its scale and its noise.

Panels are (T, N) with NaN for missing. Labels are (T,): 0 expansion, 1 recession, NaN unknown.
"""

from dataclasses import dataclass

import numpy as np

from regimefactor.arrays import Bools, Floats
from regimefactor.errors import EstimationError
from regimefactor.panel.components import leading_eigenpairs
from regimefactor.panel.scaling import trailing_mean

_TREND_CLIP = 2.0
_ROUNDING = 1e-10
"""Prepared values and the index are of order one, so a difference below this is rounding error."""


@dataclass(frozen=True)
class Preparation:
    """Scaling, the removal of a trend that recessions do not drag down, and clipping."""

    center: Floats
    scale: Floats
    half_life: float
    clip: float

    def apply(self, values: Floats, in_recession: Bools) -> Floats:
        """(T, N). Periods ``in_recession`` have no weight in the trend, but age the others."""
        with np.errstate(over="ignore"):  # an infinity is clipped like any other outlier
            scaled = (values - self.center) / self.scale
        counted = scaled.clip(-_TREND_CLIP, _TREND_CLIP)
        counted[in_recession] = np.nan
        scaled -= trailing_mean(counted, self.half_life)
        return scaled.clip(-self.clip, self.clip, out=scaled)

    def with_trend(self, values: Floats) -> Floats:
        """(T, N): scaled and clipped around the median, which is then added back."""
        with np.errstate(over="ignore"):
            scaled = (values - self.center) / self.scale
        return np.asarray(scaled.clip(-self.clip, self.clip) + self.center / self.scale)


@dataclass(frozen=True)
class IndexFormula:
    """z = at_trend - (sum of v_i x_i) / (cover * fall), over a period's observed series."""

    weights: Floats
    """(N,): v, of unit length, and positive for a series that falls in a recession."""
    at_trend: float
    """z0: the index of a period in which every series is at its trend."""
    fall: float
    """How much lower (sum of v_i x_i) / cover is in the average recession period."""

    def apply(self, prepared: Floats) -> tuple[Floats, Floats]:
        """(T,) each: the index, which is NaN where there is no cover, and the cover."""
        activity, cover = _activity(*_zero_filled(prepared), self.weights)
        return self.at_trend - activity / self.fall, cover

    def terms(self, period: Floats, cover: float) -> Floats:
        """(N,): each series' term in z - z0, and NaN for a missing one."""
        return -self.weights * period / (cover or 1.0) / self.fall


def fit_index(
    prepared: Floats, labels: Floats, sum_periods: int
) -> tuple[IndexFormula, Floats, Floats]:
    """The formula whose index averages 0 in expansions and 1 in recessions; that index; cover."""
    filled, observed = _zero_filled(prepared)
    weights = _weights(filled, sum_periods)
    activity, cover = _activity(filled, observed, weights)
    means = []
    for label, name in enumerate(("expansion", "recession")):
        own = activity[(labels == label) & (cover > 0)]
        if len(own) < 2:
            raise EstimationError(f"fewer than two periods labelled {name} have any data")
        means.append(float(own.mean()))
    fall = means[0] - means[1]
    if abs(fall) < _ROUNDING:
        raise EstimationError("the index is the same on average in recessions as in expansions")
    formula = IndexFormula(weights * np.sign(fall), means[0] / fall, abs(fall))
    return formula, formula.at_trend - activity / fall, cover


def activity_level(values: Floats, preparation: Preparation, sum_periods: int) -> Floats:
    """(T,): the running sum of the series' common growth, in standard deviations of the index.

    It needs no labels: every period counts towards the trend, and most series are taken to rise
    with activity.
    """
    filled, observed = _zero_filled(preparation.apply(values, np.zeros(len(values), bool)))
    weights = _weights(filled, sum_periods)
    weights = -weights if weights.sum() < 0 else weights
    unit = np.nan_to_num(_activity(filled, observed, weights)[0]).std()
    growth, _ = _activity(*_zero_filled(preparation.with_trend(values)), weights)
    level: Floats = np.nancumsum(growth) / unit
    return level


def noise_variance(index: Floats, labels: Floats, cap: float, half_life: float) -> float:
    """The mean of (z - label)^2, each capped at ``cap`` times their mean, the recent ones most."""
    squares = np.square(index - labels)
    periods = np.flatnonzero(~np.isnan(squares))
    squares = squares[periods]
    weights = np.exp2((periods - periods[-1]) / half_life)
    variance = float(weights @ np.minimum(squares, cap * squares.mean()) / weights.sum())
    if not variance > _ROUNDING**2:
        raise EstimationError("the index has no noise: the series only repeat the labels")
    return variance


def _zero_filled(prepared: Floats) -> tuple[Floats, Bools]:
    observed = ~np.isnan(prepared)
    return np.where(observed, prepared, 0.0), observed


def _weights(filled: Floats, sum_periods: int) -> Floats:
    """The leading eigenvector of the covariance of moving sums, in which monthly noise fades."""
    count = len(filled) - sum_periods + 1
    sums = filled[:count].copy()
    for lead in range(1, sum_periods):
        sums += filled[lead : lead + count]
    sums -= sums.mean(axis=0)
    largest, vectors = leading_eigenpairs(sums.T @ sums / count, 1)
    if largest[0] < _ROUNDING**2:
        raise EstimationError(f"the series' sums over {sum_periods} periods never move")
    return vectors[:, 0]


def _activity(filled: Floats, observed: Bools, weights: Floats) -> tuple[Floats, Floats]:
    """Each period's least-squares factor, and its cover."""
    cover = observed.astype(np.float64) @ np.square(weights)
    return filled @ weights / np.where(cover > 0, cover, np.nan), cover
