"""Where EM begins. A start is a (T, J) table of regime probabilities for a first M-step."""

from collections.abc import Callable

import numpy as np

from regimefactor import markov
from regimefactor.arrays import Floats
from regimefactor.models.barigozzi_massacci.em import SwitchingRegression
from regimefactor.models.starting import by_rank

_DOUBT = 0.1
"""The weight that a guessed state shares among all regimes, so no move starts out impossible."""


def softened(indicators: Floats) -> Floats:
    """A start from (T, J) indicators of guessed states."""
    return (1 - _DOUBT) * indicators + _DOUBT / len(indicators.T)


def at_random(n_periods: int, n_regimes: int, rng: np.random.Generator) -> Floats:
    """Spells of ten periods on average, each in a random regime."""
    spell = np.cumsum(rng.random(n_periods) < 0.1)
    return softened(np.eye(n_regimes)[rng.integers(n_regimes, size=n_periods + 1)[spell]])


def _paper(regression: SwitchingRegression, n_regimes: int) -> Floats:
    """Section 3.4. Regimes that are alike learn nothing from the data, so its first E-step
    returns the chain's own forecast from regime 0. The paper leaves omega open: 0.4 and 0.2."""
    staying = np.linspace(0.9, 0.7, n_regimes)[:, None]
    identity = np.eye(n_regimes)
    transition = staying * identity + (1 - staying) * (1 - identity) / (n_regimes - 1)
    return markov.forecast(identity[0], transition, len(regression.factors))


def _volatility(regression: SwitchingRegression, n_regimes: int) -> Floats:
    """Periods ranked by the size of their residuals: for regimes that differ in variance."""
    return softened(by_rank(regression.squares @ (1 / regression.linear_variances), n_regimes))


def _direction(regression: SwitchingRegression, n_regimes: int) -> Floats:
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


NAMED: dict[str, Callable[[SwitchingRegression, int], Floats]] = {
    "paper": _paper,
    "volatility": _volatility,
    "direction": _direction,
}
