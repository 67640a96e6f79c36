"""The forward filter and the backward smoother.

The filter carries logarithms beside probabilities. Sums use the probabilities until one becomes
too small to trust, and the logarithms from there, so no state is lost to underflow and no
probability is floored, even when the transition matrix has zeros.

An array's ``ndim`` is known to the compiler. One loop therefore serves constant and varying
transitions, and the choice between them costs nothing as it runs.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats, compiled
from regimefactor.markov.chain import checked_inputs

_TINY = 1e-280


@dataclass(frozen=True)
class Filtered:
    """Tables are (T, J)."""

    filtered: Floats
    """P(state_t | x_1..x_t)."""
    loglikelihood: float
    """log p(x_1..x_T)."""
    log_filtered: Floats
    """The logarithm of ``filtered``, exact where the probability rounds to 0 or 1."""
    log_predicted: Floats
    """log P(state_t | x_1..x_{t-1})."""


@dataclass(frozen=True)
class Smoothed(Filtered):
    smoothed: Floats
    """P(state_t | x_1..x_T)."""
    transition_counts: Floats
    """(J, J): the sum over t of P(state_t = i, state_{t+1} = j | x_1..x_T)."""


def filter_states(start: ArrayLike, transition: ArrayLike, log_density: ArrayLike) -> Filtered:
    """Each period's state, given the data up to that period.

    ``transition`` is (J, J), or (T, J, J) with the move into period t at ``transition[t]``.
    """
    return _filter(*checked_inputs(start, transition, log_density))


def smooth_states(start: ArrayLike, transition: ArrayLike, log_density: ArrayLike) -> Smoothed:
    """Each period's state given all the data, along with the filter's output.

    ``transition`` is (J, J), or (T, J, J) with the move into period t at ``transition[t]``.
    """
    first, matrix, table = checked_inputs(start, transition, log_density)
    forward = _filter(first, matrix, table)
    smoothed, counts = np.zeros(table.shape), np.zeros(matrix.shape[-2:])
    smoothed[-1] = forward.filtered[-1]
    logs = forward.log_filtered, forward.log_predicted
    _backward(matrix, forward.filtered, *logs, smoothed, counts)
    return Smoothed(forward.filtered, forward.loglikelihood, *logs, smoothed, counts)


def _filter(start: Floats, transition: Floats, log_density: Floats) -> Filtered:
    filtered, log_filtered, log_predicted = (np.empty(log_density.shape) for _ in range(3))
    loglikelihood, impossible = _forward(
        start, transition, log_density, filtered, log_filtered, log_predicted
    )
    if impossible >= 0:
        raise ValueError(f"period {impossible} has zero density in every state the chain can reach")
    return Filtered(filtered, loglikelihood, log_filtered, log_predicted)


@compiled
def _log_sum_into(state: int, log_previous: Floats, transition: Floats) -> float:
    """log sum_i exp(log_previous[i]) * transition[i, state]."""
    total = -math.inf
    for i in range(len(log_previous)):
        term = log_previous[i] + math.log(transition[i, state])
        if term > -math.inf:
            total = max(total, term) + math.log1p(math.exp(-abs(total - term)))
    return total


@compiled
def _forward(
    start: Floats,
    transition: Floats,
    log_density: Floats,
    filtered: Floats,
    log_filtered: Floats,
    log_predicted: Floats,
) -> tuple[float, int]:
    """Fill the last three tables. Returns the log-likelihood and the impossible period, or -1."""
    periods, states = log_density.shape
    loglikelihood = 0.0
    for t in range(periods):
        matrix = transition if transition.ndim == 2 else transition[t]
        top = -math.inf
        for j in range(states):
            predicted = start[j]
            if t > 0:
                predicted = 0.0
                for i in range(states):
                    predicted += filtered[t - 1, i] * matrix[i, j]
            if t == 0 or predicted > _TINY:
                log_predicted[t, j] = math.log(predicted)
            else:
                log_predicted[t, j] = _log_sum_into(j, log_filtered[t - 1], matrix)
            log_filtered[t, j] = log_predicted[t, j] + log_density[t, j]
            top = max(top, log_filtered[t, j])
        if top == -math.inf:
            return top, t
        total = 0.0
        for j in range(states):
            log_filtered[t, j] -= top
            filtered[t, j] = 1.0 if log_filtered[t, j] == 0.0 else math.exp(log_filtered[t, j])
            total += filtered[t, j]
        log_total = math.log(total)
        for j in range(states):
            filtered[t, j] /= total
            log_filtered[t, j] -= log_total
        loglikelihood += top + log_total
    return loglikelihood, -1


@compiled
def _backward(
    transition: Floats,
    filtered: Floats,
    log_filtered: Floats,
    log_predicted: Floats,
    smoothed: Floats,
    counts: Floats,
) -> None:
    """Fill ``smoothed`` backwards from its last row, and add up ``counts``."""
    periods, states = filtered.shape
    for t in range(periods - 2, -1, -1):
        matrix = transition if transition.ndim == 2 else transition[t + 1]
        total = 0.0
        for j in range(states):
            if smoothed[t + 1, j] == 0.0:
                continue
            predicted = 0.0
            for i in range(states):
                predicted += filtered[t, i] * matrix[i, j]
            for i in range(states):
                # P(state_t = i | state_{t+1} = j, x_1..x_t), which never exceeds one.
                if predicted > _TINY:
                    before = filtered[t, i] * matrix[i, j] / predicted
                else:
                    log_joint = log_filtered[t, i] + math.log(matrix[i, j])
                    before = math.exp(log_joint - log_predicted[t + 1, j])
                pair = before * smoothed[t + 1, j]
                smoothed[t, i] += pair
                counts[i, j] += pair
                total += pair
        for i in range(states):
            smoothed[t, i] /= total
