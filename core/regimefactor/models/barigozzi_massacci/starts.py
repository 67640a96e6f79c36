"""Where EM begins: what the first M-step takes in place of an E-step's output."""

from typing import NamedTuple

import numpy as np

from regimefactor import markov
from regimefactor.arrays import Floats
from regimefactor.models.barigozzi_massacci.em import SwitchingRegression
from regimefactor.models.starting import by_rank

NAMES = ("paper", "volatility", "direction")
_DOUBT = 0.1
"""The weight that a guessed state shares among all regimes, so no move starts out impossible."""


class Start(NamedTuple):
    weights: Floats
    """(T, J): regime probabilities."""
    transition_counts: Floats
    """(J, J). Only the proportions within a row matter."""


def softened(indicators: Floats) -> Start:
    """A start from (T, J) indicators of guessed states."""
    weights = (1 - _DOUBT) * indicators + _DOUBT / len(indicators.T)
    return Start(weights, weights[:-1].T @ weights[1:])


def at_random(n_periods: int, n_regimes: int, rng: np.random.Generator) -> Start:
    """Spells of ten periods on average, each in a random regime."""
    spell = np.cumsum(rng.random(n_periods) < 0.1)
    return softened(np.eye(n_regimes)[rng.integers(n_regimes, size=n_periods + 1)[spell]])


def named(
    name: str, regression: SwitchingRegression, n_regimes: int, omega: tuple[float, float]
) -> Start:
    """One of NAMES."""
    if name == "paper":
        return _paper(len(regression.factors), n_regimes, omega)
    return {"volatility": _volatility, "direction": _direction}[name](regression, n_regimes)


def _paper(n_periods: int, n_regimes: int, omega: tuple[float, float]) -> Start:
    """Section 3.4. Regimes that are alike learn nothing from the data, so its first E-step
    returns the chain's own forecast from regime 0."""
    staying = 0.5 + np.linspace(*omega, n_regimes)[:, None]
    identity = np.eye(n_regimes)
    transition = staying * identity + (1 - staying) * (1 - identity) / (n_regimes - 1)
    return Start(markov.forecast(identity[0], transition, n_periods), transition)


def _volatility(regression: SwitchingRegression, n_regimes: int) -> Start:
    """Periods ranked by the size of their residuals: for regimes that differ in variance."""
    return softened(by_rank(regression.squares @ (1 / regression.linear_variances), n_regimes))


def _direction(regression: SwitchingRegression, n_regimes: int) -> Start:
    """Periods ranked by where their factors point: by (8), each regime has its own subspace."""
    factors = regression.factors
    if factors.shape[1] == 1:
        return softened(by_rank(np.abs(factors[:, 0]), n_regimes))
    lengths = np.linalg.norm(factors, axis=1, keepdims=True)
    unit = np.divide(factors, lengths, out=np.zeros_like(factors), where=lengths > 0)
    # Products of coordinates are the same for g and -g, which lie in the same subspace.
    products = (unit[:, :, None] * unit[:, None, :]).reshape(len(unit), -1)
    widest = np.linalg.svd(products - products.mean(axis=0), full_matrices=False).U[:, 0]
    return softened(by_rank(widest * np.sign(widest[np.abs(widest).argmax()]), n_regimes))
