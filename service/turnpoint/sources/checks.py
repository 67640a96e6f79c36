"""What a vintage must pass before any monitor sees it. No rule knows a series by its name.

A refusal lasts for as long as `previous` stays the same, so each rule asks for a pattern that
revisions, renamed series and new base years do not make.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regimefactor.cycle.months import between
from regimefactor.panel.validate import listed
from turnpoint.errors import InputError
from turnpoint.files.catalog import LOG_CODES, lookup
from turnpoint.files.tables import Vintage
from turnpoint.sources.agreement import MIN_COMMON_MONTHS, likeness
from turnpoint.sources.copies import repeats

MAX_LAG_MONTHS = 12  # from the last row to the label
MAX_MONTHS_LOST = 2  # a shutdown has taken the last row from a copy of a vintage

UNLIKE = 0.5  # in 320 real vintages, at most two series fall below it in any pair tried
MAX_UNLIKE_SHARE = 0.2
ALIKE = 0.9
MAX_COMPARED = 1000  # series
_RUN = 50  # neighbours are sampled together, since a slipped header moves a series next door
CLEAR_DAMAGE = 3  # more signs than a publisher's own changes of code make in one step


class Objection(NamedTuple):
    text: str
    is_mutual: bool = False
    """Whether it shows only that the two files disagree, and not which of them is wrong."""


def check_vintage(vintage: Vintage, previous: Vintage | None) -> None:
    """Raise InputError unless the vintage is sound and agrees with an accepted one.

    `previous` may be older by any span, newer, or of the same label.
    """
    if alone := _fault_alone(vintage):
        raise InputError(f"vintage {vintage.label} {alone}")
    if previous is not None and (fault := fault_beside(vintage, previous)):
        raise InputError(fault.text)


def first_fault(
    vintage: Vintage, nearest: Vintage, originals: Iterable[Vintage] = ()
) -> Objection | None:
    """Why a vintage cannot join ``nearest``, or is a copy of that or of one of ``originals``."""
    for other in (each for each in (nearest, *originals) if each.label <= vintage.label):
        # A publisher may be slow, or become so. But a file that falls behind and has no new month
        # to show for it is not that publisher's newest.
        late = _late_label(vintage, _lag(other) + MAX_MONTHS_LOST)
        if late and vintage.frame.index[-1] <= other.frame.index[-1]:
            return Objection(f"vintage {vintage.label} {late}")
        # Of two files with the same data, the later label is wrong: no file holds the future.
        if other.label < vintage.label and repeats(vintage, other):
            copy = f"repeats the data of vintage {other.label}: a copy?"
            return Objection(f"vintage {vintage.label} {copy}")
    return fault_beside(vintage, nearest)


def fault_beside(vintage: Vintage, other: Vintage) -> Objection | None:
    if shortfall := _shortfall(vintage, other):
        return Objection(f"vintage {vintage.label} {shortfall}", not _shared_enough(other, vintage))
    if disagreement := _disagreement(vintage, other):
        return Objection(f"vintage {vintage.label} {disagreement}", is_mutual=True)
    return None


def less_damaged(one: Vintage, other: Vintage) -> Vintage | None:
    """Of two files that disagree, the one with clearly fewer signs of damage, if there is one."""
    lead = _signs_of_damage(other) - _signs_of_damage(one)
    return None if abs(lead) < CLEAR_DAMAGE else one if lead > 0 else other


def _signs_of_damage(vintage: Vintage) -> int:
    """Series with another code than the catalog's, and logged ones that are not all positive."""
    not_positive = (vintage.frame <= 0).any()
    return sum(
        ((info := lookup(name)) is not None and info.code != code)
        + bool(code in LOG_CODES and not_positive[name])
        for name, code in vintage.codes.items()
    )


def _lag(vintage: Vintage) -> int:
    return between(str(vintage.frame.index[-1]), vintage.label)


def _late_label(vintage: Vintage, most: int) -> str | None:
    if (lag := _lag(vintage)) > most:
        end = vintage.frame.index[-1]
        return f"ends in {end}, {lag} months before its label: cut short or misnamed"
    return None


def _fault_alone(vintage: Vintage) -> str | None:
    frame = vintage.frame
    values = frame.to_numpy(float)
    n_months, n_series = values.shape
    if n_months <= MIN_COMMON_MONTHS:
        return f"is too small to be a panel: it has only {n_months} months"
    if late := _late_label(vintage, MAX_LAG_MONTHS):
        return late
    n_silent = int(np.isnan(values[-MAX_LAG_MONTHS:]).all(axis=0).sum())
    if 2 * n_silent > n_series:
        return f"has no value in its last year for {n_silent} of {n_series} series"
    logged = values[:, [vintage.codes.get(name) in LOG_CODES for name in frame.columns.tolist()]]
    n_bad, n_seen = (logged <= 0).sum(axis=1), np.isfinite(logged).sum(axis=1)
    if len(broken := np.flatnonzero((n_bad > 2) & (2 * n_bad > n_seen))):
        row = broken[-1]
        return (
            f"has zero or negative values in {frame.index[row]} for {n_bad[row]} of the "
            f"{n_seen[row]} series that are taken in logs: were gaps filled with zeros?"
        )
    return None


