"""The random processes that the switching designs are built from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats, Ints, compiled
from regimefactor.markov.chain import checked_transition, stationary


@dataclass(frozen=True, kw_only=True, eq=False)
class SwitchingSample:
    """T periods of N series, with r factors whose loadings follow one of J regimes."""

    values: Floats
    """(T, N): the common component plus noise."""
    states: Ints
    """(T,), numbered from 0."""
    factors: Floats
    """(T, r)."""
    loadings: Floats
    """(J, N, r)."""
    common: Floats
    """(T, N)."""


def markov_path(transition: ArrayLike, n_periods: int, rng: np.random.Generator) -> Ints:
    """(T,) states, the first drawn from the long-run distribution."""
    matrix = checked_transition(transition)
    draws = rng.random(n_periods)
    thresholds = np.vstack([matrix, stationary(matrix)]).cumsum(axis=1)[:, :-1]
    successors = (draws[:, None, None] >= thresholds).sum(axis=2).tolist()
    path, state = [], len(matrix)
    for successor in successors:
        state = successor[state]
        path.append(state)
    return np.array(path, dtype=np.int64)


def autoregress(shocks: Floats, persistence: ArrayLike) -> Floats:
    """A stationary AR(1) down each column, with one coefficient for all or one for each."""
    coefficients = np.broadcast_to(np.asarray(persistence, dtype=np.float64), shocks.shape[1:])
    if not (np.abs(coefficients) < 1).all():
        raise ValueError("an autoregressive coefficient must lie inside (-1, 1)")
    paths = shocks.copy()
    paths[0] /= np.sqrt(1 - coefficients**2)
    _recur(paths, np.array(coefficients))
    return paths


@compiled
def _recur(paths: Floats, coefficients: Floats) -> None:
    for t in range(1, len(paths)):
        for i in range(len(coefficients)):
            paths[t, i] += coefficients[i] * paths[t - 1, i]


def common_component(states: Ints, factors: Floats, loadings: Floats) -> Floats:
    """(T, N): each period's (r,) factors through its regime's (N, r) loadings."""
    common: Floats = np.einsum("tnr,tr->tn", loadings[states], factors)
    return common
