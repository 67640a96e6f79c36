"""Which vintage answers for each month: the first to hold it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from regimefactor.cycle.months import shift, span
from turnpoint.record.reading import Basis

OWN_MONTHS = 12
"""Further back a run has been fitted to the months' own labels, so its path is no reading."""


class Reach(NamedTuple):
    """How far a vintage's data go, and whether it was published when it came."""

    last_month: str
    live: bool = False


class Answerer(NamedTuple):
    label: str
    basis: Basis


@dataclass(frozen=True)
class Share:
    """The months that one vintage answers for."""

    own: dict[str, Basis] = field(default_factory=dict)
    """Read off the run's filtered path: the newest month, and those of skipped vintages."""
    truncated: list[str] = field(default_factory=list)
    """Each needs a fit of its own, on the vintage cut at that month."""


def answerers(
    vintages: Mapping[str, Reach], start: str, live_from: str | None = None
) -> dict[str, Answerer]:
    """By month from ``start``. ``live_from`` is the first month that has been published live.

    Live vintages share out their months among themselves, so a replayed one never takes a month
    from them, nor adds one after theirs.
    """
    ends = {label: vintages[label].last_month for label in sorted(vintages)}
    found = dict(_in_turn(ends, None, start, "vintage"))
    if live := {label: end for label, end in ends.items() if vintages[label].live}:
        covered = live_from and shift(min(live_from, next(iter(live.values()))), -1)
        found |= {m: by for m, by in _in_turn(live, covered, start, "live") if by.basis == "live"}
        newest = max(live.values())
        found = {month: by for month, by in found.items() if month <= newest}
    return found


def shares_of(by_month: Mapping[str, Answerer], months: Iterable[str]) -> dict[str, Share]:
    """Those months, by the label of the vintage that answers for them."""
    shares: dict[str, Share] = {}
    for month in sorted(months):
        label, basis = by_month[month]
        share = shares.setdefault(label, Share())
        if basis == "truncated":
            share.truncated.append(month)
        else:
            share.own[month] = basis
    return shares


def _in_turn(
    ends: Mapping[str, str], covered: str | None, start: str, basis: Basis
) -> Iterator[tuple[str, Answerer]]:
    for label, end in ends.items():
        months = span(max(shift(covered, 1), start) if covered else start, end)
        own = OWN_MONTHS if covered else 1
        yield from ((month, Answerer(label, "truncated")) for month in months[:-own])
        yield from ((month, Answerer(label, basis)) for month in months[-own:])
        covered = max(covered or "", end)
