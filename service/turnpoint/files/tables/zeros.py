"""Zeros that were written for missing values."""

import numpy as np

from regimefactor.arrays import Bools, Floats
from turnpoint.files.catalog import LOG_CODES
from turnpoint.files.tables.bounds import blocks
from turnpoint.files.tables.messages import listed
from turnpoint.files.tables.panel import ParsedTable

#: A step to or from zero of so many usual changes is no observation.
_LEAP = 10
_FEWEST_CHANGES = 6
_LONG_RUN = 6


def blank_zeros(panel: ParsedTable, codes: list[int] | None) -> None:
    """Make missing the zeros that a series leaps to, and warn of those that are only suspect.

    Series that get a logarithm keep theirs, since the logarithm of zero is missing anyway.
    """
    values = panel.values
    candidates = np.flatnonzero(panel.lowest == 0)
    leaping = np.zeros(values.shape[1], bool)
    for block in blocks(len(candidates), len(values)):
        leaping[candidates[block]] = _leaps_to_zero(values[:, candidates[block]])
    if not leaping.any():
        _warn_of_edges(panel)
        return
    zero = values == 0
    marked = zero & leaping
    # Where gaps were filled in some series, so were those at the ends of series that cross zero.
    filled = marked.any(axis=1)[:, None]
    for way in (slice(None), slice(None, None, -1)):
        marked[way] |= np.logical_and.accumulate((zero & filled)[way], axis=0)
    if codes is not None:
        marked &= ~np.isin(codes, LOG_CODES)
    if marked.any():
        values[marked] = np.nan
        names = [panel.names[j] for j in np.flatnonzero(marked.any(axis=0))]
        panel.warnings.append(
            f"zeros that stand for missing values were read as missing in {listed(names)} "
            f"({marked.sum()} in all, first at {panel.first_place(marked)}); leave such cells empty"
        )


def _leaps_to_zero(values: Floats) -> Bools:
    """For series that are never negative: whether every step to or from zero is a leap."""
    zero, steps = values == 0, np.abs(np.diff(values, axis=0))
    crossing = (zero[1:] != zero[:-1]) & (steps > 0)
    moving = ~(zero[1:] | zero[:-1]) & (steps > 0)
    counts = moving.sum(axis=0)
    usual = (steps / np.maximum(counts, 1)).sum(axis=0, where=moving)
    smallest = steps.min(axis=0, where=crossing, initial=np.inf)
    return np.asarray(
        crossing.any(axis=0) & (counts >= _FEWEST_CHANGES) & (smallest / _LEAP > usual)
    )


def _warn_of_edges(panel: ParsedTable) -> None:
    """Warn of growth rates that are zero only at one end, for long or in several series at once."""
    values, suspect = panel.values, set[int]()
    if len(values) < 4 * _LONG_RUN:
        return
    for ordered in (values, values[::-1]):
        if not len(columns := np.flatnonzero(ordered[0] == 0)):
            continue
        zero = (ordered == 0)[:, columns]
        runs = np.logical_and.accumulate(zero, axis=0).sum(axis=0)
        # The zeros of a dummy variable or of a rate at its floor are not alone in repeating.
        nowhere_else = (runs == zero.sum(axis=0)) & (panel.lowest[columns] < 0)
        several = nowhere_else.sum() >= max(3, len(panel.names) / 20)
        suspect.update(columns[nowhere_else & (several | (runs >= _LONG_RUN))].tolist())
    if suspect:
        panel.warnings.append(
            f"only the first or last values are zero in "
            f"{listed([panel.names[j] for j in sorted(suspect)])}; they count as data, so empty "
            "those cells if the values are missing"
        )
