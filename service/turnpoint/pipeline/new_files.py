"""Which of a source's files a poll takes in, and in what order."""

import contextlib
from collections.abc import Sequence

from regimefactor.cycle.months import shift
from turnpoint.economies.economy import Economy
from turnpoint.errors import SourceError
from turnpoint.pipeline.candidates import by_label, fetch, last_month, readable
from turnpoint.pipeline.intake import Intake, refusal
from turnpoint.pipeline.overruling import withdraw_misnamed
from turnpoint.pipeline.progress import Progress
from turnpoint.record.arrival import Arrival, counting, newest_month
from turnpoint.sources.base import Offer, OnFault, Source
from turnpoint.store import arrivals, jobs, runs


def take_new(intake: Intake, source: Source, progress: Progress) -> None:
    outcome = intake.outcome

    def note(fault: SourceError) -> None:
        if str(fault) not in outcome.problems:
            outcome.problems.append(str(fault))
        outcome.unreachable = True

    with intake.database.reading() as connection:
        stored = arrivals.listing(connection)
    try:
        if counting(stored):
            _take_since(intake, source, stored, note, progress)
        else:
            _take_first(intake, source, stored, note)
    finally:  # an upload may have shown one up, even if the source is down
        if intake.announcer:
            withdraw_misnamed(intake.database, intake.announcer)
    _repeat_refusals(intake)


def _take_first(intake: Intake, source: Source, stored: Sequence[Arrival], note: OnFault) -> None:
    """Take the newest good label alone. With nothing stored, it is compared with those before."""
    labels = by_label(source.newest(note))
    withdrawn = {file.label for file in stored if file.withdrawn_at}
    sound = readable((g for g in reversed(labels) if g[0].label not in withdrawn), intake.economy)
    neighbours = [vintage for _, vintage in sound]
    while labels:
        group = labels.pop()
        others = [vintage for vintage in neighbours if vintage.label != group[0].label]
        if intake.label(group, others) and (taken := intake.last):
            # If it may be wrong or misnamed, its rivals are kept too, so that one can replace it.
            ends = (last_month(each) for each in others if each.label < taken.label)
            if taken.doubt or max(ends, default="") > (taken.last_month or ""):
                for older in labels:
                    intake.label(older)
            intake.last = taken
            return
    if intake.last is None:
        raise SourceError(f"{source.location} has no vintage that is out")
    if intake.last.withdrawn_at:
        raise SourceError(f"the newest vintages at {source.location} have been withdrawn")


def _take_since(
    intake: Intake, source: Source, stored: Sequence[Arrival], note: OnFault, progress: Progress
) -> None:
    """Take new labels, and read the published ones again to notice re-issues.

    An older file is the backfill's to take, unless it holds newer data than any that is stored.
    """
    with intake.database.reading() as connection:
        live = [run.vintage for run in runs.listing(connection) if run.live]
        before = jobs.latest(connection, "poll", "ok", "failed")
    held, month = list(counting(stored)), newest_month(stored)
    since, oldest = min([*live, held[-1]]), None
    if not source.is_local:  # only the last two labels, and any that could hold a newer month
        since = max(since, shift(held[-1], -1))
        oldest = min(since, shift(month, 2), *intake.trusted)
    labels = by_label(source.offers(oldest, held=held, on_fault=note))
    for done, offers in enumerate(labels):
        progress("looking for new vintages", done, len(labels))
        label = offers[0].label
        is_old = label < since and label not in intake.trusted
        try:
            wanted = [o for o in offers if not is_old or _is_news(o, intake.economy, stored, month)]
            if intake.label(wanted):
                intake.last = None
        except SourceError as error:
            # Wait once for a new vintage, to keep the order. After that it holds up no other.
            intake.outcome.awaited.append(label)
            if label > held[-1] and label not in ((before and before.awaited) or ()):
                raise
            note(error)


def _is_news(offer: Offer, economy: Economy, stored: Sequence[Arrival], month: str) -> bool:
    """Whether a file goes beyond ``month``. One that has been accepted need not be parsed."""
    with contextlib.suppress(SourceError):
        if file := fetch(offer):
            is_known = any(a.sha256 == file.sha256 and not a.reason for a in stored)
            return not is_known and file.data_end(economy) > month
    return False


def _repeat_refusals(intake: Intake) -> None:
    """Every poll fails while a refused file has the source's newest label or its newest data."""
    if not intake.refused:
        return
    with intake.database.reading() as connection:
        held = counting(arrivals.listing(connection)).values()
    # A file that cannot be read at all is taken to be as prompt as any has been.
    month, lag = newest_month(held), min((file.lag for file in held), default=1)
    for arrival, end in intake.refused:
        matters = arrival is intake.last or (end or shift(arrival.label, -lag)) > month
        if matters and refusal(arrival) not in intake.outcome.problems:
            intake.outcome.problems.append(refusal(arrival))
