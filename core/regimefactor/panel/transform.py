"""The seven transformation codes of McCracken and Ng (2016)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats
from regimefactor.errors import PanelError
from regimefactor.panel.validate import listed

_DIFFERENCES = {1: 0, 2: 1, 3: 2, 4: 0, 5: 1, 6: 2, 7: 1}


def apply_codes(frame: pd.DataFrame, codes: Mapping[str, int]) -> pd.DataFrame:
    """Make each series stationary, and drop the two periods that differencing may use up.

    1 level, 2 difference, 3 second difference, 4 log, 5 log difference, 6 second log difference,
    7 difference of the growth rate. The log of a value that is not positive is missing, and so
    is growth from zero.
    """
    names = frame.columns.tolist()
    unknown = [name for name in names if codes.get(name) not in _DIFFERENCES]
    if unknown:
        raise PanelError(f"no transformation code from 1 to 7 for {listed(unknown)}")
    by_series = np.array([codes[name] for name in names])
    series = frame.to_numpy(dtype=np.float64).T
    transformed = np.empty(series.shape)
    for code in set(by_series.tolist()):
        transformed[by_series == code] = _transform(series[by_series == code], code)
    return pd.DataFrame(transformed.T[2:], index=frame.index[2:], columns=frame.columns, copy=False)


def _transform(series: Floats, code: int) -> Floats:
    """Series down, periods across."""
    if code in (4, 5, 6):
        series = np.log(np.where(series > 0, series, np.nan))
    elif code == 7:
        before = _lagged(series)
        series = series / np.where(before == 0, np.nan, before) - 1
    for _ in range(_DIFFERENCES[code]):
        series = series - _lagged(series)
    return series


def _lagged(series: Floats) -> Floats:
    return np.hstack([np.full((len(series), 1), np.nan), series[:, :-1]])
