"""A regime's density (3.9): that of the data outside its loading space, where only noise lives."""

from dataclasses import dataclass

import numpy as np

from regimefactor.arrays import Floats
from regimefactor.errors import EstimationError
from regimefactor.panel.components import numerical_rank

_LEAST_SHRINKAGE = 1e-6


class SingularNoiseError(EstimationError):
    """The sample covariance (3.10) has no inverse."""


@dataclass(frozen=True)
class Regime:
    """B'(y - mean) ~ N(0, Sigma_B), where B spans the N - d directions outside ``space``.

    B itself is never formed, since it would be nearly N by N. Sigma_B is held by its principal
    axes, written in the series' coordinates, and one variance for all remaining directions.
    """

    mean: Floats
    """(N,)."""
    space: Floats
    """(N, d), orthonormal."""
    axes: Floats
    """(N, k), orthonormal, and orthogonal to ``space``."""
    variances: Floats
    """(k,), along the axes."""
    other_variance: float
    """In the N - d - k directions that the regime's own periods never reached."""
    shrinkage: float

    @classmethod
    def estimate(cls, values: Floats, mean: Floats, space: Floats, shrink: bool) -> "Regime":
        """(3.10) from the regime's own (n, N) periods; ``shrink`` is Ledoit and Wolf's rule."""
        residuals = _outside(values - mean, space)
        (periods, series), dimension = values.shape, len(space) - space.shape[1]
        if periods < series:
            _, singular, axes = np.linalg.svd(residuals, full_matrices=False)
            squares, axes = singular**2, axes.T
        else:
            squares, axes = np.linalg.eigh(residuals.T @ residuals)
            squares, axes = squares[::-1], axes[:, ::-1]
        if squares[0] <= 1e-24 * np.square(values - mean).sum():
            raise EstimationError(f"{space.shape[1]} factors leave no noise in one of the regimes")
        rank = min(dimension, numerical_rank(squares, max(periods, series)))
        if rank < dimension and not shrink:
            cause = "too few periods" if periods <= dimension else "duplicated or collinear series"
            raise SingularNoiseError(
                f"the noise covariance of a regime with {periods} periods of {series} series is "
                f"singular ({cause}): allow shrinkage"
            )
        variances = squares[:rank] / (periods - 1)
        weight = _ledoit_wolf(residuals, squares[:rank] / periods, dimension) if shrink else 0.0
        level = weight * float(variances.sum()) / dimension
        return cls(mean, space, axes[:, :rank], (1 - weight) * variances + level, level, weight)

    def log_density(self, values: Floats) -> Floats:
        """(T,). The scanned (3.9) is hard to read; (4.4) shows the ordinary Gaussian density."""
        centred = values - self.mean
        scores = centred @ self.axes
        total: Floats = np.square(scores) @ (1 / self.variances)
        total += np.log(2 * np.pi * self.variances).sum()
        if others := len(self.space) - self.space.shape[1] - len(self.variances):
            rest = _outside(centred, self.space) - scores @ self.axes.T
            total += np.square(rest).sum(axis=1) / self.other_variance
            total += others * np.log(2 * np.pi * self.other_variance)
        return -0.5 * total


def _outside(centred: Floats, space: Floats) -> Floats:
    """(T, N): the residuals (3.7)."""
    return centred - (centred @ space) @ space.T


def _ledoit_wolf(residuals: Floats, eigenvalues: Floats, dimension: int) -> float:
    """The weight on a multiple of the identity: sampling error over distance from that target."""
    squared_norm = np.square(eigenvalues).sum()
    error = (np.mean(np.square(residuals).sum(axis=1) ** 2) - squared_norm) / len(residuals)
    distance = squared_norm - eigenvalues.sum() ** 2 / dimension
    return 1.0 if error >= distance else max(float(error / distance), _LEAST_SHRINKAGE)
