"""Whether a fresh series is a later version of the vintage's series of the same name.

No rule depends on the units, so a new base year changes no verdict.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats
from turnpoint.early.left_out import Cause, LeftOut
from turnpoint.sources.agreement import WINDOW_MONTHS, likeness

MAX_MONTHS_BLANKED = 2  # a publisher may withdraw a month's figure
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

_Fault = tuple[Cause, str]


def disagreements(fresh: Floats, names: Sequence[str], vintage: pd.DataFrame) -> list[LeftOut]:
    """The series that cannot replace the vintage's.

    ``fresh`` is (months, names) from the vintage's first month to its last or beyond, and
    ``names`` are columns of ``vintage``.
    """
    months, others = vintage.index, vintage.columns.tolist()
    columns = [others.index(name) for name in names]
    old, new = vintage.to_numpy(float)[:, columns], fresh[: len(months)]
    correlation = likeness(pd.DataFrame(new, months), vintage)
    new_changes, new_move = _changes(new)
    old_changes, old_move = _changes(old)
    lags = _lags(new_changes, old_changes)
    found = []
    for j, name in enumerate(names):
        fault = (
            _span_fault(fresh[:, j], old[:, j], months)
            or _sign_fault(fresh[:, j], old[:, j])
            or _date_fault(int(lags[j]))
            or _identity_fault(correlation[j], columns[j], others)
            or _size_fault(new_move[j], old_move[j])
            or _level_fault(new[:, j], old[:, j])
        )
        if fault is not None:
            found.append(LeftOut(name, *fault))
    return found


def _span_fault(new: Floats, old: Floats, months: pd.Index) -> _Fault | None:
    has, had = np.flatnonzero(~np.isnan(new)), np.flatnonzero(~np.isnan(old))
    if not had.size:
        return Cause.NOT_IN_VINTAGE, "has no values in the vintage"
    if not has.size:
        return Cause.STALE, f"has no values in the vintage's months, which start in {months[0]}"
    if has[-1] < had[-1]:
        return Cause.STALE, f"ends in {months[has[-1]]}, and the vintage's in {months[had[-1]]}"
    if has[0] > had[0]:
        return Cause.CUT, (
            f"starts in {months[0] + int(has[0])}, too late to replace a history from "
            f"{months[had[0]]}; download its whole range of dates (Max, on FRED's graph)"
        )
    if len(lost := had[np.isnan(new[had])]) > MAX_MONTHS_BLANKED:
        return Cause.CUT, f"lacks {len(lost)} months that the vintage has, first {months[lost[0]]}"
    return None


def _sign_fault(new: Floats, old: Floats) -> _Fault | None:
    if (new <= 0).any() and not (old <= 0).any():
        return Cause.NOT_LEVELS, "has zero or negative values: growth rates in place of levels?"
    return None


def _date_fault(lag: int) -> _Fault | None:
    if not lag:
        return None
    span = "1 month" if abs(lag) == 1 else f"{abs(lag)} months"
    return Cause.SHIFTED, f"has the vintage's history dated {span} {'late' if lag > 0 else 'early'}"


def _identity_fault(correlation: Floats, column: int, names: Sequence[str]) -> _Fault | None:
    own = correlation[column]
    if np.isnan(own):
        return Cause.UNLIKE, "has too little history in common with the vintage to be checked"
    best = int(np.nanargmax(correlation))
    # The small term keeps rounding from choosing between two series that are the same.
    if 1 - own > CLOSER * (1 - correlation[best]) + 1e-6:
        return Cause.UNLIKE, f"looks like the vintage's {names[best]}, not like its own history"
    if own < MIN_LIKENESS:
        return Cause.UNLIKE, f"is unlike the vintage's: their monthly changes correlate {own:.2f}"
    return None


def _size_fault(new_move: float, old_move: float) -> _Fault | None:
    if new_move > MAX_MOVE_RATIO * old_move or old_move > MAX_MOVE_RATIO * new_move:
        return Cause.NOT_LEVELS, (
            f"moves by {new_move:.2%} a month, and the vintage's by {old_move:.2%}: "
            "transformed, or not seasonally adjusted?"
        )
    return None


def _level_fault(new: Floats, old: Floats) -> _Fault | None:
    """Ratios to the month before can change much as the levels do, but do not follow them."""
    both = ~np.isnan(new + old)
    x, y = new[both], old[both]
    x, y = x - x.mean(), y - y.mean()
    if x @ y < MIN_LEVEL_LIKENESS * np.sqrt((x @ x) * (y @ y)):
        return Cause.UNLIKE, "does not follow the vintage's levels over their whole history"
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
