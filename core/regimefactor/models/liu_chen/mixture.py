"""A second start, not in the paper: a Gaussian mixture on the leading principal components.

Section 3.4 cuts every regime in half when the principal directions lie between the loading
spaces, and it cannot see a difference in means. The Viterbi iteration seldom recovers, because a
full noise covariance adapts to whatever periods it is given. Soft assignments in a few
dimensions have neither weakness.
"""

import numpy as np

from regimefactor.arrays import Floats, Ints
from regimefactor.models.starting import by_rank
from regimefactor.panel.components import principal_components

_LONGEST = 4.0
"""Periods are shortened to this many median lengths, so that an outlier claims no cluster."""
_RIDGE = 1e-4
_ROUNDS = 40
_TOL = 1e-4


def _shortened(values: Floats) -> Floats:
    """(T, N) values less their medians, with the longest rows scaled down."""
    centred = values - np.median(values, axis=0)
    lengths = np.linalg.norm(centred, axis=1, keepdims=True)
    limit = _LONGEST * np.median(lengths[lengths > 0])
    result: Floats = centred * (limit / np.maximum(lengths, limit))
    return result


def mixture_states(values: Floats, n_regimes: int, n_components: int) -> Ints:
    """(T,) clusters in two or more components: the best fit from three first guesses."""
    scores = principal_components(_shortened(values), n_components).factors
    first, second = scores[:, 0], scores[:, 1]
    # Regimes may lie apart along the first axis, on either axis, or on either diagonal.
    rankings = (first, first**2 - second**2, first * second)
    fits = [_fit(scores, by_rank(key, n_regimes)) for key in rankings]
    states: Ints = max(fits, key=lambda fit: fit[0])[1].argmax(axis=1)
    return states


def _fit(scores: Floats, weights: Floats) -> tuple[float, Floats]:
    """EM from (T, J) weights. Returns the mean log-likelihood, up to a constant, and new ones."""
    fit, ridge, weights = -np.inf, _RIDGE * np.eye(scores.shape[1]), weights.T
    for _ in range(_ROUNDS):
        sizes = weights.sum(axis=1, keepdims=True) + _RIDGE
        deviations = scores.T - (weights @ scores / sizes)[:, :, None]
        covariances = (deviations * weights[:, None]) @ deviations.mT / sizes[:, None] + ridge
        distances = (np.linalg.inv(covariances) @ deviations * deviations).sum(axis=1)
        joint = np.log(sizes) - (distances + np.linalg.slogdet(covariances).logabsdet[:, None]) / 2
        top = joint.max(axis=0)
        weights = np.exp(joint - top)
        totals = weights.sum(axis=0)
        weights /= totals
        previous, fit = fit, float(np.mean(top + np.log(totals)))
        if fit - previous < _TOL:
            break
    return fit, weights.T
