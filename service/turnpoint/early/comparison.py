"""Whether a fresh series is a later version of the vintage's series of the same name.

No rule depends on the units, so a new base year changes no verdict.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats
from turnpoint.sources.agreement import WINDOW_MONTHS, likeness

MAX_MONTHS_BLANKED = 2  # a publisher may withdraw a figure, and a saved file may lack one
MAX_SHIFT_MONTHS = 12
#: Monthly changes must correlate by this much. The hardest revision known, of overtime hours when
#: industries were reclassified in 2003, left 0.48.
MIN_LIKENESS = 0.4
#: The same for the levels, over the whole history. That reclassification left 0.95.
MIN_LEVEL_LIKENESS = 0.8
#: The factor by which a revision may change the typical monthly move, as a share of the level.
MAX_MOVE_RATIO = 1.5
#: Another series, or other dates, must be this many times closer than the series' own.
CLOSER = 2.0


def disagreements(fresh: pd.DataFrame, vintage: pd.DataFrame) -> dict[str, str]:
    """Why each series that cannot replace the vintage's cannot.

    ``fresh`` starts in the vintage's first month, and its names are among the vintage's.
    """
    months, others = vintage.index, vintage.columns.tolist()
    common = fresh.reindex(months)
    old, new = vintage[fresh.columns].to_numpy(float), common.to_numpy(float)
    correlation = likeness(common, vintage)
    (new_changes, new_move), (old_changes, old_move) = _changes(new), _changes(old)
    lags = _lags(new_changes, old_changes)
    faults = {
        name: _span_fault(whole, old[:, j], months)
        or _sign_fault(whole, old[:, j])
        or _date_fault(int(lags[j]))
        or _identity_fault(correlation[j], others.index(name), others)
        or _size_fault(new_move[j], old_move[j])
        or _level_fault(new[:, j], old[:, j])
        for j, (name, whole) in enumerate(zip(fresh.columns, fresh.to_numpy(float).T, strict=True))
    }
    return {name: fault for name, fault in faults.items() if fault}


def _span_fault(new: Floats, old: Floats, months: pd.Index) -> str | None:
    has, had = np.flatnonzero(~np.isnan(new)), np.flatnonzero(~np.isnan(old))
    if not had.size:
        return "has no values in the vintage"
    if not has.size:
        return f"has no values in the vintage's months, which start in {months[0]}"
    if has[-1] < had[-1]:
        return f"ends in {months[has[-1]]}, and the vintage's in {months[had[-1]]}"
    if len(lost := had[np.isnan(new[had])]) <= MAX_MONTHS_BLANKED:
        return None
    if has[0] > had[0] + MAX_MONTHS_BLANKED:
        return (
            f"starts in {months[0] + int(has[0])}, too late to replace a history from "
            f"{months[had[0]]}; download its whole range of dates (Max, on FRED's graph)"
        )
    return f"lacks {len(lost)} months that the vintage has, first {months[lost[0]]}"


def _sign_fault(new: Floats, old: Floats) -> str | None:
    if (new <= 0).any() and not (old <= 0).any():
        return "has zero or negative values: growth rates in place of levels?"
    return None


def _date_fault(lag: int) -> str | None:
    if not lag:
        return None
    span = "1 month" if abs(lag) == 1 else f"{abs(lag)} months"
    return f"has the vintage's history dated {span} {'late' if lag > 0 else 'early'}"


def _identity_fault(correlation: Floats, column: int, names: Sequence[str]) -> str | None:
    own = correlation[column]
    if np.isnan(own):
        return "has too little history in common with the vintage to be checked"
    best = int(np.nanargmax(correlation))
    # The small term keeps rounding from choosing between two series that are the same.
    if 1 - own > CLOSER * (1 - correlation[best]) + 1e-6:
        return f"looks like the vintage's {names[best]}, not like its own history"
    if own < MIN_LIKENESS:
        return f"is unlike the vintage's: their monthly changes correlate {own:.2f}"
    return None


def _size_fault(new_move: float, old_move: float) -> str | None:
    if new_move > MAX_MOVE_RATIO * old_move or old_move > MAX_MOVE_RATIO * new_move:
        return (
            f"moves by {new_move:.2%} a month, and the vintage's by {old_move:.2%}: "
            "transformed, or not seasonally adjusted?"
        )
    return None


def _level_fault(new: Floats, old: Floats) -> str | None:
    """Ratios to the month before can change much as the levels do, but do not follow them."""
    both = ~np.isnan(new + old)
    x, y = new[both], old[both]
    x, y = x - x.mean(), y - y.mean()
    if x @ y < MIN_LEVEL_LIKENESS * np.sqrt((x @ x) * (y @ y)):
        return "does not follow the vintage's levels over their whole history"
    return None


def _changes(levels: Floats) -> tuple[Floats, Floats]:
    """Recent changes (months, series) in units of their mean size, zero where unknown, and that
    size as a share of the mean level (series,)."""
    recent = levels[-WINDOW_MONTHS - 1 :]
    with np.errstate(all="ignore"):  # a blank or constant series, which other rules turn away
        changes = np.diff(recent, axis=0)
        size = _mean_size(changes)
        scaled = changes / size
        return np.where(np.isfinite(scaled), scaled, 0.0), size / _mean_size(recent)


def _mean_size(values: Floats) -> Floats:
    size: Floats = np.nansum(np.abs(values), axis=0) / (~np.isnan(values)).sum(axis=0)
    return size


def _lags(new: Floats, old: Floats) -> Floats:
    """By how many months each series' changes trail the vintage's; 0 unless that is plain."""
    reach, end = MAX_SHIFT_MONTHS, len(old) - MAX_SHIFT_MONTHS
    if end <= reach:
        return np.zeros(old.shape[1])
    lags = np.arange(-reach, reach + 1)
    distance = np.array([np.abs(new[reach + k : end + k] - old[reach:end]).sum(0) for k in lags])
    is_plain = CLOSER * distance.min(axis=0) < distance[reach]
    return np.where(is_plain, lags[distance.argmin(axis=0)], 0.0)
