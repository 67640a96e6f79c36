"""The user's starting states, as weights for the first M-step."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats
from regimefactor.errors import EstimationError


def initial_weights(initial: ArrayLike, index: pd.Index, n_regimes: int) -> Floats:
    """(T, J) from a state for each period. A period whose state is NaN gets no weight."""
    if isinstance(initial, pd.Series) and not initial.index.equals(index):
        if initial.index.is_unique and index.isin(initial.index).all():
            initial = initial.reindex(index)
        elif not isinstance(initial.index, pd.RangeIndex):
            raise ValueError("initial is indexed by other periods than the panel")
    try:
        states = np.asarray(initial, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"initial must hold the regimes' numbers: {error}") from error
    if states.shape != (len(index),):
        raise ValueError(
            f"initial needs one state for each of {len(index)} periods, not shape {states.shape}"
        )
    held = states == np.arange(n_regimes)[:, None]
    stray = ~(held.any(axis=0) | np.isnan(states))
    if stray.any():
        raise ValueError(f"initial states run from 0 to {n_regimes - 1}, not {states[stray][0]:g}")
    if not held.any(axis=1).all():
        raise EstimationError(f"regime {held.any(axis=1).argmin()} is empty in the initial states")
    weights: Floats = held.T.astype(np.float64)
    return weights
