"""Standard errors of the loadings (theorem 4) and the factors (theorem 5).

Both limits are those of a regression within the regime: of a series on the factors, and of a
period on the loadings. So both are sandwich estimates, with Bartlett weights for Phi and Gamma.
"""

import numpy as np

from regimefactor.arrays import Floats
from regimefactor.errors import EstimationError
from regimefactor.models.urga_wang.density import Covariances, condition
from regimefactor.models.urga_wang.sample import Sample


def loading_errors(
    sample: Sample, covariances: Covariances, smoothed: Floats, counts: tuple[int, ...], lags: int
) -> list[Floats]:
    """For each regime, (N, r). Infinite for a series seen in too few of the regime's periods."""
    means = condition(sample, covariances).factors
    observed, errors = _observed(sample), []
    for regime, count in enumerate(counts):
        loadings, factors = covariances.loadings[regime, :count], means[:, regime, :count]
        if not loadings.any(axis=1).all():
            raise EstimationError(
                f"a factor of regime {regime} is no larger than the noise, so its loadings are "
                "zero and have no standard error; lower n_factors"
            )
        weights = observed * smoothed[:, regime, None]
        periods = weights.sum(axis=0)
        enough = periods > count + 0.5
        weights, residuals = weights[:, enough], (sample.values - factors @ loadings)[:, enough]
        bread = np.linalg.pinv(_grams(factors, weights)).astype(np.float64)
        variances = np.full((sample.n_series, count), np.inf)
        variances[enough] = _sandwich(bread, factors, weights, residuals, lags)
        errors.append(np.sqrt(variances))
    return errors


def factor_errors(
    sample: Sample,
    covariances: Covariances,
    smoothed: Floats,
    counts: tuple[int, ...],
    neighbours: int,
) -> Floats:
    """(T, R), for the factors (25).

    Two terms that vanish in theorem 5's limit are kept, since they decide in a period with few
    observed series or an unclear regime: the shrinkage towards zero, and the regimes' disagreement.
    """
    means = condition(sample, covariances).factors
    mixed = np.einsum("tja,tj->ta", means, smoothed)
    variances = np.einsum("tja,tj->ta", (means - mixed[:, None]) ** 2, smoothed)
    weights = _observed(sample).T / covariances.noise[:, None]
    for regime, count in enumerate(counts):
        loadings = covariances.loadings[regime, :count].T
        residuals = sample.values.T - loadings @ means[:, regime, :count].T
        bread = np.linalg.inv(np.eye(count) + _grams(loadings, weights)).astype(np.float64)
        within = _sandwich(bread, loadings, weights, residuals, neighbours)
        within += (bread**2).sum(axis=2)
        variances[:, :count] += smoothed[:, regime, None] * within
    errors: Floats = np.sqrt(variances)
    return errors


def _observed(sample: Sample) -> Floats:
    observed = np.ones(sample.values.shape)
    observed[sample.ragged] = ~sample.missing
    return observed


def _products(design: Floats) -> Floats:
    return (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)


def _grams(design: Floats, weights: Floats) -> Floats:
    """(m, r, r): X'WX of an (n, r) design, for each column of (n, m) weights."""
    count = design.shape[1]
    return (weights.T @ _products(design)).reshape(-1, count, count)


def _sandwich(
    bread: Floats, design: Floats, weights: Floats, residuals: Floats, lags: int
) -> Floats:
    """(m, r) variances of m regressions with (m, r, r) bread and (n, m) weights and residuals.

    A regime may hold few periods, so two small-sample corrections apply. Residuals are those of
    leaving the point out (HC3). And scores add to zero, which takes about lags / n off the sum of
    their autocovariances.
    """
    leverage = weights * (_products(design) @ bread.reshape(len(bread), design.shape[1] ** 2).T)
    scores = weights * residuals / np.maximum(1.0 - leverage, 1e-8)
    variances = np.empty(bread.shape[:2])
    for a in range(design.shape[1]):
        variances[:, a] = _variance_of_sums((design @ bread[:, a].T) * scores, lags)
    points = weights.sum(axis=0) / weights.max(axis=0).clip(min=1e-300)
    corrected: Floats = variances.clip(min=0.0) * (1.0 + lags / points.clip(min=1.0))[:, None]
    return corrected


def _variance_of_sums(terms: Floats, lags: int) -> Floats:
    """(m,): Newey-West for each column, prewhitened by the columns' mean autocorrelation."""

    def products(lag: int) -> Floats:
        total: Floats = np.einsum("nm,nm->m", terms[lag:], terms[: len(terms) - lag])
        return total

    if not lags or not terms.size:
        return products(0)
    # Andrews and Monahan's bound, which keeps the recolouring finite.
    persistence = min(float(np.mean(products(1) / products(0).clip(min=1e-300))), 0.97)
    terms[1:] -= persistence * terms[:-1]
    variance = products(0)
    for lag in range(1, min(lags + 1, len(terms))):
        variance += 2.0 * (1.0 - lag / (lags + 1)) * products(lag)
    return variance / (1.0 - persistence) ** 2
