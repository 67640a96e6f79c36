"""The interest-rate spread that a monitor's chance of entering a recession follows."""

import numpy as np
import pandas as pd

from turnpoint.files.tables import Vintage

_LEAST_MONTHS = 60


def read_spread(vintage: Vintage, names: tuple[str, str]) -> tuple[pd.Series | None, str | None]:
    """The long rate less the short one, in levels; or None, with a sentence that says why."""
    spelt = {name.casefold(): name for name in vintage.codes}
    if absent := [name for name in names if name.casefold() not in spelt]:
        return None, _constant(f"The file lacks {' and '.join(absent)}")
    long, short = (vintage.frame[spelt[name.casefold()]].to_numpy() for name in names)
    known = long[~np.isnan(long - short)]
    if len(known) < _LEAST_MONTHS:
        return None, _constant(f"{' and '.join(names)} have under five years in common")
    # A rate moves little from month to month beside its whole range. Its changes do not.
    if np.diff(known).var() > known.var() / 2:
        return None, _constant(f"{names[0]} is not in levels")
    return pd.Series(long - short, vintage.frame.index), None


def _constant(cause: str) -> str:
    return f"{cause}, so there is no spread, and the chance of entering a recession is constant."
