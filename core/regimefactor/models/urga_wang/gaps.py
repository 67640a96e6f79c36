"""What the periods with gaps add to a regime's second moment.

The expectation of x x' is that of the filled-in x, plus the covariance of the missing cells given
the observed ones: L_m K'K L_m' + Psi_m, which is the same for all periods with the same gaps.
"""

import numpy as np

from regimefactor.arrays import Floats, Ints, compiled
from regimefactor.models.urga_wang.density import Conditional
from regimefactor.models.urga_wang.sample import Sample


class GapMoment:
    """The sum of weight_t E(x_t x_t') over the G periods with gaps, kept in factored form.

    It is rows' rows + diag(noise), plus spread' spread within each pattern's missing series.
    """

    def __init__(
        self, sample: Sample, weights: Floats, given: Conditional | None, regime: int
    ) -> None:
        """Before any parameters are ``given``, the gaps are taken as zeros."""
        self._absent, self._bounds = sample.absent, sample.bounds
        self._rows = sample.values[sample.ragged] * np.sqrt(weights[sample.ragged, None])
        self._noise = np.zeros(sample.n_series)
        self._spread = np.zeros((len(sample.absent), 0 if given is None else given.roots.shape[2]))
        if given is not None:
            _expect(
                given.covariances.loadings[regime], given.factors[:, regime], given.roots[regime],
                weights, sample.ragged, sample.pattern, sample.absent, sample.bounds,
                np.zeros(len(sample.bounds) - 1), self._rows, self._spread, self._noise,
            )  # fmt: skip
            self._noise *= given.covariances.noise

    def matrix(self) -> Floats:
        matrix = self._rows.T @ self._rows
        _add_covariance(self._spread, self._noise, self._absent, self._bounds, matrix)
        return matrix

    def times(self, vectors: Floats) -> Floats:
        """(k, N) vectors times the matrix, which is not formed."""
        product: Floats = (vectors @ self._rows.T) @ self._rows + vectors * self._noise
        _add_spread_times(self._spread, self._absent, self._bounds, vectors, product)
        return product

    def diagonal(self) -> Floats:
        spread = np.einsum("ca,ca->c", self._spread, self._spread)
        diagonal: Floats = np.einsum("ti,ti->i", self._rows, self._rows) + self._noise
        return diagonal + np.bincount(self._absent, spread, len(diagonal))


@compiled
def _expect(
    loadings: Floats,
    factors: Floats,
    roots: Floats,
    weights: Floats,
    ragged: Ints,
    pattern: Ints,
    absent: Ints,
    bounds: Ints,
    pattern_weights: Floats,
    rows: Floats,
    spread: Floats,
    gap_weights: Floats,
) -> None:
    """Fill the gaps of ``rows``, ``spread`` with weighted K L_m', and each series' gap weight."""
    for g in range(len(ragged)):
        t, p = ragged[g], pattern[g]
        pattern_weights[p] += weights[t]
        root = np.sqrt(weights[t])
        for cell in range(bounds[p], bounds[p + 1]):
            for a in range(len(loadings)):
                rows[g, absent[cell]] += root * loadings[a, absent[cell]] * factors[t, a]
    for p in range(len(pattern_weights)):
        root = np.sqrt(pattern_weights[p])
        for cell in range(bounds[p], bounds[p + 1]):
            gap_weights[absent[cell]] += pattern_weights[p]
            for a in range(len(loadings)):
                for b in range(a + 1):
                    spread[cell, a] += root * roots[p, a, b] * loadings[b, absent[cell]]


@compiled
def _add_covariance(
    spread: Floats, noise: Floats, absent: Ints, bounds: Ints, matrix: Floats
) -> None:
    for i in range(len(noise)):
        matrix[i, i] += noise[i]
    for p in range(len(bounds) - 1):
        for one in range(bounds[p], bounds[p + 1]):
            for other in range(bounds[p], bounds[p + 1]):
                total = 0.0
                for a in range(spread.shape[1]):
                    total += spread[one, a] * spread[other, a]
                matrix[absent[one], absent[other]] += total


@compiled
def _add_spread_times(
    spread: Floats, absent: Ints, bounds: Ints, vectors: Floats, product: Floats
) -> None:
    for p in range(len(bounds) - 1):
        for k in range(len(vectors)):
            for a in range(spread.shape[1]):
                total = 0.0
                for cell in range(bounds[p], bounds[p + 1]):
                    total += spread[cell, a] * vectors[k, absent[cell]]
                for cell in range(bounds[p], bounds[p + 1]):
                    product[k, absent[cell]] += total * spread[cell, a]
