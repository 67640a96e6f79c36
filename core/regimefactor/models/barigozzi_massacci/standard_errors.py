"""The sampling covariance of the loadings: theorem 1 with sample moments for its limits."""

import numpy as np

from regimefactor.arrays import Floats


def loading_covariances(residuals: Floats, factors: Floats, weights: Floats, lags: int) -> Floats:
    """(N, r, r) for one regime, from its (T, N) residuals and (T,) smoothed probabilities.

    The theorem's outer matrices are the limit of sum(xi g g') / T. The inner one is the long-run
    covariance of xi g e_i, estimated here with Bartlett weights over ``lags`` lags. The paper's
    matrices Q_j only turn true factors into estimated ones, so they do not appear.
    """
    periods, n_factors = factors.shape
    weighted = factors * weights[:, None]
    influence = np.linalg.solve(weighted.T @ factors, weighted.T).T
    total = np.zeros((residuals.shape[1], n_factors, n_factors))
    for lag in range(min(lags, periods - 1) + 1):
        early, late = slice(periods - lag), slice(lag, periods)
        pairs = (influence[late, :, None] * influence[early, None, :]).reshape(periods - lag, -1)
        term = ((residuals[late] * residuals[early]).T @ pairs).reshape(total.shape)
        total += term if lag == 0 else (1 - lag / (lags + 1)) * (term + term.mT)
    return total
