"""The leading eigenvalues and eigenvectors of each regime's second moment."""

import numpy as np

from regimefactor.arrays import Floats
from regimefactor.models.urga_wang.density import Conditional
from regimefactor.models.urga_wang.moments import moment
from regimefactor.models.urga_wang.sample import Sample


class Spectra:
    def __init__(self, sample: Sample, n_factors: tuple[int, ...]) -> None:
        self.sample, self.n_factors = sample, n_factors

    def of(
        self, weights: Floats, given: Conditional | None, scale: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        shape = (len(self.n_factors), max(self.n_factors), self.sample.n_series)
        values, vectors = np.zeros(shape[:2]), np.zeros(shape)
        diagonals = np.empty((shape[0], shape[2]))
        for j, count in enumerate(self.n_factors):
            matrix = moment(self.sample, weights[j] / weights[j].sum(), given, j).matrix()
            diagonals[j] = matrix.diagonal()
            if scale is not None:
                matrix *= np.outer(scale, scale)
            all_values, all_vectors = np.linalg.eigh(matrix)
            values[j, :count] = all_values[::-1][:count]
            vectors[j, :count] = all_vectors.T[::-1][:count]
        return values, vectors, diagonals
