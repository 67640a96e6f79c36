"""The starting states of section 3.4: each period goes to the nearest of J subspaces."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from regimefactor.arrays import Floats, Ints
from regimefactor.panel.components import principal_components

_MOST_ENUMERATED = 2000
_RESTARTS = 10


def partition_states(values: Floats, n_regimes: int, size: int, rng: np.random.Generator) -> Ints:
    """(T,) states, from subspaces that each hold ``size`` of the first principal directions."""
    components = principal_components(values - values.mean(axis=0), n_regimes * size)
    squared_scores = np.square(components.factors) * components.eigenvalues
    groups = best_partition(squared_scores, n_regimes, rng)
    states: Ints = squared_scores[:, groups].sum(axis=2).argmax(axis=1)
    return states


def best_partition(squared_scores: Floats, n_groups: int, rng: np.random.Generator) -> Ints:
    """(J, size): the columns of each group, chosen to maximise W of (3.13).

    All partitions are tried while they are few. Beyond that, columns are swapped between groups
    for as long as W rises, from several random partitions.
    """
    count = squared_scores.shape[1]
    size = count // n_groups
    orderings = math.factorial(size) ** n_groups * math.factorial(n_groups)
    if math.factorial(count) // orderings <= _MOST_ENUMERATED:
        candidates = [np.array(groups) for groups in _partitions(tuple(range(count)), size)]
    else:
        shuffled = (rng.permutation(count).reshape(n_groups, size) for _ in range(_RESTARTS))
        candidates = [_climb(squared_scores, groups) for groups in shuffled]
    return max(candidates, key=lambda groups: _closeness(squared_scores, groups))


def _closeness(squared_scores: Floats, groups: Ints) -> float:
    return float(squared_scores[:, groups].sum(axis=2).max(axis=1).sum())


def _partitions(columns: tuple[int, ...], size: int) -> Iterator[list[tuple[int, ...]]]:
    """Every split into groups of ``size``, once: the lowest column left opens the next group."""
    if not columns:
        yield []
        return
    for companions in itertools.combinations(columns[1:], size - 1):
        left = tuple(column for column in columns[1:] if column not in companions)
        for later in _partitions(left, size):
            yield [(columns[0], *companions), *later]


def _climb(squared_scores: Floats, groups: Ints) -> Ints:
    size, best, rising = groups.shape[1], _closeness(squared_scores, groups), True
    while rising:
        rising = False
        for one, other in itertools.combinations(range(groups.size), 2):
            if one // size != other // size:
                swapped = groups.copy()
                swapped.flat[[one, other]] = groups.flat[[other, one]]
                if (closeness := _closeness(squared_scores, swapped)) > best:
                    groups, best, rising = swapped, closeness, True
    return groups
