"""The forward filter and the backward smoother.

The filter carries logarithms beside probabilities. Sums use the probabilities until one becomes
too small to trust, and the logarithms from there, so no state is lost to underflow and no
probability is floored, even when the transition matrix has zeros.

The loops take a stack of transition matrices: one for each period, or a single one for all. They
are then compiled once, and a first start waits for that.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats, compiled
from regimefactor.markov.chain import checked_inputs

_TINY = 1e-100
"""A prediction above this is far above all that underflow can have taken from its terms."""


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
    _backward(_stacked(matrix), forward.filtered, *logs, smoothed, counts)
    return Smoothed(forward.filtered, forward.loglikelihood, *logs, smoothed, counts)


def _stacked(transition: Floats) -> Floats:
    return transition if transition.ndim == 3 else transition[None]


def _filter(start: Floats, transition: Floats, log_density: Floats) -> Filtered:
    filtered, log_filtered, log_predicted = (np.empty(log_density.shape) for _ in range(3))
    loglikelihood, impossible = _forward(
        start, _stacked(transition), log_density, filtered, log_filtered, log_predicted
    )
    if impossible >= 0:
        raise ValueError(f"period {impossible} has zero density in every state the chain can reach")
    return Filtered(filtered, loglikelihood, log_filtered, log_predicted)


@compiled
def _forward(
    start: Floats,
    transitions: Floats,
    log_density: Floats,
    filtered: Floats,
    log_filtered: Floats,
    log_predicted: Floats,
) -> tuple[float, int]:
    """Fill the last three tables. Returns the log-likelihood and the impossible period, or -1."""
    periods, states = log_density.shape
    loglikelihood = 0.0
    for t in range(periods):
        move, top = t if transitions.shape[0] > 1 else 0, -math.inf
        # Until it is scaled, a state's weight is filtered * exp(log_filtered).
        for j in range(states):
            predicted = 0.0
            for i in range(states if t else 0):
                predicted += filtered[t - 1, i] * transitions[move, i, j]
            if predicted > _TINY:
                log_predicted[t, j], exponent = math.log(predicted), log_density[t, j]
            else:
                log_sum = -math.inf if t else math.log(start[j])
                for i in range(states if t else 0):
                    term = log_filtered[t - 1, i] + math.log(transitions[move, i, j])
                    log_sum = np.logaddexp(log_sum, term)
                log_predicted[t, j], exponent, predicted = log_sum, log_sum + log_density[t, j], 1.0
            filtered[t, j], log_filtered[t, j] = predicted, exponent
            top = exponent if exponent > top else top
        if top == -math.inf:
            return top, t
        total = 0.0
        for j in range(states):
            if log_filtered[t, j] < top:
                filtered[t, j] *= math.exp(log_filtered[t, j] - top)
            total += filtered[t, j]
        log_total = math.log(total)
        for j in range(states):
            filtered[t, j] /= total
            log_filtered[t, j] = log_density[t, j] - top + log_predicted[t, j] - log_total
        loglikelihood += top + log_total
    return loglikelihood, -1


@compiled
def _backward(
    transitions: Floats,
    filtered: Floats,
    log_filtered: Floats,
    log_predicted: Floats,
    smoothed: Floats,
    counts: Floats,
) -> None:
    """Fill ``smoothed`` backwards from its last row, and add up ``counts``."""
    periods, states = filtered.shape
    for t in range(periods - 2, -1, -1):
        move, total = t + 1 if transitions.shape[0] > 1 else 0, 0.0
        for j in range(states):
            if smoothed[t + 1, j] == 0.0:
                continue
            predicted = 0.0
            for i in range(states):
                predicted += filtered[t, i] * transitions[move, i, j]
            for i in range(states):
                # P(state_t = i | state_{t+1} = j, x_1..x_t), which never exceeds one.
                if predicted > _TINY:
                    before = filtered[t, i] * transitions[move, i, j] / predicted
                else:
                    log_joint = log_filtered[t, i] + math.log(transitions[move, i, j])
                    before = math.exp(log_joint - log_predicted[t + 1, j])
                pair = before * smoothed[t + 1, j]
                smoothed[t, i] += pair
                counts[i, j] += pair
                total += pair
        for i in range(states):
            smoothed[t, i] /= total
