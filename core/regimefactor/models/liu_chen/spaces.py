"""Loading spaces given the states (section 3.1), and the distance between two spaces."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from regimefactor.arrays import Floats, Ints
from regimefactor.errors import EstimationError
from regimefactor.panel.components import column_signs, leading_eigenpairs, numerical_rank


def loading_space_distance(first: ArrayLike, second: ArrayLike) -> float:
    """(3.12) between the column spaces of two matrices: 0 if equal, 1 if orthogonal.

    The columns need not be orthonormal, nor equal in number. A vector is one column.
    """
    narrow, wide = sorted(map(_orthonormal, (first, second)), key=lambda basis: basis.shape[1])
    if len(narrow) != len(wide):
        raise ValueError(f"the loadings are for {len(narrow)} and for {len(wide)} series")
    # The same as 1 - trace / d, without the cancellation that hides distances under 1e-8.
    outside = wide - narrow @ (narrow.T @ wide)
    return min(1.0, float(np.sqrt(np.square(outside).sum() / wide.shape[1])))


def _orthonormal(loadings: ArrayLike) -> Floats:
    matrix = np.asarray(loadings, dtype=np.float64)
    if matrix.ndim not in (1, 2) or not np.isfinite(matrix).all() or not matrix.any():
        raise ValueError("loadings must be a vector or matrix of finite numbers, not all zero")
    return np.asarray(linalg.orth(matrix.reshape(len(matrix), -1)), dtype=np.float64)


@dataclass(frozen=True)
class Autocovariance:
    """M_k of (3.3), held as ``basis @ core @ basis.T`` if the regime has fewer periods than N."""

    core: Floats
    basis: Floats | None

    @classmethod
    def of_regime(cls, centred: Floats, periods: Ints, lags: int) -> "Autocovariance":
        """From (T, N) values less their own regimes' means, and the positions of one regime."""
        rows, basis = centred[periods], None
        if len(periods) < centred.shape[1]:
            basis, triangle = np.linalg.qr(rows.T)
            rows = triangle.T
        core = np.zeros((rows.shape[1], rows.shape[1]))
        for lag in range(1, lags + 1):
            inside = periods + lag < len(centred)
            covariance = rows[inside].T @ centred[periods[inside] + lag] / max(1, inside.sum())
            core += covariance @ covariance.T
        return cls(core, basis)

    def eigenvalues(self) -> Floats:
        """In decreasing order, without the zeros that a short regime implies."""
        return np.asarray(np.linalg.eigvalsh(self.core)[::-1].clip(min=0.0), dtype=np.float64)

    def space(self, n_factors: int) -> Floats:
        """(N, d): Q_k of (3.4)."""
        largest, vectors = leading_eigenpairs(self.core, n_factors)
        rank = numerical_rank(largest, len(self.core))
        if rank < n_factors:
            raise EstimationError(
                f"a regime's autocovariances have rank {rank}, too low for {n_factors} factors: "
                "series are duplicated, collinear or on very different scales"
            )
        if self.basis is not None:
            vectors = self.basis @ vectors
        return vectors * column_signs(vectors)


def autocovariances(
    values: Floats, states: Ints, n_regimes: int, lags: int
) -> tuple[Floats, list[Autocovariance]]:
    """The (J, N) means and each regime's M_k, by (3.3)."""
    members = [np.flatnonzero(states == regime) for regime in range(n_regimes)]
    means = np.array([values[periods].mean(axis=0) for periods in members])
    centred = values - means[states]
    return means, [Autocovariance.of_regime(centred, periods, lags) for periods in members]


def ratio_estimate(spectra: list[Floats], max_factors: int | None = None) -> int:
    """(3.5) on the strongest regime, given each regime's eigenvalues in decreasing order.

    The paper searches up to N / 2. A regime with fewer periods than series has zero eigenvalues
    for want of data, so the search stops at half the number of the others.
    """
    spectrum = max(spectra, key=lambda eigenvalues: float(eigenvalues[0]))
    rank = numerical_rank(spectrum, len(spectrum))
    if rank < 2:
        return 1
    most = min((rank + 1) // 2, max_factors or rank)
    return 1 + int(np.argmin(spectrum[1 : most + 1] / spectrum[:most]))
