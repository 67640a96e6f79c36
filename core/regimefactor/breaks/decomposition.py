"""Section 7.3: how much of a break is changed loadings, and how much is new factors."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats
from regimefactor.panel.components import Components, column_signs

_FITS = ["old_loadings", "new_loadings", "new_factors"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Decomposition:
    """The terms of (7.2), on the T_b standardised periods after the break."""

    factors: pd.DataFrame
    """(T_b, r_b): rotated so that the first r_a continue the old factors and the rest are new."""
    old_loadings: pd.DataFrame
    """(N, r_a): from before the break."""
    loading_change: pd.DataFrame
    """(N, r_a): what the break adds to them."""
    new_factor_loadings: pd.DataFrame
    """(N, r_b - r_a)."""
    r_squared: pd.DataFrame
    """(N, 3): of the fit with `old_loadings`, with `new_loadings`, and with `new_factors` too."""

    def fitted(self, series: Hashable) -> pd.DataFrame:
        """(T_b, 3): one series' path under each of the three fits, as in the paper's figure 4."""
        row = self.old_loadings.index.get_loc(series)
        terms = self.old_loadings, self.loading_change, self.new_factor_loadings
        loadings = _nested(*(term.to_numpy() for term in terms))[:, row]
        return pd.DataFrame(self.factors.to_numpy() @ loadings.T, self.factors.index, _FITS)


def decompose(later: pd.DataFrame, old: Floats, after: Components) -> Decomposition:
    """From the data after the break, their components, and the (N, r_a) loadings before it."""
    n_old = old.shape[1]
    left, _, right = np.linalg.svd(after.loadings.T @ old)
    continuing, rest = left[:, :n_old] @ right, left[:, n_old:]  # (7.1)
    # Any basis of the rest would do. This one is unique: orthogonal loadings, strongest first.
    rest = rest @ np.linalg.svd(after.loadings @ rest, full_matrices=False).Vh.T
    rest = rest * column_signs(after.loadings @ rest)
    factors = after.factors @ np.hstack([continuing, rest])
    change, new = after.loadings @ continuing - old, after.loadings @ rest

    values = later.to_numpy()
    residual = [
        np.sum((values - factors @ fit.T) ** 2, axis=0) for fit in _nested(old, change, new)
    ]
    total = np.sum(values**2, axis=0)
    # A series can rest at its mean after the break, which leaves nothing to explain.
    unexplained = np.divide(residual, total, out=np.ones((3, len(total))), where=total > 1e-20)
    return Decomposition(
        factors=pd.DataFrame(factors, later.index),
        old_loadings=pd.DataFrame(old, later.columns),
        loading_change=pd.DataFrame(change, later.columns),
        new_factor_loadings=pd.DataFrame(new, later.columns, range(n_old, factors.shape[1])),
        r_squared=pd.DataFrame(1 - unexplained.T, later.columns, _FITS),
    )


def _nested(old: Floats, change: Floats, new: Floats) -> Floats:
    """(3, N, r_b): the loadings of the first term of (7.2), of the first two, and of all three."""
    none = np.zeros_like(new)
    return np.stack(
        [np.hstack([old, none]), np.hstack([old + change, none]), np.hstack([old + change, new])]
    )
