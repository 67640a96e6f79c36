"""Which vintage gives each month its reading: the first to hold it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from regimefactor.cycle.months import shift, span
from turnpoint.record.reading import Basis

OWN_MONTHS = 12
"""How far back a run's own path may give readings. Before that, the fit has been told which months
were recessions."""


class DataEnd(NamedTuple):
    """Where a vintage's data end, and whether it was published when it came."""

    last_month: str
    live: bool = False


class Provenance(NamedTuple):
    """The vintage that gives a month its reading, and how."""

    label: str
    basis: Basis


@dataclass(frozen=True)
class Months:
    """The months that one vintage gives readings for."""

    own: dict[str, Basis] = field(default_factory=dict)
    """Read off the run's filtered path: the newest month, and those of skipped vintages."""
    truncated: list[str] = field(default_factory=list)
    """Each needs a fit of its own, on the vintage cut at that month."""


def allocate(
    vintages: Mapping[str, DataEnd], start: str, live_from: str | None = None
) -> dict[str, Provenance]:
    """Give each month from ``start`` to a vintage. ``live_from`` is the first month published live.

    Live vintages divide their months among themselves, so a replayed one never takes a month from
    them, nor adds one after theirs.
    """
    ends = {label: vintages[label].last_month for label in sorted(vintages)}
    found = dict(_in_turn(ends, None, start, "vintage"))
    if live := {label: end for label, end in ends.items() if vintages[label].live}:
        covered = live_from and shift(min(live_from, next(iter(live.values()))), -1)
        found |= {m: by for m, by in _in_turn(live, covered, start, "live") if by.basis == "live"}
        newest = max(live.values())
        found = {month: by for month, by in found.items() if month <= newest}
    return found


def by_vintage(by_month: Mapping[str, Provenance], months: Iterable[str]) -> dict[str, Months]:
    """Group those months by the label of the vintage that gives their readings."""
    grouped: dict[str, Months] = {}
    for month in sorted(months):
        label, basis = by_month[month]
        its = grouped.setdefault(label, Months())
        if basis == "truncated":
            its.truncated.append(month)
        else:
            its.own[month] = basis
    return grouped


def _in_turn(
    ends: Mapping[str, str], covered: str | None, start: str, basis: Basis
) -> Iterator[tuple[str, Provenance]]:
    for label, end in ends.items():
        months = span(max(shift(covered, 1), start) if covered else start, end)
        own = OWN_MONTHS if covered else 1
        yield from ((month, Provenance(label, "truncated")) for month in months[:-own])
        yield from ((month, Provenance(label, basis)) for month in months[-own:])
        covered = max(covered or "", end)
