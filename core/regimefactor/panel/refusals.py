"""Data that is valid as a panel, but that some models cannot use."""

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats
from regimefactor.errors import PanelError
from regimefactor.panel.validate import listed

_LARGEST = 1e60


def refuse_extreme_units(values: Floats, names: pd.Index) -> None:
    """For an estimator that forms fourth powers, which must stay inside the range of a float."""
    sizes = np.abs(values).max(axis=0)
    extreme = np.flatnonzero((sizes > _LARGEST) | (sizes < 1 / _LARGEST))
    if len(extreme):
        raise PanelError(f"values too large or too small in {listed(names[extreme])}: rescale them")


def refuse_gaps(values: Floats, names: pd.Index) -> None:
    """For (T, N) values to filter, which unlike a panel to fit on may be short or constant."""
    gaps = np.flatnonzero(np.isnan(values).any(axis=0))
    if len(gaps):
        raise PanelError(f"this model cannot filter over missing values in {listed(names[gaps])}")


def refuse_dominant_period(values: Floats, index: pd.Index) -> None:
    """Refuse a period that outweighs all others together, and is ten times the usual size."""
    squares = np.square(values - np.median(values, axis=0)).sum(axis=1)
    worst = int(squares.argmax())
    share = squares[worst] / squares.sum()
    if share > 0.5 and squares[worst] > 100 * np.median(squares):
        raise PanelError(
            f"period {index[worst]} is an outlier with {share:.0%} of the panel's variation, and "
            "would decide the fit: clip it or leave it out"
        )
