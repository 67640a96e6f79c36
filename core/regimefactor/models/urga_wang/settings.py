"""The estimator's settings, checked once."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats
from regimefactor.markov.chain import checked_inputs, checked_transition
from regimefactor.models.arguments import finite

Noise = float | Literal["common", "per-series"]
Algorithm = Literal["smoothed", "unsmoothed"]


@dataclass(frozen=True)
class Settings:
    """How to run EM, whatever the numbers of regimes and factors. None means estimated."""

    noise_variance: Noise
    algorithm: Algorithm
    transition: Floats | None
    start: Floats | None
    n_starts: int
    max_iter: int
    tol: float
    seed: int


def checked_noise(value: Noise | None) -> Noise:
    if value is None:
        return "common"
    if isinstance(value, str) and value in ("common", "per-series"):
        return value
    if isinstance(value, str) or not finite("noise_variance", value):
        raise ValueError(
            f'noise_variance must be a positive number, "common" or "per-series", not {value!r}'
        )
    return float(value)


def checked_chain(
    transition: ArrayLike | None,
    start: ArrayLike | None,
    algorithm: Algorithm,
    n_regimes: int | None,
) -> tuple[Floats | None, Floats | None]:
    """The fixed transition matrix and start, each None if it is to be estimated."""
    if algorithm not in ("smoothed", "unsmoothed"):
        raise ValueError(f'algorithm must be "smoothed" or "unsmoothed", not {algorithm!r}')
    if transition is None and start is None:
        return None, None
    if n_regimes is None:
        raise ValueError('a fixed transition or start needs a number for n_regimes, not "auto"')
    if algorithm == "unsmoothed" and transition is not None:
        raise ValueError("the unsmoothed algorithm has no transition; fix its shares with start")
    matrix = np.eye(n_regimes) if transition is None else checked_transition(transition)
    if len(matrix) != n_regimes:
        raise ValueError(f"the transition has {len(matrix)} regimes, but n_regimes is {n_regimes}")
    uniform = np.full(n_regimes, 1.0 / n_regimes)
    first = checked_inputs(uniform if start is None else start, matrix, uniform[None])[0]
    if algorithm == "unsmoothed":
        return np.tile(first, (n_regimes, 1)), first
    return None if transition is None else matrix, first
