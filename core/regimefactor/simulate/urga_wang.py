"""The designs of Urga and Wang (2023), section 5.1."""

import numpy as np

from regimefactor.arrays import Ints
from regimefactor.simulate.processes import (
    SwitchingSample,
    autoregress,
    common_component,
    markov_path,
)

TRANSITION = ((0.95, 0.05), (0.28, 0.72))
"""Calibrated to the US business cycle, in quarters."""

# NBER's peaks and troughs as (year, quarter). A recession runs from the quarter after the peak.
_CYCLES = (
    ((1945, 1), (1945, 4)),
    ((1948, 4), (1949, 4)),
    ((1953, 2), (1954, 2)),
    ((1957, 3), (1958, 2)),
    ((1960, 2), (1961, 1)),
    ((1969, 4), (1970, 4)),
    ((1973, 4), (1975, 1)),
    ((1980, 1), (1980, 3)),
    ((1981, 3), (1982, 4)),
    ((1990, 3), (1991, 1)),
    ((2001, 1), (2001, 4)),
    ((2007, 4), (2009, 2)),
    ((2019, 4), (2020, 2)),
)


def simulate(
    *,
    design: int = 1,
    pattern: int | Ints = 4,
    n_series: int = 100,
    n_periods: int = 300,
    factor_persistence: float = 0.0,
    noise_persistence: float = 0.0,
    cross_correlation: float = 0.0,
    seed: int = 0,
) -> SwitchingSample:
    """One draw with two regimes. The last three settings are the paper's rho, zeta and xi.

    ``design`` is its DGP: 1, two factors that both switch; 2, only the second switches; 3, one
    factor; 4, as 2 with the second factor uniform on (0.5, 1.5).

    ``pattern`` gives the states: 1, US quarters from 1945Q2 to 2020Q1; 2, a break half way;
    3, the middle third differs; 4, a Markov chain; or (T,) states of 0 and 1.
    """
    if design not in (1, 2, 3, 4):
        raise ValueError(f"the design must be 1, 2, 3 or 4, not {design!r}")
    if n_series < 1 or n_periods < 1:
        raise ValueError(f"a panel cannot have {n_periods} periods and {n_series} series")
    rng = np.random.default_rng(seed)
    states = _states(pattern, n_periods, rng)
    n_factors = 1 if design == 3 else 2
    factors = autoregress(rng.normal(size=(n_periods, n_factors)), factor_persistence)
    if design == 4:
        factors = np.column_stack([rng.normal(size=n_periods), rng.uniform(0.5, 1.5, n_periods)])

    # An AR(1) across the series has the correlations xi^|i - k|.
    shocks = autoregress(rng.normal(size=(n_series, n_periods)), cross_correlation).T
    noise = autoregress(shocks * np.sqrt(1 - cross_correlation**2), noise_persistence)

    variance = n_factors * (1 - factor_persistence**2) / (1 - noise_persistence**2)
    loadings = np.sqrt(variance) * rng.normal(size=(2, n_series, n_factors))
    if design in (2, 4):
        loadings[1, :, 0] = loadings[0, :, 0]
    common = common_component(states, factors, loadings)
    return SwitchingSample(
        values=common + noise, states=states, factors=factors, loadings=loadings, common=common
    )


def _states(pattern: int | Ints, n_periods: int, rng: np.random.Generator) -> Ints:
    if isinstance(pattern, np.ndarray):
        if pattern.shape != (n_periods,) or not np.isin(pattern, (0, 1)).all():
            raise ValueError(f"the states must be {n_periods} zeros and ones")
        return pattern.astype(np.int64)
    period = np.arange(n_periods)
    if pattern == 1:
        if n_periods != 300:
            raise ValueError(f"pattern 1 has 300 quarters, not {n_periods}")
        bounds = [4 * (year - 1945) + quarter - 2 for cycle in _CYCLES for year, quarter in cycle]
        return np.searchsorted(bounds, period) % 2
    if pattern == 2:
        return 2 * period // n_periods
    if pattern == 3:
        return 3 * period // n_periods % 2
    if pattern == 4:
        return markov_path(TRANSITION, n_periods, rng)
    raise ValueError(f"the pattern must be 1, 2, 3 or 4, not {pattern!r}")
