"""What quarterly GDP adds to the log-odds of recession in each month."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from regimefactor.arrays import Bools, Floats, Ints
from regimefactor.errors import PanelError
from regimefactor.models.coincident.spread import lined_up, period_numbers
from regimefactor.panel.scaling import trailing_mean

_RECESSION_GROWTH = -0.5
"""Per cent a quarter."""
_CAP = 2 * 1.4826
"""Median absolute deviations, which make two standard deviations of a normal."""
_USUAL_HALF_LIFE, _VARIANCE_HALF_LIFE = 20, 60
"""In quarters and in months."""
_LEAST_VARIANCE = 0.09
_MOST_EVIDENCE = 3.0
_FEWEST_QUARTERS = 8


class Quarters(NamedTuple):
    """The Q quarters that lie within a monthly panel and ended before its last month."""

    months: Ints
    """(Q, 3): the panel's rows."""
    growth: Floats
    """(Q,): 100 times the change in the log."""

    @classmethod
    def of(cls, gdp: pd.Series, periods: pd.Index) -> Self:
        """``gdp`` is in levels, and indexed by quarters or by any one date within each."""
        dated = pd.PeriodIndex, pd.DatetimeIndex
        if not (isinstance(gdp, pd.Series) and isinstance(gdp.index, dated)):
            raise PanelError("GDP must be a Series that is indexed by dates")
        if not isinstance(periods, dated):
            raise PanelError("the panel must be indexed by months if GDP is to be matched to it")
        gdp = gdp.dropna()
        if (months := period_numbers(gdp.index)) is None:
            raise PanelError("GDP must be quarterly")
        if not (isinstance(gdp.index, pd.PeriodIndex) and gdp.index.freqstr != "M"):
            months = months + 2 - months % 3
        if len(np.unique(months)) < len(months):
            raise PanelError("GDP has more than one value in a quarter, but must be quarterly")
        level = np.full(len(periods) + 3, np.nan)
        if len(gdp):
            level = lined_up(pd.Series(gdp.to_numpy(), months), periods, 3, "GDP")
        if (level <= 0).any() or np.isinf(level).any():
            raise PanelError("GDP must be in levels, which are above zero")
        growth = 100 * np.log(level[3:] / level[:-3])
        ends = 2 + np.flatnonzero(~np.isnan(growth[2:-1]))
        return cls(ends[:, None] + np.arange(-2, 1), growth[ends])

    def calm(self, in_recession: Bools) -> Bools:
        """(Q,): whether none of a quarter's months is labelled recession."""
        return np.asarray(~in_recession[self.months].any(axis=1))


@dataclass(frozen=True)
class GdpModel:
    """Growth is normal, around its usual rate in an expansion and around -0.5 in a recession."""

    median: float
    cap: float
    """Growth counts towards the usual rate only up to this far from the median."""
    variance: float

    @classmethod
    def fit(cls, quarters: Quarters, in_recession: Bools) -> Self | None:
        """None if too few quarters are calm."""
        calm = quarters.calm(in_recession)
        if calm.sum() < _FEWEST_QUARTERS:
            return None
        median = float(np.median(quarters.growth))
        cap = _CAP * float(np.median(np.abs(quarters.growth - median)))
        capped, usual = _capped_and_usual(quarters.growth, calm, median, cap)
        ends = quarters.months[calm, -1]
        weights = np.exp2((ends - ends[-1]) / _VARIANCE_HALF_LIFE)
        variance = float(weights @ np.square(capped - usual)[calm] / weights.sum())
        return cls(median, cap, max(variance, _LEAST_VARIANCE))

    def evidence(self, quarters: Quarters, in_recession: Bools) -> Floats:
        """(T,): a third of each quarter's log density ratio in each of its months, and else NaN."""
        calm = quarters.calm(in_recession)
        _, usual = _capped_and_usual(quarters.growth, calm, self.median, self.cap)
        midway = (usual + _RECESSION_GROWTH) / 2
        ratio = (usual - _RECESSION_GROWTH) * (midway - quarters.growth) / self.variance
        evidence = np.full(len(in_recession), np.nan)
        evidence[quarters.months] = ratio.clip(-_MOST_EVIDENCE, _MOST_EVIDENCE)[:, None] / 3
        return evidence


def _capped_and_usual(
    growth: Floats, calm: Bools, median: float, cap: float
) -> tuple[Floats, Floats]:
    """Usual growth is the weighted mean of the earlier calm quarters, and at first the median."""
    deviation = (growth - median).clip(-cap, cap)
    trend = trailing_mean(np.where(calm, deviation, np.nan)[:, None], _USUAL_HALF_LIFE)[:, 0]
    return median + deviation, np.maximum(median + trend, 0.0)
