"""One regime's periods, with missing cells that are filled in anew between fits."""

import numpy as np

from regimefactor.arrays import Bools, Floats
from regimefactor.models.gaussian import FactorGaussian, Gaps, Posterior


class ImputedSample:
    """The ``member`` periods of a (T, N) panel. Missing cells start at zero."""

    def __init__(self, panel: Floats, gaps: Gaps, member: Bools) -> None:
        self._periods = member & ((~gaps.patterns).sum(axis=1) > 0)[gaps.pattern_of]
        self._gaps, self._ragged = gaps.within(self._periods), panel[self._periods]
        self._rows, self._series = np.divmod(np.flatnonzero(~self._gaps.observed), panel.shape[1])
        self._cells = np.flatnonzero(self._periods[member])[self._rows], self._series
        self.has_gaps = bool(len(self._rows))
        self.values: Floats = panel[member]
        """(T_j, N), without gaps."""
        self.values[self._cells] = 0.0

    def impute(self, regime: FactorGaussian) -> None:
        """Set the missing cells to their conditional means."""
        factors = regime.factors(self._ragged, self._gaps)
        self.values[self._cells] = self._expected(regime, factors)

    def next_move(self, regime: FactorGaussian, posterior: Posterior) -> float:
        """The most that ``impute`` would change a cell, given the whole panel's ``posterior``."""
        expected = self._expected(regime, posterior.factors[self._periods])
        return float(np.abs(expected - self.values[self._cells]).max(initial=0.0))

    def _expected(self, regime: FactorGaussian, factors: Floats) -> Floats:
        common = (factors @ regime.loadings.T)[self._rows, self._series]
        expected: Floats = regime.mean[self._series] + common
        return expected
