"""The Monte Carlo design of Cheng, Liao and Schorfheide (2015), section 6.1."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats
from regimefactor.simulate.processes import autoregress

_DECAY = 0.9
"""Each factor's loadings have this share of the variance of the previous factor's."""


@dataclass(frozen=True, kw_only=True, eq=False)
class BreakSample:
    """T periods of N series, with r_a factors up to `date` and r_b after it."""

    values: Floats
    """(T, N), not standardised."""
    date: int
    """The position of the last period before the break."""
    factors: Floats
    """(T, r_b). Only the first r_a move the series before the break."""
    loadings_before: Floats
    """(N, r_a)."""
    loadings_after: Floats
    """(N, r_b)."""
    target: Floats
    """(T,): entry t is y[t + 1] of (6.4), the series that period t's factors forecast."""
    expected_target: Floats
    """(T,): the same without its shock."""


def simulate(
    n_series: int,
    n_periods: int,
    *,
    factors_before: int = 3,
    factors_after: int = 3,
    change: float = 0.0,
    break_share: float = 0.5,
    r_squared: ArrayLike = 0.5,
    r_squared_after: ArrayLike | None = None,
    factor_persistence: float = 0.5,
    noise_correlation: float = 0.2,
    seed: int | np.random.Generator = 0,
) -> BreakSample:
    """Draw from (6.1), (6.2) and (6.4). The defaults are experiment 1 without a break.

    With as many factors after as before, the loadings move the share `change` (w) of the way to
    an independent draw. With more factors after, all loadings are drawn afresh. `r_squared` is
    the factors' share of a series' variance, or a pool from which each series draws its share;
    `r_squared_after` replaces it for fresh loadings. `noise_correlation` holds both over time
    (alpha) and between neighbouring series (beta).
    """
    n_before = int(n_periods * break_share + 1e-9)  # 0.29 * 100 is just under 29
    if not 0 < n_before < n_periods:
        raise ValueError(f"break_share {break_share} leaves no period on one side of the break")
    if not 1 <= factors_before <= factors_after:
        raise ValueError("the design needs 1 <= factors_before <= factors_after")
    if change and factors_after > factors_before:
        raise ValueError("change applies only when the number of factors stays the same")
    if max(abs(factor_persistence), abs(noise_correlation)) >= 1:
        raise ValueError("factor_persistence and noise_correlation must lie inside (-1, 1)")
    rng = np.random.default_rng(seed)

    def loading_scales(pool: ArrayLike, n_factors: int) -> Floats:
        pool = np.asarray(pool, dtype=np.float64).ravel()
        if not ((pool >= 0) & (pool < 1)).all():
            raise ValueError("r_squared must be at least 0 and under 1")
        shares = rng.choice(pool, n_series)
        total = (1 - factor_persistence**2) / (1 - noise_correlation**2) * shares / (1 - shares)
        decay = _DECAY ** np.arange(n_factors)
        return np.asarray(np.sqrt(np.outer(total, decay / decay.sum())))

    # The forecast target's coefficients ride along as a last row, since they break alike.
    def draw_loadings(scales: Floats) -> Floats:
        padded = np.vstack([scales, np.ones(scales.shape[1])])
        return rng.normal(0.0, padded)

    scales = loading_scales(r_squared, factors_before)
    before = draw_loadings(scales)
    if factors_after == factors_before:
        after = (1 - change) * before + change * draw_loadings(scales)
    else:
        pool = r_squared if r_squared_after is None else r_squared_after
        after = draw_loadings(loading_scales(pool, factors_after))

    factors = autoregress(rng.standard_normal((n_periods, factors_after)), factor_persistence)
    common = np.vstack(
        [factors[:n_before, :factors_before] @ before.T, factors[n_before:] @ after.T]
    )
    across = autoregress(rng.standard_normal((n_series, n_periods)), noise_correlation)
    noise = autoregress(across.T * np.sqrt(1 - noise_correlation**2), noise_correlation)
    return BreakSample(
        values=common[:, :-1] + noise,
        date=n_before - 1,
        factors=factors,
        loadings_before=before[:-1],
        loadings_after=after[:-1],
        target=common[:, -1] + rng.standard_normal(n_periods),
        expected_target=common[:, -1],
    )
