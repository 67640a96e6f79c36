"""Whether a file is accepted. A poll, an upload, a backfill and a backtest all ask here."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from turnpoint.economies.economy import Economy
from turnpoint.files.tables import Vintage
from turnpoint.pipeline.candidates import Candidate, check_alone, last_month
from turnpoint.sources import checks


class Held(NamedTuple):
    """A vintage that has been accepted already."""

    label: str
    last_month: str
    read: Callable[[], Vintage | None]
    """It gives None for a file that an older version could read and this one cannot."""


def decide(
    file: Candidate,
    economy: Economy | None,
    held: Sequence[Held],
    neighbours: Iterable[Vintage] = (),
) -> Candidate:
    """Check a file by itself, and then against the nearest of those ``held``, oldest first.

    If none is held, the source's ``neighbours`` of the file stand in, the nearest first.
    """
    file = check_alone(file, economy)
    if (vintage := file.vintage) is None:
        return file
    if reason := _named_too_early(vintage, held):
        return replace(file, reason=reason)
    earlier = [each for each in held if each.label < vintage.label]
    nearest_first = (each.read() for each in [*reversed(earlier), *held[len(earlier) :]])
    if (reference := next(filter(None, nearest_first), None)) is None:
        return _among_neighbours(file, vintage, list(neighbours))
    end = last_month(vintage)
    further = (each for each in held if each.label != reference.label and each.last_month >= end)
    originals = (each.read() for each in further if each.label <= vintage.label)
    return _compared(file, vintage, reference, filter(None, originals))


def _named_too_early(vintage: Vintage, held: Sequence[Held]) -> str | None:
    """A file with newer data than two vintages of its label or later is outvoted by them."""
    end, others = last_month(vintage), [each for each in held if each.label >= vintage.label]
    if len(others) < 2 or any(each.last_month >= end for each in others):
        return None
    later = " and ".join(each.label for each in others[-2:] if each.label > vintage.label)
    return (
        f"vintage {vintage.label} holds data for {end}, which no later vintage does: correct the "
        f"file's name or, if it is right, withdraw {later} with `turnpoint vintages withdraw`"
    )


def _compared(
    file: Candidate, vintage: Vintage, reference: Vintage, originals: Iterable[Vintage]
) -> Candidate:
    """The file must agree with ``reference``, and be no copy of it or of the ``originals``."""
    if fault := checks.first_fault(vintage, reference, originals):
        return replace(file, reason=fault.text)
    return replace(file, agrees_with=reference.label)


def _among_neighbours(file: Candidate, vintage: Vintage, others: Sequence[Vintage]) -> Candidate:
    """The file passes if a neighbour agrees with it, and fails if two agree with each other.

    Of two that simply disagree, the one with fewer signs of damage passes or, failing that, the
    newer.
    """
    if not others:
        return file
    verdicts = [_compared(file, vintage, other, others) for other in others]
    if passed := next((verdict for verdict in verdicts if not verdict.reason), None):
        return passed
    faults = (checks.first_fault(vintage, other) for other in others)
    if not all(fault and fault.is_mutual for fault in faults):
        return verdicts[0]
    if any(not checks.fault_beside(*pair) for pair in combinations(others, 2)):
        return verdicts[0]
    rival = others[0]
    winner = checks.less_damaged(vintage, rival)
    if winner is None and vintage.label > rival.label:
        doubt = (
            f"Vintage {vintage.label} disagrees with vintage {rival.label}, and nothing shows "
            "which is right. The newer is used until a third vintage settles it."
        )
        return replace(file, doubt=doubt)
    return file if winner is vintage else verdicts[0]
