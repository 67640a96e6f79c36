"""Telling when two files hold the same data, however they were saved."""

import numpy as np

from regimefactor.arrays import Floats
from turnpoint.files.tables import Vintage

# A spreadsheet saves what it shows: two decimals, or five digits.
_ABSOLUTE, _RELATIVE = 0.0051, 1e-4


def same_values(one: Vintage, other: Vintage) -> bool:
    """Whether they have exactly the same series, codes, months and values, in any column order."""
    if _codes(one) != _codes(other) or not one.frame.index.equals(other.frame.index):
        return False
    names = list(_codes(one))
    return np.array_equal(_columns(one, names), _columns(other, names), equal_nan=True)


def repeats(vintage: Vintage, earlier: Vintage) -> bool:
    """Whether it holds nothing that an earlier vintage lacks: no new value, and no revision."""
    months = vintage.frame.index
    if months[-1] > earlier.frame.index[-1] or not _codes(vintage).keys() <= _codes(earlier).keys():
        return False
    rows, names = earlier.frame.index.get_indexer(months), list(_codes(vintage))
    new, old = _columns(vintage, names)[rows >= 0], _columns(earlier, names)[rows[rows >= 0]]
    return bool(len(new) and (np.isclose(new, old, _RELATIVE, _ABSOLUTE) | np.isnan(new)).all())


def _codes(vintage: Vintage) -> dict[str, int]:
    return {name.casefold(): code for name, code in vintage.codes.items()}


def _columns(vintage: Vintage, names: list[str]) -> Floats:
    position = {name.casefold(): j for j, name in enumerate(vintage.frame.columns)}
    return vintage.frame.to_numpy(float)[:, [position[name] for name in names]]
