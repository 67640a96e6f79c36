"""The density (8) of each period under each regime, with missing cells integrated out.

Everything goes through the factors' R x R precision M = I + L' Psi^-1 L over the observed series,
so no N x N matrix is formed. The loadings are kept in the rotation of (15) and (23), in which M is
diagonal for a period without gaps. Each pattern of gaps costs one Cholesky factor.
"""

import math
from dataclasses import dataclass

import numpy as np

from regimefactor.arrays import Floats, Ints, compiled
from regimefactor.models.urga_wang.sample import Sample

LOG_TWO_PI = math.log(2.0 * math.pi)


@dataclass(frozen=True)
class Covariances:
    """Regime j has covariance loadings_j' loadings_j + diag(noise)."""

    loadings: Floats
    """(J, R, N). A regime's rows are orthogonal in the metric 1 / noise, and zero past its own."""
    noise: Floats
    """(N,)."""


@dataclass(frozen=True)
class Conditional:
    """What each period's observed cells say, were the period in regime j."""

    covariances: Covariances
    log_density: Floats
    """(T, J)."""
    factors: Floats
    """(J, R, T): E(f_t | x_t, regime j), the terms of (25)."""
    roots: Floats
    """(J, P, R, R): for each pattern of gaps, K such that Var(f_t | x_t, regime j) = K'K."""


def condition(sample: Sample, covariances: Covariances) -> Conditional:
    loadings, noise = covariances.loadings, covariances.noise
    n_regimes, n_factors, n_series = loadings.shape
    if noise[0] == noise[-1] and np.ptp(noise) == 0.0:
        squares = sample.squares / noise[0]
    else:
        squares = np.einsum("ti,ti,i->t", sample.values, sample.values, 1.0 / noise)
    factors = (loadings / noise).reshape(-1, n_series) @ sample.values.T
    factors = factors.reshape(n_regimes, n_factors, -1)
    projections = factors.take(sample.ragged, axis=2)
    log_density = np.empty((sample.n_periods, n_regimes))
    roots = np.zeros((n_regimes, len(sample.bounds) - 1, n_factors, n_factors))
    log_noise = np.log(noise)
    _complete_periods(loadings, noise, log_noise, squares, factors, log_density)
    if len(sample.ragged):
        constants = np.empty(roots.shape[:2])
        _pattern_roots(loadings, noise, log_noise, sample.absent, sample.bounds, roots, constants)
        _ragged_periods(
            sample.ragged, sample.pattern, roots, constants, projections, squares, factors,
            log_density,
        )  # fmt: skip
    return Conditional(covariances, log_density, factors, roots)


@compiled
def _complete_periods(
    loadings: Floats,
    noise: Floats,
    log_noise: Floats,
    squares: Floats,
    factors: Floats,
    log_density: Floats,
) -> None:
    """Fill ``log_density``, and turn ``factors`` from L' Psi^-1 x into M^-1 L' Psi^-1 x."""
    n_regimes, n_factors, n_series = loadings.shape
    for j in range(n_regimes):
        constant = 0.0
        for i in range(n_series):
            constant += LOG_TWO_PI + log_noise[i]
        for t in range(len(squares)):
            log_density[t, j] = -0.5 * (squares[t] + constant)
        for a in range(n_factors):
            precision = 1.0
            for i in range(n_series):
                precision += loadings[j, a, i] * loadings[j, a, i] / noise[i]
            variance, log_precision = 1.0 / precision, math.log(precision)
            for t in range(len(squares)):
                projection = factors[j, a, t]
                factors[j, a, t] = projection * variance
                log_density[t, j] += 0.5 * (projection * projection * variance - log_precision)


@compiled
def _pattern_roots(
    loadings: Floats,
    noise: Floats,
    log_noise: Floats,
    absent: Ints,
    bounds: Ints,
    roots: Floats,
    constants: Floats,
) -> None:
    """Fill ``roots`` with inverse Cholesky factors of M, and ``constants`` with log|2 pi Sigma|."""
    n_regimes, n_factors, n_series = loadings.shape
    for p in range(len(bounds) - 1):
        weight = noise.copy()
        for cell in range(bounds[p], bounds[p + 1]):
            weight[absent[cell]] = 0.0
        noise_part = 0.0
        for i in range(n_series):
            if weight[i] > 0.0:
                weight[i] = 1.0 / weight[i]
                noise_part += LOG_TWO_PI + log_noise[i]
        for j in range(n_regimes):
            root = roots[j, p]
            constants[j, p] = noise_part
            # Gram-Schmidt on the unit vectors in the inner product M gives the rows of K.
            column = noise[:n_factors].copy()
            for a in range(n_factors):
                for b in range(a + 1):
                    total = 1.0 if a == b else 0.0
                    for i in range(n_series):
                        total += loadings[j, a, i] * loadings[j, b, i] * weight[i]
                    column[b] = total
                pivot = column[a]
                root[a, a] = 1.0
                for b in range(a):
                    overlap = 0.0
                    for c in range(b + 1):
                        overlap += root[b, c] * column[c]
                    pivot -= overlap * overlap
                    for c in range(b + 1):
                        root[a, c] -= overlap * root[b, c]
                constants[j, p] += math.log(pivot)
                for c in range(a + 1):
                    root[a, c] /= math.sqrt(pivot)


@compiled
def _ragged_periods(
    ragged: Ints,
    pattern: Ints,
    roots: Floats,
    constants: Floats,
    projections: Floats,
    squares: Floats,
    factors: Floats,
    log_density: Floats,
) -> None:
    """Overwrite ``factors`` and ``log_density`` in the periods with gaps."""
    n_regimes, n_factors, _ = factors.shape
    for j in range(n_regimes):
        for g in range(len(ragged)):
            t, p = ragged[g], pattern[g]
            total = squares[t] + constants[j, p]
            for a in range(n_factors):
                whitened = 0.0
                for b in range(a + 1):
                    whitened += roots[j, p, a, b] * projections[j, b, g]
                total -= whitened * whitened
                factors[j, a, t] = 0.0
                for b in range(a + 1):
                    factors[j, b, t] += roots[j, p, a, b] * whitened
            log_density[t, j] = -0.5 * total
