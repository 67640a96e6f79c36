"""The penalised least squares problem (3.2), given principal components.

With F'F/T = I on each side of the break, (3.2) separates by factor. For one factor, let `before`
and `after` be its (N,) least-squares loadings and p the share of periods before the break. Up to
a constant, N/2 times the criterion is

    p/2 |before - loading|^2 + (1 - p)/2 |after - loading - change|^2
        + loading_penalty |loading| + change_penalty |change|.
"""

import numpy as np

from regimefactor.arrays import Bools, Floats
from regimefactor.errors import EstimationError

_TOLERANCE = 1e-13
_MAX_SWEEPS = 100_000


def support(
    before: Floats, after: Floats, share: Floats, loading_penalty: Floats, change_penalty: Floats
) -> tuple[Bools, Bools]:
    """Which loadings, and which changes, are not zero at the minimum. Exact, without iterating.

    `before` and `after` are (..., N, k); the other arguments broadcast against (..., k). With one
    block at zero the other is a soft threshold, and the optimality condition of the zero block
    says whether that pair is the minimum. The criterion is strictly convex, so if neither pair
    passes, neither block is zero. All of this needs only three inner products for each factor.
    """
    before_square, after_square = np.sum(before**2, axis=-2), np.sum(after**2, axis=-2)
    cross = np.sum(before * after, axis=-2)
    rest = 1 - share

    def length(of_before: Floats, of_after: Floats) -> Floats:
        square = of_before**2 * before_square + of_after**2 * after_square
        return np.asarray(np.sqrt(np.maximum(square + 2 * of_before * of_after * cross, 0.0)))

    pooled_kept = _kept(length(share, rest), loading_penalty)
    unchanged = rest * length(-pooled_kept * share, 1 - pooled_kept * rest) <= change_penalty
    after_kept = _kept(rest * np.sqrt(after_square), change_penalty)
    absent = length(share, rest * (1 - after_kept)) <= loading_penalty
    return np.where(unchanged, pooled_kept > 0, ~absent), ~unchanged


def solve(
    before: Floats, after: Floats, share: float, loading_penalty: Floats, change_penalty: Floats
) -> tuple[Floats, Floats]:
    """The (N, k) loadings and changes at the minimum, for (k,) penalties.

    Block coordinate descent on the support; each sweep cuts the error to at most 1 - p of itself.
    """
    has_loading, has_change = support(
        before, after, np.asarray(share), loading_penalty, change_penalty
    )
    change = np.zeros_like(after)
    tolerance = _TOLERANCE * max(np.abs(before).max(), np.abs(after).max())
    for _ in range(_MAX_SWEEPS):
        pooled = share * before + (1 - share) * (after - change)
        loading = has_loading * _shrunk(pooled, loading_penalty)
        previous = change
        change = has_change * _shrunk(after - loading, change_penalty / (1 - share))
        if np.abs(change - previous).max() <= tolerance:
            return loading, change
    raise EstimationError("the group LASSO did not converge: the break is too near the start")


def _shrunk(columns: Floats, penalty: Floats) -> Floats:
    return columns * _kept(np.linalg.norm(columns, axis=0), penalty)


def _kept(length: Floats, penalty: Floats) -> Floats:
    """The share of a vector that survives a group soft threshold."""
    return np.maximum(length - penalty, 0.0) / np.where(length > 0, length, 1.0)
