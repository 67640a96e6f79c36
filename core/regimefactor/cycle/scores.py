"""Scoring probabilities and calls against a chronology.

A delay is the month of the call, plus one, minus the first month of the phase: a month's data
come out in the next, so it is counted from publication, as the announcements' delays are.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import fmean

from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.cycle.months import between, checked_month, month_of, shift
from regimefactor.cycle.rule import State

LOG_SCORE_FLOOR = 1e-6
"""The least probability that the log score charges for, so that one sure miss leaves it finite."""


@dataclass(frozen=True)
class Episode:
    """A spell in the recession state."""

    start: str
    exit: str | None
    """The month of the expansion call; None while the spell lasts."""


@dataclass(frozen=True)
class Outcome:
    """How one recession was called. A call is None if it was missed or is still to come."""

    peak: str
    trough: str | None
    peak_call: str | None
    trough_call: str | None
    peak_delay: int | None
    trough_delay: int | None
    announced_peak_delay: int | None
    announced_trough_delay: int | None


@dataclass(frozen=True)
class Score:
    months: int
    first_month: str
    last_month: str
    brier: float
    auroc: float | None
    """None unless the months include both states."""
    log_score: float
    """The mean of minus the log of the probability given to what happened: lower is better."""
    recessions: tuple[Outcome, ...]
    missed: int
    """Recessions that ended without a call."""
    mean_peak_delay: float | None
    mean_trough_delay: float | None
    false_alarms: tuple[Episode, ...]
    """Spells that overlap no span from a recession's first month to the month after its trough."""
    undecided: tuple[Episode, ...]
    """Such spells that are too recent to judge: a recession may yet be dated there."""
    false_exits: tuple[str, ...]
    """Expansion calls that another spell followed within one such span."""


def score(
    months: Sequence[str],
    probabilities: Sequence[float],
    states: Sequence[State],
    chronology: Chronology,
    only: Collection[str] | None = None,
    unsettled: Collection[str] = (),
) -> Score:
    """Score a record, oldest month first.

    ``only`` keeps some months, with the recessions, false alarms and false exits that begin in
    them; the spells are still those of the whole record. Months may be missing: a recession that
    begins in such a hole counts with the next month of the record. A spell that begins in an
    ``unsettled`` month is not yet a false alarm. Months after the chronology's ``through`` are not
    scored.
    """
    _check(months, probabilities, states)
    end = bisect_right(months, chronology.through) if chronology.through else len(months)
    months, probabilities, states = months[:end], probabilities[:end], states[:end]
    kept = set(months if only is None else only).intersection(months)
    if not kept:
        raise ValueError("there are no months to score")
    truth = chronology.states(months[0], months[-1])
    pairs = [
        (probability, truth[between(months[0], month)])
        for month, probability in zip(months, probabilities, strict=True)
        if month in kept
    ]
    spells = episodes(months, states)
    matched = {r: [s for s in spells if _overlaps(s, r)] for r in chronology.recessions}
    outcomes = tuple(_outcome(r, hits) for r, hits in matched.items() if _onset(r, months) in kept)
    true_spells = {spell for hits in matched.values() for spell in hits}
    unmatched = [s for s in spells if s not in true_spells and s.start in kept]
    return Score(
        months=len(kept),
        first_month=min(kept),
        last_month=max(kept),
        brier=fmean([(p - happened) ** 2 for p, happened in pairs]),
        auroc=_auroc(pairs),
        log_score=fmean([-math.log(max(p if y else 1 - p, LOG_SCORE_FLOOR)) for p, y in pairs]),
        recessions=outcomes,
        missed=sum(bool(outcome.trough and not outcome.peak_call) for outcome in outcomes),
        mean_peak_delay=_mean([outcome.peak_delay for outcome in outcomes]),
        mean_trough_delay=_mean([outcome.trough_delay for outcome in outcomes]),
        false_alarms=tuple(spell for spell in unmatched if spell.start not in unsettled),
        undecided=tuple(spell for spell in unmatched if spell.start in unsettled),
        false_exits=tuple(
            s.exit for hits in matched.values() for s in hits[:-1] if s.exit and s.exit in kept
        ),
    )


def episodes(months: Sequence[str], states: Sequence[State]) -> list[Episode]:
    """The spells in the recession state."""
    phases = [
        (state, next(group)[0])
        for state, group in groupby(zip(months, states, strict=True), key=lambda pair: pair[1])
    ]
    ends = [*(month for _, month in phases[1:]), None]
    return [
        Episode(month, end)
        for (state, month), end in zip(phases, ends, strict=False)
        if state == "recession"
    ]


def _check(months: Sequence[str], probabilities: Sequence[float], states: Sequence[State]) -> None:
    if not len(months) == len(probabilities) == len(states):
        raise ValueError(
            f"the record has {len(months)} months, {len(probabilities)} probabilities "
            f"and {len(states)} states"
        )
    for earlier, later in pairwise(map(checked_month, months)):
        if later <= earlier:
            raise ValueError(f"months must come once each, oldest first: {later} follows {earlier}")
    for month, probability in zip(months, probabilities, strict=True):
        if not 0 <= probability <= 1:
            raise ValueError(f"the probability of {month} is {probability}, not within 0 to 1")


def _onset(recession: Recession, months: Sequence[str]) -> str | None:
    """The record's first month after the peak, if the recession begins within the record."""
    if months[0] <= shift(recession.peak, 1) <= months[-1]:
        return months[bisect_right(months, recession.peak)]
    return None


def _overlaps(spell: Episode, recession: Recession) -> bool:
    ends_after_peak = spell.exit is None or spell.exit > shift(recession.peak, 1)
    return ends_after_peak and (not recession.trough or spell.start <= shift(recession.trough, 1))


def _outcome(recession: Recession, spells: list[Episode]) -> Outcome:
    peak, trough = recession.peak, recession.trough
    called, ended = (spells[0].start, spells[-1].exit) if spells else (None, None)
    peak_day, trough_day = recession.peak_announced, recession.trough_announced
    return Outcome(
        peak=peak,
        trough=trough,
        peak_call=called,
        trough_call=ended,
        peak_delay=between(peak, called) if called else None,
        trough_delay=between(trough, ended) if trough and ended else None,
        announced_peak_delay=between(peak, month_of(peak_day)) - 1 if peak_day else None,
        announced_trough_delay=(
            between(trough, month_of(trough_day)) - 1 if trough and trough_day else None
        ),
    )


def _auroc(pairs: list[tuple[float, int]]) -> float | None:
    """The chance that a recession month outranks an expansion month, ties counting half."""
    calm = sorted(p for p, happened in pairs if not happened)
    wins = [(bisect_left(calm, p) + bisect_right(calm, p)) / 2 for p, happened in pairs if happened]
    return fmean(wins) / len(calm) if wins and calm else None


def _mean(delays: list[int | None]) -> float | None:
    known = [delay for delay in delays if delay is not None]
    return fmean(known) if known else None
