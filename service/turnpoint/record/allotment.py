"""Which months a vintage answers for. The live service, backfill and backtest all ask here."""

from dataclasses import dataclass

from regimefactor.cycle.months import shift, span

OWN_MONTHS = 12
"""Further back a run has been fitted to the months' own labels, so its path is no reading."""


@dataclass(frozen=True)
class Allotment:
    own: list[str]
    """Read off the run's filtered path: the newest month, and those of skipped vintages."""
    truncated: list[str]
    """Each needs a fit of its own, on the vintage cut at that month."""


def allot(last_month: str, covered: str | None, start: str) -> Allotment:
    """Share out the months from ``start`` that are after ``covered`` and up to ``last_month``."""
    if covered is None:
        months, own = span(start, last_month), 1
    else:
        months, own = span(max(shift(covered, 1), start), last_month), OWN_MONTHS
    return Allotment(own=months[-own:], truncated=months[:-own])
