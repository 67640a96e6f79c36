"""The Monte Carlo designs of Liu and Chen (2016), section 5."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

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
    weakness: Sequence[float] = (0.0, 0.0),
    factor_persistence: Sequence[float] = (0.9,),
    noise_correlation: float = 0.95,
    transition: ArrayLike | None = None,
    seed: int | np.random.Generator = 0,
) -> SwitchingSample:
    """Draw from (2.2) with zero means. The defaults are model 1 of section 5.1.

    ``weakness`` has each regime's delta, from 0 (strong) to 1: models 2 and 3 are (0, 1) and
    (1, 1). ``factor_persistence`` has each factor's AR(1) coefficient. Section 5.3 sets it to
    (0.6, -0.5, 0.8) and ``noise_correlation``, which holds between every two series, to 0.2.
    Without a ``transition`` matrix, all moves are equally likely.
    """
    n_regimes, n_factors = len(weakness), len(factor_persistence)
    if min(n_series, n_periods, n_regimes, n_factors) < 1:
        raise ValueError("the design needs at least one series, period, regime and factor")
    if not 0 <= noise_correlation <= 1:
        raise ValueError(f"noise_correlation must be from 0 to 1, not {noise_correlation}")
    if transition is None:
        transition = np.full((n_regimes, n_regimes), 1 / n_regimes)
    if np.shape(transition) != (n_regimes, n_regimes):
        raise ValueError(f"{n_regimes} regimes need a {n_regimes} by {n_regimes} transition matrix")
    rng = np.random.default_rng(seed)
    states = markov_path(transition, n_periods, rng)
    bounds = float(n_series) ** (-np.asarray(weakness, dtype=np.float64) / 2)
    loadings = bounds[:, None, None] * rng.uniform(-1.0, 1.0, (n_regimes, n_series, n_factors))
    factors = autoregress(rng.normal(0.0, 2.0, (n_periods, n_factors)), factor_persistence)
    common = common_component(states, factors, loadings)
    shared = np.sqrt(noise_correlation) * rng.standard_normal((n_periods, 1))
    noise = shared + np.sqrt(1 - noise_correlation) * rng.standard_normal((n_periods, n_series))
    return SwitchingSample(
        values=common + noise, states=states, factors=factors, loadings=loadings, common=common
    )