def _shared(vintage: Vintage, other: Vintage) -> dict[int, int]:
    """For each column that the other file has too, its position there."""
    position = {name.casefold(): j for j, name in enumerate(other.frame.columns.tolist())}
    names = (name.casefold() for name in vintage.frame.columns.tolist())
    return {i: position[name] for i, name in enumerate(names) if name in position}


def _shared_enough(vintage: Vintage, other: Vintage) -> bool:
    return 2 * len(_shared(vintage, other)) >= len(other.codes)


def _shortfall(vintage: Vintage, previous: Vintage) -> str | None:
    other = f"vintage {previous.label}"
    if not _shared_enough(vintage, previous):
        held = len(_shared(vintage, previous))
        return f"has only {held} of the {len(previous.codes)} series of {other}: another panel?"
    end, old_end = vintage.frame.index[-1], previous.frame.index[-1]
    if vintage.label >= previous.label and end + MAX_MONTHS_LOST < old_end:
        return f"ends in {end}, though {other} reached {old_end}: it is cut short or out of date"
    return None


def _narrowed(vintage: Vintage, other: Vintage) -> tuple[Vintage, Vintage]:
    """Comparing every pair of series takes memory by the square, so very wide files are sampled."""
    if max(len(vintage.codes), len(other.codes)) <= MAX_COMPARED:
        return vintage, other
    shared = list(_shared(vintage, other).items())
    starts = np.linspace(0, max(len(shared) - _RUN, 0), MAX_COMPARED // _RUN).astype(int)
    kept = [shared[k] for k in np.unique(starts[:, None] + np.arange(min(_RUN, len(shared))))]
    new, old = (list(positions) for positions in zip(*kept, strict=True))
    return (
        replace(vintage, frame=vintage.frame.iloc[:, new]),
        replace(other, frame=other.frame.iloc[:, old]),
    )


def _disagreement(vintage: Vintage, previous: Vintage) -> str | None:
    vintage, previous = _narrowed(vintage, previous)
    names, old_names = vintage.frame.columns.tolist(), previous.frame.columns.tolist()
    shared, other = _shared(vintage, previous), f"vintage {previous.label}"
    correlation = likeness(vintage.frame, previous.frame)
    if moved := _moved(correlation, shared):
        i, j = moved[0]
        return (
            f"has {len(moved)} series under the wrong name, as when the header has slipped: "
            f"column {names[i]!r} holds what {other} calls {old_names[j]!r}"
        )
    own = correlation[list(shared), list(shared.values())]
    unlike = [names[i] for i, value in zip(shared, own, strict=True) if value < UNLIKE]
    if len(unlike) > max(2, MAX_UNLIKE_SHARE * np.isfinite(own).sum()):
        return (
            f"disagrees with {other} on the history of {len(unlike)} of {len(shared)} series "
            f"({listed(unlike, 3)}): its header or its dates may have slipped"
        )

    codes = [vintage.codes.get(names[i]) for i in shared]
    old_codes = [previous.codes.get(old_names[j]) for j in shared.values()]
    if slipped := _slipped_codes(codes, old_codes):
        changed = [names[i] for k, i in enumerate(shared) if k in slipped]
        return (
            f"gives {len(changed)} series ({listed(changed, 3)}) the transformation code that "
            f"their neighbour has in {other}: the row of codes has slipped"
        )
    return None


def _moved(correlation: np.ndarray, shared: dict[int, int]) -> list[tuple[int, int]]:
    """Pairs (new column, old column) where an old series turns up under another's name.

    The pair must be far more alike than either is to its namesake. Near twins, such as two
    interest rates, then count only when they have really changed places.
    """
    # A namesake that cannot be compared gives no evidence, which a correlation of one ensures.
    own = {i: float(correlation[i, j]) for i, j in shared.items()}
    own = {i: 1.0 if np.isnan(value) else value for i, value in own.items()}
    kept = {j: own[i] for i, j in shared.items()}
    known = np.nan_to_num(correlation, nan=-1.0)
    moved = []
    for i, j in enumerate(known.argmax(axis=1).tolist()):
        if i in shared and known[i, j] > ALIKE:
            namesake = max(own[i], kept.get(j, -1.0))
            if 1 - namesake > 4 * (1 - known[i, j]) + 0.02:
                moved.append((i, j))
    return moved


def _slipped_codes(codes: Sequence[int | None], old: Sequence[int | None]) -> list[int]:
    """Where the codes changed, if one step to the left or right accounts for every change."""
    changed = [k for k, code in enumerate(codes) if code != old[k]]
    for step in (-1, 1):
        inside = [k for k in changed if 0 <= k + step < len(old)]
        if len(inside) > 2 and all(codes[k] == old[k + step] for k in inside):
            return changed
    return []
