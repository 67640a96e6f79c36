"""Algorithm 1: the two-step adaptive group LASSO, for C pairs of tuning constants at once.

One candidate date is the known-date case of section 4.2; several are that of section 4.4.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regimefactor.arrays import Bools, Floats, Ints
from regimefactor.breaks import group_lasso
from regimefactor.breaks.splits import Side, Splits

_LEAST_STRENGTH = 1e-100
"""Keeps a weight finite when the two sides' loadings agree to the last bit."""


class Model(NamedTuple):
    """The triplet (3.5)."""

    has_break: bool
    factors_before: int
    factors_after: int


@dataclass(frozen=True)
class Selection:
    """One step's outcome, for C pairs of constants, D dates and k potential factors."""

    penalties: Floats
    """(C, 2, k): on the loadings and on the changes, as `group_lasso` takes them."""
    changed: Bools
    """(C, D): whether any change is left, (3.7)."""
    factors_before: Ints
    """(C, D): (3.8)."""
    factors_after: Ints
    """(C, D): (3.8)."""

    def models(self) -> list[Model]:
        """For each pair of constants, (3.15) and (3.16)."""
        before, after = self.factors_before.min(axis=1), self.factors_after.min(axis=1)
        # Without a factor on either side there is no loading that could have changed.
        changed = self.changed.any(axis=1) & (after > 0)
        return list(map(Model, changed.tolist(), before.tolist(), after.tolist()))


def select(splits: Splits, constants: Floats) -> Selection:
    """The second step's outcome for each row (c1, c2) of the (C, 2) constants."""
    scales = constants[:, :, np.newaxis]
    unrestricted = unit_penalties(splits, splits.before.loadings, splits.after.loadings)
    counts = [model[1:] for model in _shrink(splits, scales * unrestricted).models()]
    # The second step's weights depend on the constants only through these few pairs of counts.
    refined = {pair: unit_penalties(splits, *_preliminary(splits, *pair)) for pair in set(counts)}
    return _shrink(splits, scales * np.stack([refined[pair] for pair in counts]))


def unit_penalties(splits: Splits, before: Floats, after: Floats) -> Floats:
    """(2, k): N/2 times the penalties (3.13) at c1 = c2 = 1, from (D, N, k) preliminary loadings.

    The weights are (3.4) for one date and (3.14) for several; the rates are (4.1) and (4.2).
    """
    n_dates, n_series, _ = before.shape
    change = _strength(after - before)
    fallback = _strength(splits.after.loadings - splits.before.loadings)
    if n_dates > 1:
        change = np.minimum(change, _strength(after))
        fallback = np.minimum(fallback, _strength(splits.after.loadings))
    # A preliminary loading is either the least-squares one or zero, which falls back on it.
    strengths = np.stack(
        [_strength(splits.before.loadings), np.where(change > 0, change, fallback)]
    )
    weights = np.maximum(strengths, _LEAST_STRENGTH) ** -2.0

    def rate(side: Side) -> Floats:
        return np.asarray(n_series**-0.5 * np.minimum(n_series, side.n_periods) ** -1.5)

    noise_before = np.sqrt(splits.before.residual_mean_square(before))
    noise_after = np.sqrt(splits.after.residual_mean_square(after))
    tuning = np.stack(
        [(noise_before + noise_after) * rate(splits.before), noise_after * rate(splits.after)]
    )
    return np.asarray(n_series / 2 * np.mean(tuning[:, :, np.newaxis] * weights, axis=1))


def _preliminary(splits: Splits, factors_before: int, factors_after: int) -> tuple[Floats, Floats]:
    """(4.6): least squares on the selected factors, rotated together if they are as many."""
    order = np.arange(splits.before.loadings.shape[-1])
    before = splits.before.loadings * (order < factors_before)
    after = splits.after.loadings * (order < factors_after)
    if factors_before == factors_after > 0:
        old, new = before[..., :factors_before], after[..., :factors_after]
        left, _, right = np.linalg.svd(new.mT @ old)
        after[..., :factors_after] = new @ left @ right
    return before, after


def _shrink(splits: Splits, penalties: Floats) -> Selection:
    has_loading, has_change = group_lasso.support(
        splits.before.loadings,
        splits.after.loadings,
        splits.share[:, np.newaxis],
        penalties[:, np.newaxis, 0],
        penalties[:, np.newaxis, 1],
    )
    order = np.arange(1, penalties.shape[-1] + 1)
    return Selection(
        penalties=penalties,
        changed=np.asarray(has_change.any(axis=-1)),
        factors_before=np.max(has_loading * order, axis=-1),
        factors_after=np.max((has_loading | has_change) * order, axis=-1),
    )


def _strength(loadings: Floats) -> Floats:
    """(D, k): each column's squared length over N."""
    return np.asarray(np.einsum("dnk,dnk->dk", loadings, loadings) / loadings.shape[1])
