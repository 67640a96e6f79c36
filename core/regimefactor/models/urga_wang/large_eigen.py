"""The few leading eigenpairs of a large matrix that is known only by its products.

A restarted block Krylov iteration. EM's matrices change little between iterations, so it starts
from the last eigenvectors and often needs two or three products. SciPy's ``eigsh`` takes one
starting vector and one product at a time, and cannot use either advantage.
"""

from collections.abc import Callable

import numpy as np

from regimefactor.arrays import Floats
from regimefactor.errors import EstimationError

_TOLERANCE = 1e-9
"""Of each residual, relative to its eigenvalue. The likelihood's error is of its square."""
_BLOCKS = 8
_MAX_PRODUCTS = 2000


def refine_eigenpairs(
    times: Callable[[Floats], Floats], guess: Floats, count: int
) -> tuple[Floats, Floats]:
    """Falling eigenvalues and eigenvectors, as many as the orthonormal rows of ``guess``.

    The first ``count`` are accurate; the spare ones keep a neighbouring eigenvalue from slowing
    them down. ``times`` multiplies (k, N) vectors by the semi-definite matrix.
    """
    block = len(guess)
    basis, images = guess, times(guess)
    for _ in range(_MAX_PRODUCTS):
        values, rotation = np.linalg.eigh(basis @ images.T)
        values, rotation = values[::-1][:block], np.ascontiguousarray(rotation.T[::-1])
        vectors = rotation[:block] @ basis
        residuals = rotation[:block] @ images - values[:, None] * vectors
        lengths = np.sqrt(np.einsum("ki,ki->k", residuals, residuals))
        unsettled = lengths > _TOLERANCE * np.abs(values) + 1e-13 * values[0]
        if not unsettled[:count].any():
            return values, vectors
        if len(basis) + block > min(_BLOCKS * block, basis.shape[1]):
            kept = rotation[: len(basis) // 2]
            basis, images = kept @ basis, kept @ images
        fresh = _orthonormal(residuals[unsettled] / lengths[unsettled, None], basis)
        basis, images = np.vstack([basis, fresh]), np.vstack([images, times(fresh)])
    raise EstimationError("the leading eigenvectors did not settle; fit fewer factors")


def _orthonormal(vectors: Floats, basis: Floats) -> Floats:
    """Orthonormal rows that span what unit ``vectors`` add to ``basis``."""
    while True:
        outside = vectors - (vectors @ basis.T) @ basis
        squares, rotation = np.linalg.eigh(outside @ outside.T)
        new = squares > 1e-12
        mixing: Floats = rotation[:, new] / np.sqrt(squares[new])
        vectors = mixing.T @ outside
        # Stretching a short vector magnifies its rounding errors, and calls for another round.
        if not (squares[new] < 1e-2).any():
            return vectors
