"""The leading eigenvalues and eigenvectors of each regime's weighted second moment S_j (18)."""

import numpy as np

from regimefactor.arrays import Floats, compiled
from regimefactor.models.urga_wang.density import Conditional
from regimefactor.models.urga_wang.gaps import GapMoment
from regimefactor.models.urga_wang.large_eigen import refine_eigenpairs
from regimefactor.models.urga_wang.sample import Sample
from regimefactor.models.urga_wang.small_eigen import SmallEigen

MOST_DENSE_SERIES = 256
"""With more series than this, S_j is never formed."""
_SPARE_VECTORS = 2


class Spectra:
    """One run's eigenproblems. On a wide panel it remembers each answer to start the next from."""

    def __init__(self, sample: Sample, n_factors: tuple[int, ...]) -> None:
        self.sample, self.n_factors = sample, n_factors
        self._guesses: dict[int, Floats] = {}
        dense = sample.n_series <= max(MOST_DENSE_SERIES, 8 * max(n_factors))
        self._small = SmallEigen(sample.n_series, n_factors) if dense else None

    def of(
        self, weights: Floats, given: Conditional | None, scale: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """(J, R) eigenvalues and (J, R, N) eigenvectors of D W_j D, and W_j's (J, N) diagonals.

        ``weights`` is (J, T), W_j is S_j times the sum of regime j's weights, and D is
        diag(``scale``) or the identity.
        """
        if self._small:
            matrices = self._complete_sums(weights, given is not None)
            for j in range(len(weights) if len(self.sample.ragged) else 0):
                matrices[j] += GapMoment(self.sample, weights[j], given, j).matrix()
            scaled = matrices if scale is None else matrices * scale * scale[:, None]
            return *self._small.solve(scaled), matrices.diagonal(0, 1, 2)

        shape = (len(self.n_factors), max(self.n_factors), self.sample.n_series)
        values, vectors = np.zeros(shape[:2]), np.zeros(shape)
        diagonals = np.empty((shape[0], shape[2]))
        for j, count in enumerate(self.n_factors):
            gaps = GapMoment(self.sample, weights[j], given, j) if len(self.sample.ragged) else None
            found = self._without_matrix(j, weights[j], gaps, scale)
            values[j, :count], vectors[j, :count], diagonals[j] = found
        return values, vectors, diagonals

    def _complete_sums(self, weights: Floats, add_to_one: bool) -> Floats:
        """(J, N, N): each regime's sum of weight_t x_t x_t' over the periods without gaps.

        Where the weights add to one, a regime's sum is the total less the others'. The largest
        is found so, since it loses no digits in the subtraction.
        """
        sums = np.empty((len(weights), self.sample.n_series, self.sample.n_series))
        largest = None
        if add_to_one:
            largest = weights.dot(self.sample.complete_squares).argmax()
            sums[largest] = self.sample.complete_sum
        for j in range(len(weights)):
            if j != largest:
                rows = self._weighted_rows(weights[j])
                np.dot(rows.T, rows, out=sums[j])
                if largest is not None:
                    sums[largest] -= sums[j]
        return sums

    def _without_matrix(
        self, regime: int, weights: Floats, gaps: GapMoment | None, scale: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        rows, count = self._weighted_rows(weights), self.n_factors[regime]

        def times(vectors: Floats) -> Floats:
            vectors = vectors if scale is None else vectors * scale
            product = (rows @ vectors.T).T @ rows
            if gaps is not None:
                product += gaps.times(vectors)
            return product if scale is None else product * scale

        if regime not in self._guesses:
            # Any start in general position leads to the same answer, so the seed is no setting.
            random = np.random.default_rng(0).normal(size=(rows.shape[1], count + _SPARE_VECTORS))
            self._guesses[regime] = np.ascontiguousarray(np.linalg.qr(random)[0].T)
        values, self._guesses[regime] = refine_eigenpairs(times, self._guesses[regime], count)
        diagonal = np.einsum("ti,ti->i", rows, rows) + (0.0 if gaps is None else gaps.diagonal())
        return values[:count], self._guesses[regime][:count], diagonal

    def _weighted_rows(self, weights: Floats) -> Floats:
        """Valid until the next call."""
        rows = self.sample.scratch
        return rows[: _weigh(self.sample.values, self.sample.complete_squares, weights, rows)]


@compiled
def _weigh(values: Floats, squares: Floats, weights: Floats, rows: Floats) -> int:
    """Write periods times their weights' roots, save those lost to rounding. Returns how many."""
    total = 0.0
    for t in range(len(values)):
        total += weights[t] * squares[t]
    kept = 0
    for t in range(len(values)):
        if weights[t] * squares[t] > 1e-18 * total:
            root = np.sqrt(weights[t])
            for i in range(values.shape[1]):
                rows[kept, i] = root * values[t, i]
            kept += 1
    return kept
