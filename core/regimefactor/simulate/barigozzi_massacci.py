"""The Monte Carlo design of Barigozzi and Massacci (2022), section 6."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from regimefactor.arrays import Floats
from regimefactor.simulate.processes import (
    SwitchingSample,
    autoregress,
    common_component,
    markov_path,
)


def simulate(
    n_series: int,
    n_periods: int,
    *,
    n_factors: int = 1,
    factor_persistence: float = 0.0,
    noise_correlation: float = 0.0,
    noise_persistence: float = 0.0,
    noise_to_signal: float = 0.5,
    transition: ArrayLike = ((0.9, 0.1), (0.3, 0.7)),
    seed: int | np.random.Generator = 0,
) -> SwitchingSample:
    """Draw from (1) and (2), with ``n_factors`` in each of two regimes. Defaults are table 1's.

    Tables 2 and 4 set ``factor_persistence`` (rho_f) to 0.7, ``noise_correlation`` (tau) to 0.5
    and ``noise_persistence`` (the upper bound of each series' rho_i) to 0.5. The noise is scaled
    by one number, so that its sum of squares is ``noise_to_signal`` times the common component's.
    """
    if not 1 <= n_factors <= min(n_series, n_periods):
        raise ValueError(f"n_factors must be from 1 to the panel's shorter side, not {n_factors}")
    if np.shape(transition) != (2, 2):
        raise ValueError("the design has two regimes, so the transition matrix is 2 by 2")
    if not 0 <= noise_correlation <= 0.5 or not noise_to_signal >= 0:
        raise ValueError("noise_correlation must be from 0 to 0.5, and noise_to_signal at least 0")
    rng = np.random.default_rng(seed)
    states = markov_path(transition, n_periods, rng)

    loadings = rng.normal(1.0, 1.0, (2, n_series, n_factors))
    loadings = loadings @ np.linalg.eigh(loadings.mT @ loadings).eigenvectors
    factors = autoregress(rng.standard_normal((n_periods, n_factors)), factor_persistence)
    factors = factors @ np.linalg.inv(np.linalg.cholesky(factors.T @ factors / n_periods)).T
    common = common_component(states, factors, loadings)

    shocks = rng.standard_normal((n_periods, n_series))
    noise = autoregress(shocks, noise_persistence * rng.random(n_series))
    # The paper's "first diagonal" is the main one: counted otherwise, the matrices are indefinite.
    # With tau = 0 there is no band, not even 0 to the power 0.
    tau = noise_correlation
    bands = [tau, tau**2], [float(tau > 0), tau, tau**2]
    for regime, (least, band) in enumerate(zip((0.25, 0.75), bands, strict=True)):
        root = _covariance_root(rng.uniform(least, least + 1.0, n_series), band)
        noise[states == regime] = noise[states == regime] @ root.T
    noise *= np.sqrt(noise_to_signal * np.sum(common**2) / np.sum(noise**2))
    return SwitchingSample(
        values=common + noise, states=states, factors=factors, loadings=loadings, common=common
    )


def _covariance_root(diagonal: Floats, band: list[float]) -> Floats:
    """(N, N): the Cholesky factor of a diagonal plus a banded Toeplitz matrix."""
    first_row = np.concatenate([band, np.zeros(len(diagonal))])[: len(diagonal)]
    return np.asarray(np.linalg.cholesky(np.diag(diagonal) + linalg.toeplitz(first_row)), float)
