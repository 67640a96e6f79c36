"""The M-step for the loadings and the noise: (19) and (20), or (23) and (24)."""

import numpy as np

from regimefactor.arrays import Floats, compiled
from regimefactor.errors import EstimationError
from regimefactor.models.urga_wang.density import Conditional, Covariances
from regimefactor.models.urga_wang.settings import Noise
from regimefactor.models.urga_wang.spectra import Spectra

NOISE_FLOOR = 0.005
"""The least share of a series' variance that is its own. Without one, the likelihood of a
duplicated series has no maximum."""


def maximise(
    spectra: Spectra,
    weights: Floats,
    sizes: Floats,
    given: Conditional | None,
    noise_variance: Noise,
) -> Covariances:
    """New covariances from (J, T) regime probabilities, their sums, and the E-step behind them."""
    if noise_variance == "per-series":
        return _per_series(spectra, weights, sizes, given)
    values, vectors, diagonals = spectra.of(weights, given, None)
    if isinstance(noise_variance, str):
        diagonal = diagonals.sum(axis=0) / sizes.sum()
        noise_variance = _common_variance(values / sizes[:, None], sizes / sizes.sum(), diagonal)
    _stretch(vectors, values, sizes, noise_variance)
    return Covariances(vectors, np.full(vectors.shape[2], noise_variance), same_noise=True)


@compiled
def _stretch(vectors: Floats, values: Floats, sizes: Floats, noise: float) -> None:
    """(19): each eigenvector's squared length becomes its eigenvalue's excess over the noise."""
    for j in range(vectors.shape[0]):
        for a in range(vectors.shape[1]):
            excess = values[j, a] / sizes[j] - noise
            length = np.sqrt(excess) if excess > 0.0 else 0.0
            for i in range(vectors.shape[2]):
                vectors[j, a, i] *= length


def _common_variance(values: Floats, shares: Floats, diagonal: Floats) -> float:
    """(19) and (20) solved together: the mean of the eigenvalues that no factor takes.

    An eigenvalue below that mean gets no factor and joins the others, the smallest first.
    """
    taken = values > 0.0
    while True:
        left = diagonal.sum() - shares @ (values * taken).sum(axis=1)
        variance = float(left / (len(diagonal) - shares @ taken.sum(axis=1)))
        if not (values[taken] < variance).any():
            break
        taken[np.unravel_index(np.where(taken, values, np.inf).argmin(), values.shape)] = False
    if not variance > 1e-12 * diagonal.mean():
        raise EstimationError(
            "the factors leave no noise: the series are duplicates or combinations of each other, "
            "or on very different scales; standardise them, lower n_factors or fix noise_variance"
        )
    return variance


def _per_series(
    spectra: Spectra, weights: Floats, sizes: Floats, given: Conditional | None
) -> Covariances:
    """(23) under the last noise, then (24). Each is an ascent step, so EM still climbs."""
    variance = spectra.sample.series_variance
    deviation = np.sqrt(0.5 * variance if given is None else given.covariances.noise)
    values, loadings, diagonals = spectra.of(weights, given, 1.0 / deviation)
    _stretch(loadings, values, sizes, 1.0)
    loadings *= deviation
    unexplained = (diagonals.sum(axis=0) - sizes @ (loadings**2).sum(axis=1)) / sizes.sum()
    noise = np.maximum(unexplained, NOISE_FLOOR * variance)
    # The density needs factors that are orthogonal under the new noise.
    for regime, count in zip(loadings, loadings.any(axis=2).sum(axis=1), strict=True):
        rotation = np.linalg.eigh((regime[:count] / noise) @ regime[:count].T)[1]
        regime[:count] = rotation.T[::-1] @ regime[:count]
    return Covariances(loadings, noise, same_noise=False)
