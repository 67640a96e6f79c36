"""Whether a chronology's recessions are the months in which a panel's activity is weak."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats
from regimefactor.cycle.chronology import Chronology
from regimefactor.errors import PanelError
from turnpoint.files.catalog import COUNTERCYCLICAL, lookup

_ACTIVITY_GROUPS = (1, 2, 4)
_RISES_IN_RECESSION = re.compile(
    r"unemp|^une|unrate|jobless|claim|ch[oô]m|arbeitslos|paro\b|desemp|desocup|disoccup|werklo|失業",
    re.I,
)
_FEWEST_MONTHS = 6
_FEWEST_SERIES = 3
_CLIP = 3.0
_MOST_SERIES = 60
_ADVICE = "peaks and troughs may have changed places, or be another economy's"


def check_direction(frame: pd.DataFrame, chronology: Chronology) -> None:
    """Refuse dates that make most months recessions, or give recessions the stronger activity.

    ``frame`` holds stationary series over consecutive months, with NaN for missing values. Months
    that a later announcement could relabel do not count. Where the series do not show which way
    is up, the dates pass.
    """
    first, last = str(frame.index[0])[:7], str(frame.index[-1])[:7]
    states = np.array(chronology.settled_states(first, last), float)
    inside, outside = states == 1, states == 0
    if inside.sum() > max(outside.sum(), _FEWEST_MONTHS):
        raise PanelError(
            f"the chronology makes most months recessions ({inside.sum()} of the {len(states)} "
            f"from {first} to {last}); {_ADVICE}"
        )
    if inside.sum() < _FEWEST_MONTHS or (activity := _activity(frame)) is None:
        return
    excess = activity[inside].mean() - activity[outside].mean()
    error = activity.std() * np.sqrt(1 / inside.sum() + 1 / outside.sum())
    if excess > error:
        raise PanelError(
            f"from {first} to {last}, activity is stronger in the chronology's recessions than "
            f"outside them; {_ADVICE}"
        )


@lru_cache(maxsize=4096)
def rises_in_recession(name: str) -> bool:
    """Whether a series' name shows that it counts unemployment or the like."""
    known = lookup(name)
    return known.id in COUNTERCYCLICAL if known else bool(_RISES_IN_RECESSION.search(name))


def _activity(frame: pd.DataFrame) -> Floats | None:
    """An index that is high when the economy is strong; None if its sign cannot be told."""
    names = [str(name) for name in frame.columns.tolist()]
    known = [lookup(name) for name in names]
    values = frame.to_numpy(np.float64)
    real = {j: info.id for j, info in enumerate(known) if info and info.group in _ACTIVITY_GROUPS}
    others = [j for j, info in enumerate(known) if not info]
    if real and (len(real) >= _FEWEST_SERIES or len(real) >= len(others)):
        signs = np.array([-1.0 if name in COUNTERCYCLICAL else 1.0 for name in real.values()])
        return _weighted_mean(_scores(values[:, list(real)]), signs)
    if len(others) < _FEWEST_SERIES:
        return None
    others = others[:: len(others) // _MOST_SERIES + 1]
    scores = _scores(values[:, others])
    scores *= [-1 if rises_in_recession(names[j]) else 1 for j in others]
    # Sums over three months bring out the cycle. In single months, noisy series can outweigh it.
    sums = scores[2:] + scores[1:-1] + scores[:-2]
    loadings = np.linalg.eigh(sums.T @ sums)[1][:, -1]
    # Most series of a panel rise with activity, and activity falls more sharply than it rises.
    # Unemployment by region, under names that do not say so, has the first mark but not the second.
    agreement = loadings.sum() / np.abs(loadings).sum()
    index = _weighted_mean(scores, loadings * np.sign(agreement))
    is_skewed_down = np.mean((index - index.mean()) ** 3) < 0
    return index if abs(agreement) > 0.5 and is_skewed_down else None


def _weighted_mean(scores: Floats, weights: Floats) -> Floats:
    """Over the series that each month has, so that early months with few count as much."""
    held = (scores != 0) @ np.abs(weights)
    return np.asarray(scores @ weights / np.where(held > 0, held, 1))


def _scores(values: Floats) -> Floats:
    """Standard scores, clipped so that no month decides, and zero where a value is missing."""
    seen = ~np.isnan(values)
    counts = np.maximum(seen.sum(axis=0), 1)
    centred = np.where(seen, values - np.where(seen, values, 0).sum(axis=0) / counts, 0)
    # The mean distance, 0.8 standard deviations for normal data, is little moved by 2020.
    scale = np.abs(centred).sum(axis=0) / counts / 0.8
    return np.asarray(np.clip(centred / np.where(scale > 0, scale, 1), -_CLIP, _CLIP))
