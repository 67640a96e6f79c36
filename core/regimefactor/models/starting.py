"""What the estimators with named starts share."""

from collections.abc import Collection, Sequence

import numpy as np

from regimefactor.arrays import Floats
from regimefactor.panel.validate import listed


def checked_starts(starts: Sequence[str], known: Collection[str]) -> tuple[str, ...]:
    """One name or several, as a tuple."""
    names = (starts,) if isinstance(starts, str) else tuple(starts)
    if not names or not all(name in known for name in names):
        raise ValueError(f"starts must be one or more of {listed(known)}, not {starts!r}")
    return names


def by_rank(score: Floats, n_regimes: int) -> Floats:
    """(T, J) indicators that split the periods into equal groups, from low scores to high."""
    ranks = score.argsort(kind="stable").argsort()
    return np.eye(n_regimes)[ranks * n_regimes // len(score)]
