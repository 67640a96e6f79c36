"""Which of a source's files a poll takes in, and in what order."""

from regimefactor.cycle.months import shift
from turnpoint.errors import SourceError
from turnpoint.pipeline.intake import Intake, refusal
from turnpoint.pipeline.progress import Progress
from turnpoint.pipeline.screening import by_label
from turnpoint.record.arrival import counting
from turnpoint.sources.base import Source
from turnpoint.store import arrivals, jobs, runs


def take_new(intake: Intake, source: Source, progress: Progress) -> None:
    outcome = intake.outcome

    def note(fault: SourceError) -> None:
        if str(fault) not in outcome.problems:
            outcome.problems.append(str(fault))
        outcome.unreachable = True

    with intake.database.reading() as connection:
        held = list(counting(arrivals.listing(connection)))
        live = [run.vintage for run in runs.listing(connection) if run.live]
        before = jobs.latest(connection, "poll", "ok", "failed")
    if not held:
        intake.first(source.newest(note))
        if intake.last is None:
            raise SourceError(f"{source.location} has no vintage that is out")
        if intake.last.withdrawn_at:
            raise SourceError(f"the newest vintages at {source.location} have been withdrawn")
    else:
        # Published labels are read again, to notice re-issues: over a network, only the last two.
        since = min([*live, held[-1]])
        if not source.is_local:
            since = max(since, shift(held[-1], -1))
        labels = by_label(source.offers(min([since, *intake.trusted]), held=held, on_fault=note))
        for done, offers in enumerate(labels):
            progress("looking for new vintages", done, len(labels))
            label = offers[0].label
            if label < since and label not in intake.trusted:
                continue
            try:
                good = intake.label(offers)
            except SourceError as error:
                # Wait once for a new vintage, to keep the order. After that it holds up no other.
                outcome.awaited.append(label)
                if label > held[-1] and label not in ((before and before.awaited) or ()):
                    raise
                note(error)
            else:
                intake.last = None if good else intake.last
    # A refusal is reported once, but for as long as the newest file is bad, so is the poll.
    if intake.last and intake.last.reason and refusal(intake.last) not in outcome.problems:
        outcome.problems.append(refusal(intake.last))
