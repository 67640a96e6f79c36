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
    same_noise: bool
    """Whether all series have one variance, which saves a pass over the data."""


@dataclass(frozen=True)
class Conditional:
    """What each period's observed cells say, were the period in regime j."""

    covariances: Covariances
    log_density: Floats
    """(T, J)."""
    factors: Floats
    """(T, J, R): E(f_t | x_t, regime j), the terms of (25)."""
    roots: Floats
    """(J, P, R, R): for each pattern of gaps, K such that Var(f_t | x_t, regime j) = K'K."""


def condition(sample: Sample, covariances: Covariances) -> Conditional:
    loadings, noise = covariances.loadings, covariances.noise
    n_regimes, n_factors, n_series = loadings.shape
    if covariances.same_noise:
        squares = sample.squares / noise[0]
    else:
        squares = np.einsum("ti,ti,i->t", sample.values, sample.values, 1.0 / noise)
    readers, precisions = np.empty((n_series, n_regimes * n_factors)), np.empty(loadings.shape[:2])
    _readers(loadings, noise, readers, precisions)
    factors = (sample.values @ readers).reshape(-1, n_regimes, n_factors)
    log_density = np.empty((sample.n_periods, n_regimes))
    log_noise = np.log(noise)
    _complete_periods(factors, precisions, log_noise, squares, log_density)
    roots = np.zeros((n_regimes, len(sample.bounds) - 1, n_factors, n_factors))
    if len(sample.ragged):
        constants, work = np.empty(roots.shape[:2]), np.empty((2, n_series))
        _pattern_roots(
            loadings, noise, log_noise, sample.absent, sample.bounds, work, roots, constants
        )
        _ragged_periods(
            sample.ragged, sample.pattern, roots, constants, precisions, squares, work, factors,
            log_density,
        )  # fmt: skip
    return Conditional(covariances, log_density, factors, roots)


@compiled
def _readers(loadings: Floats, noise: Floats, readers: Floats, precisions: Floats) -> None:
    """Fill ``precisions`` with M's diagonal and ``readers`` with Psi^-1 L M^-1, without gaps."""
    n_regimes, n_factors, n_series = loadings.shape
    for j in range(n_regimes):
        for a in range(n_factors):
            precision = 1.0
            for i in range(n_series):
                precision += loadings[j, a, i] * loadings[j, a, i] / noise[i]
            precisions[j, a] = precision
            for i in range(n_series):
                readers[i, j * n_factors + a] = loadings[j, a, i] / (noise[i] * precision)


@compiled
def _complete_periods(
    factors: Floats, precisions: Floats, log_noise: Floats, squares: Floats, log_density: Floats
) -> None:
    """Fill ``log_density`` as if no period had gaps."""
    n_periods, n_regimes, n_factors = factors.shape
    for j in range(n_regimes):
        constant = 0.0
        for i in range(len(log_noise)):
            constant += LOG_TWO_PI + log_noise[i]
        for a in range(n_factors):
            constant += math.log(precisions[j, a])
        for t in range(n_periods):
            total = squares[t] + constant
            for a in range(n_factors):
                total -= factors[t, j, a] * factors[t, j, a] * precisions[j, a]
            log_density[t, j] = -0.5 * total


@compiled
def _pattern_roots(
    loadings: Floats,
    noise: Floats,
    log_noise: Floats,
    absent: Ints,
    bounds: Ints,
    work: Floats,
    roots: Floats,
    constants: Floats,
) -> None:
    """Fill ``roots`` with inverse Cholesky factors of M, and ``constants`` with log|2 pi Sigma|."""
    n_regimes, n_factors, n_series = loadings.shape
    weight, column = work[0], work[1]
    for p in range(len(bounds) - 1):
        for i in range(n_series):
            weight[i] = 1.0 / noise[i]
        for cell in range(bounds[p], bounds[p + 1]):
            weight[absent[cell]] = 0.0
        noise_part = 0.0
        for i in range(n_series):
            if weight[i] > 0.0:
                noise_part += LOG_TWO_PI + log_noise[i]
        for j in range(n_regimes):
            root = roots[j, p]
            constants[j, p] = noise_part
            # Gram-Schmidt on the unit vectors in the inner product M gives the rows of K.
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
                # M is at least I, whatever rounding says.
                pivot = 1.0 if pivot < 1.0 else pivot
                constants[j, p] += math.log(pivot)
                for c in range(a + 1):
                    root[a, c] /= math.sqrt(pivot)


@compiled
def _ragged_periods(
    ragged: Ints,
    pattern: Ints,
    roots: Floats,
    constants: Floats,
    precisions: Floats,
    squares: Floats,
    work: Floats,
    factors: Floats,
    log_density: Floats,
) -> None:
    """Overwrite ``factors`` and ``log_density`` in the periods with gaps."""
    _, n_regimes, n_factors = factors.shape
    projection = work[0]
    for j in range(n_regimes):
        for g in range(len(ragged)):
            t, p = ragged[g], pattern[g]
            total = squares[t] + constants[j, p]
            for a in range(n_factors):
                projection[a] = factors[t, j, a] * precisions[j, a]
                factors[t, j, a] = whitened = 0.0
                for b in range(a + 1):
                    whitened += roots[j, p, a, b] * projection[b]
                total -= whitened * whitened
                for b in range(a + 1):
                    factors[t, j, b] += roots[j, p, a, b] * whitened
            log_density[t, j] = -0.5 * total
