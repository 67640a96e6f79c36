"""A Markov chain on its own: validity, the long run and forecasts."""

import numpy as np
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats


def _is_distribution(row: list[float]) -> bool:
    return abs(sum(row) - 1.0) < 1e-8 and min(row) >= 0.0


def checked_transition(transition: ArrayLike) -> Floats:
    """A writable square matrix whose rows are distributions, or a ValueError."""
    matrix = np.array(transition, dtype=np.float64, order="C")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"the transition matrix must be square, not of shape {matrix.shape}")
    if not all(_is_distribution(row) for row in matrix.tolist()):
        raise ValueError("each row of the transition matrix must be non-negative and sum to one")
    return matrix


def checked_inputs(
    start: ArrayLike, transition: ArrayLike, log_density: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """The three inputs in the one memory layout that the compiled loops are built for."""
    matrix = checked_transition(transition)
    first = np.array(start, dtype=np.float64)
    table = np.array(log_density, dtype=np.float64, order="C")
    if first.shape != (len(matrix),) or not _is_distribution(first.tolist()):
        raise ValueError(f"the start must be a distribution over {len(matrix)} states")
    if table.ndim != 2 or table.shape[1] != len(matrix) or not table.size:
        raise ValueError(f"log-densities must have shape (T, {len(matrix)}), not {table.shape}")
    if not table.max() < np.inf:
        period = np.argwhere(~(table < np.inf))[0, 0]
        raise ValueError(f"the log-density of period {period} is NaN or infinite")
    return first, matrix, table


def stationary(transition: ArrayLike) -> Floats:
    """The long-run distribution; of several, the one of least norm."""
    matrix = checked_transition(transition)
    n = len(matrix)
    system = np.vstack([matrix.T - np.eye(n), np.ones(n)])
    solution: Floats = np.linalg.lstsq(system, np.eye(n + 1)[-1], rcond=None)[0].clip(min=0.0)
    return solution / float(solution.sum())


def forecast(current: ArrayLike, transition: ArrayLike, horizon: int) -> Floats:
    """(horizon, J): the state's distribution 1 to ``horizon`` periods after ``current``."""
    if horizon < 1:
        raise ValueError(f"the horizon must be at least 1, not {horizon}")
    matrix = checked_transition(transition)
    state = np.asarray(current, dtype=np.float64)
    path = np.empty((horizon, len(matrix)))
    for step in range(horizon):
        state = path[step] = state @ matrix
    return path
