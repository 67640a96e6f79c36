"""Principal components of a panel without gaps, and how many to keep.

The values are taken as they are: centre and scale them first if the model asks for it.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.linalg import lapack

from regimefactor.arrays import Floats
from regimefactor.errors import PanelError

Criterion = Literal["eigenvalue-ratio", "growth-ratio", "ic1", "ic2", "ic3"]
"""Ahn and Horenstein's (2013) ER and GR; Bai and Ng's (2002) IC_p1, IC_p2 and IC_p3."""


@dataclass(frozen=True)
class Components:
    """The best approximation ``factors @ loadings.T`` of rank r to a (T, N) panel X."""

    factors: Floats
    """(T, r): F, with F'F / T = I."""
    loadings: Floats
    """(N, r): X'F / T, whose columns are orthogonal and have positive sums."""
    eigenvalues: Floats
    """(r,): the largest of X'X / (NT), in decreasing order."""


def principal_components(values: Floats, n_factors: int) -> Components:
    """The first ``n_factors`` (0 is allowed), from the smaller of X'X and XX'."""
    periods, series = values.shape
    if not 0 <= n_factors <= min(periods, series):
        raise PanelError(
            f"cannot take {n_factors} factors from {periods} periods of {series} series"
        )
    if n_factors == 0:
        return Components(np.empty((periods, 0)), np.empty((series, 0)), np.empty(0))
    largest, vectors = leading_eigenpairs(_second_moments(values), n_factors)
    rank = numerical_rank(largest, max(periods, series))
    if rank < n_factors:
        raise PanelError(
            f"cannot take {n_factors} factors from a panel of rank {rank}: "
            "series are duplicated, collinear or on very different scales"
        )
    if series > periods:
        factors = vectors * np.sqrt(periods)
    else:
        factors = values @ vectors / np.sqrt(series * largest)
    loadings = values.T @ factors / periods
    signs = column_signs(loadings)
    return Components(factors * signs, loadings * signs, largest)


def count_factors(
    values: Floats, criterion: Criterion = "eigenvalue-ratio", max_factors: int = 8
) -> int:
    """The number of factors. The ratios give at least 1; Bai and Ng's criteria may give 0.

    The search stops at half the panel's rank, because the last eigenvalues of a sample fall
    towards zero, and every criterion takes that fall for a factor.
    """
    checked_criterion(criterion)
    if max_factors < 1:
        raise ValueError(f"max_factors must be at least 1, not {max_factors}")
    periods, series = values.shape
    spectrum = np.linalg.eigvalsh(_second_moments(values))[::-1].astype(np.float64)
    rank = numerical_rank(spectrum, max(periods, series))
    if rank <= min(max_factors, len(spectrum) // 2) or rank < 3:
        # Either a few factors leave no noise at all, or there is nothing to compare.
        return rank if rank < len(spectrum) else 1
    most = min(max_factors, rank // 2)
    unexplained = np.cumsum(spectrum[:rank][::-1])[::-1]  # V(k), from k = 0
    if criterion == "eigenvalue-ratio":
        return 1 + int(np.argmax(spectrum[:most] / spectrum[1 : most + 1]))
    if criterion == "growth-ratio":
        growth = np.log(unexplained[: most + 1] / unexplained[1 : most + 2])
        return 1 + int(np.argmax(growth[:-1] / growth[1:]))
    harmonic, shorter = periods * series / (periods + series), min(periods, series)
    penalty = {
        "ic1": np.log(harmonic) / harmonic,
        "ic2": np.log(shorter) / harmonic,
        "ic3": np.log(shorter) / shorter,
    }[criterion]
    return int(np.argmin(np.log(unexplained[: most + 1]) + penalty * np.arange(most + 1)))


def checked_criterion(criterion: Criterion) -> Criterion:
    if criterion not in get_args(Criterion):
        raise ValueError(f"criterion must be one of {get_args(Criterion)}, not {criterion!r}")
    return criterion


def leading_eigenpairs(symmetric: Floats, count: int) -> tuple[Floats, Floats]:
    """The ``count`` largest eigenvalues, decreasing, and their unit eigenvectors as columns."""
    size = len(symmetric)
    # LAPACK's routine is called directly, since at this size SciPy's checks add a quarter to it.
    largest, vectors, *_, failure = lapack.dsyevr(
        np.asarray_chkfinite(symmetric), range="I", lower=1, il=size - count + 1, iu=size
    )
    if failure:
        raise np.linalg.LinAlgError(f"LAPACK found no eigenvalues (error {failure})")
    return largest[:count][::-1], vectors[:, ::-1]


def numerical_rank(decreasing: Floats, size: int) -> int:
    """How many eigenvalues of a cross-product of ``size`` terms stand above rounding error."""
    return int(np.sum(decreasing > decreasing[0] * size * np.finfo(np.float64).eps))


def column_signs(loadings: Floats) -> Floats:
    """(r,) of 1 or -1 that make each column's sum positive, or else its first clear entry."""
    sums, clear = loadings.sum(axis=0), 1e-8 * np.abs(loadings).max(axis=0)
    first = loadings[np.argmax(np.abs(loadings) > clear, axis=0), np.arange(loadings.shape[1])]
    return np.where(np.where(np.abs(sums) > clear, sums, first) < 0, -1.0, 1.0)


def _second_moments(values: Floats) -> Floats:
    """X'X / (NT) or XX' / (NT), whichever is smaller. They share their non-zero eigenvalues."""
    tall = values.T if values.shape[1] > values.shape[0] else values
    with np.errstate(over="ignore", invalid="ignore"):
        moments: Floats = tall.T @ tall / values.size
    if not np.isfinite(moments).all():
        raise PanelError("the panel has gaps, infinities or values too large to square")
    return moments
