"""The weighted second moments S_j of (18), with missing cells replaced by their expectations.

The expectation of x x' is that of the filled-in x, plus the covariance of the missing cells given
the observed ones: L_m K'K L_m' + Psi_m, which is the same for all periods with the same gaps.
"""

from dataclasses import dataclass

import numpy as np

from regimefactor.arrays import Floats, Ints, compiled
from regimefactor.models.urga_wang.density import Conditional
from regimefactor.models.urga_wang.sample import Sample

_NEGLIGIBLE = 1e-18
"""A period whose part in a sum is below this is lost to rounding, and can be skipped."""


@dataclass(frozen=True)
class Moment:
    """One regime's S = rows' rows + spread' spread + diag(gap_noise), never multiplied out."""

    sample: Sample
    rows: Floats
    """(at most T, N): filled-in periods, each times the root of its weight."""
    spread: Floats
    """(R, cells): K L_m' for each pattern, side by side, times the root of the pattern's weight."""
    gap_noise: Floats
    """(N,)."""

    def times(self, vectors: Floats) -> Floats:
        """(k, N) vectors times S."""
        product: Floats = (vectors @ self.rows.T) @ self.rows
        if self.spread.size:
            product += vectors * self.gap_noise
            _add_spread_times(self.spread, self.sample.absent, self.sample.bounds, vectors, product)
        return product

    def diagonal(self) -> Floats:
        spread = np.einsum("ac,ac->c", self.spread, self.spread)
        gaps = np.bincount(self.sample.absent, spread, self.sample.n_series) + self.gap_noise
        diagonal: Floats = np.einsum("ti,ti->i", self.rows, self.rows) + gaps
        return diagonal

    def matrix(self) -> Floats:
        matrix = self.rows.T @ self.rows
        if self.spread.size:
            _add_gaps(self.spread, self.gap_noise, self.sample.absent, self.sample.bounds, matrix)
        return matrix


def moment(sample: Sample, weights: Floats, given: Conditional | None, regime: int) -> Moment:
    """S under (T,) weights that sum to one. Before any parameters are ``given``, gaps are zeros."""
    part = weights * sample.squares
    kept = part > _NEGLIGIBLE * part.sum()
    kept[sample.ragged] = True
    periods = np.flatnonzero(kept)
    rows = np.empty((len(periods), sample.n_series))
    _weigh(sample.values, weights, periods, rows)
    gap_noise = np.zeros(sample.n_series)
    if given is None or not len(sample.ragged):
        return Moment(sample, rows, np.zeros((0, len(sample.absent))), gap_noise)
    loadings = given.covariances.loadings[regime]
    spread = np.zeros((len(loadings), len(sample.absent)))
    _fill(
        loadings, given.factors[regime], weights, sample.ragged, sample.pattern, sample.absent,
        sample.bounds, periods.searchsorted(sample.ragged), rows,
    )  # fmt: skip
    pattern_weights = np.bincount(sample.pattern, weights[sample.ragged]).astype(np.float64)
    _spread(
        loadings, given.roots[regime], pattern_weights, sample.absent, sample.bounds, spread,
        gap_noise,
    )  # fmt: skip
    return Moment(sample, rows, spread, gap_noise * given.covariances.noise)


@compiled
def _weigh(values: Floats, weights: Floats, periods: Ints, rows: Floats) -> None:
    for row in range(len(periods)):
        t = periods[row]
        root = weights[t] ** 0.5
        for i in range(values.shape[1]):
            rows[row, i] = root * values[t, i]


@compiled
def _fill(
    loadings: Floats,
    factors: Floats,
    weights: Floats,
    ragged: Ints,
    pattern: Ints,
    absent: Ints,
    bounds: Ints,
    positions: Ints,
    rows: Floats,
) -> None:
    for g in range(len(ragged)):
        t = ragged[g]
        root = weights[t] ** 0.5
        for cell in range(bounds[pattern[g]], bounds[pattern[g] + 1]):
            mean = 0.0
            for a in range(len(loadings)):
                mean += loadings[a, absent[cell]] * factors[a, t]
            rows[positions[g], absent[cell]] = root * mean


@compiled
def _spread(
    loadings: Floats,
    roots: Floats,
    pattern_weights: Floats,
    absent: Ints,
    bounds: Ints,
    spread: Floats,
    gap_weights: Floats,
) -> None:
    for p in range(len(bounds) - 1):
        root = pattern_weights[p] ** 0.5
        for cell in range(bounds[p], bounds[p + 1]):
            gap_weights[absent[cell]] += pattern_weights[p]
            for a in range(len(loadings)):
                for b in range(a + 1):
                    spread[a, cell] += root * roots[p, a, b] * loadings[b, absent[cell]]


@compiled
def _add_gaps(spread: Floats, noise: Floats, absent: Ints, bounds: Ints, matrix: Floats) -> None:
    for i in range(len(noise)):
        matrix[i, i] += noise[i]
    for p in range(len(bounds) - 1):
        for one in range(bounds[p], bounds[p + 1]):
            for other in range(bounds[p], bounds[p + 1]):
                total = 0.0
                for a in range(len(spread)):
                    total += spread[a, one] * spread[a, other]
                matrix[absent[one], absent[other]] += total


@compiled
def _add_spread_times(
    spread: Floats, absent: Ints, bounds: Ints, vectors: Floats, product: Floats
) -> None:
    for k in range(len(vectors)):
        for a in range(len(spread)):
            for p in range(len(bounds) - 1):
                total = 0.0
                for cell in range(bounds[p], bounds[p + 1]):
                    total += spread[a, cell] * vectors[k, absent[cell]]
                for cell in range(bounds[p], bounds[p + 1]):
                    product[k, absent[cell]] += total * spread[a, cell]
