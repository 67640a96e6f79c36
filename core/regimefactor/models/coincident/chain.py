"""The hidden states: expansion first, then a recession of each of D depths."""

from dataclasses import dataclass

import numpy as np

from regimefactor.arrays import Floats


@dataclass(frozen=True)
class DepthChain:
    depths: Floats
    """(D,): the index's mean in each kind of recession. In expansion it is zero."""
    exit: float
    keep_depth: float
    start_expansion: float

    def start(self) -> Floats:
        """(1 + D,)."""
        start = np.full(1 + len(self.depths), (1 - self.start_expansion) / len(self.depths))
        start[0] = self.start_expansion
        return start

    def transitions(self, entry: Floats, exit: Floats | None = None) -> Floats:
        """(T, 1 + D, 1 + D): the move into each period, from its (T,) chances of entry and exit."""
        count = len(self.depths)
        exit = np.full(len(entry), self.exit) if exit is None else exit
        within = self.keep_depth * np.eye(count) + (1 - self.keep_depth) / count
        matrices = np.empty((len(entry), 1 + count, 1 + count))
        matrices[:, 0, 0] = 1 - entry
        matrices[:, 0, 1:] = (entry / count)[:, None]
        matrices[:, 1:, 0] = exit[:, None]
        matrices[:, 1:, 1:] = (1 - exit)[:, None, None] * within
        return matrices

    def log_ratios(self, index: Floats, precision: Floats) -> Floats:
        """(T, 1 + D): each state's log-density less expansion's; zeros where there is no index.

        The square of the index cancels, and with it the digits that a large one would cost.
        """
        means = np.append(0.0, self.depths)
        known = np.where(precision > 0, index, 0.0)
        ratios: Floats = (means[:, None] * (known - means[:, None] / 2) * precision).T
        return ratios


def expansion_log_density(index: Floats, precision: Floats) -> Floats:
    """(T,): log N(z; 0, 1 / precision), and zero where there is no index."""
    density, seen = np.zeros(len(index)), precision > 0
    root = np.sqrt(precision[seen])
    density[seen] = np.log(root / np.sqrt(2 * np.pi)) - 0.5 * np.square(index[seen] * root)
    return density


def by_regime(states: Floats) -> Floats:
    """(T, 2) probabilities of expansion and recession, from (T, 1 + D) of the states."""
    recession = states[:, 1:] @ np.ones(states.shape[1] - 1)
    # A rounded sum may exceed one. Its share of the total cannot.
    regimes: Floats = (np.array([states[:, 0], recession]) / (states[:, 0] + recession)).T
    return regimes


def log_odds(log_states: Floats) -> Floats:
    """(T,): of recession, from the (T, 1 + D) logarithms of the states' probabilities."""
    recession = np.ascontiguousarray(log_states[:, 1:].T)
    top = recession.max(axis=0)
    odds: Floats = top - log_states[:, 0] + np.log(np.exp(recession - top).sum(axis=0))
    return odds
