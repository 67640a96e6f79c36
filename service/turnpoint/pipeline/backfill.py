"""Taking in older vintages and replaying them.

The work left is always planned from what is stored, so an interrupted backfill resumes.
"""

from turnpoint.errors import SourceError
from turnpoint.installation import Installation
from turnpoint.pipeline.candidates import by_label
from turnpoint.pipeline.intake import Intake
from turnpoint.pipeline.jobs import contained, run_job
from turnpoint.pipeline.parallel import job_count
from turnpoint.pipeline.poll import poll, publishers
from turnpoint.pipeline.progress import Outcome, Progress, silent
from turnpoint.pipeline.replaying import Replay, fit_whole_vintages
from turnpoint.record.arrival import counting
from turnpoint.record.planner import replay_steps
from turnpoint.sources.base import Source
from turnpoint.store import arrivals, jobs, ledgers, runs
from turnpoint.wording import counted


def backfill(installation: Installation, progress: Progress = silent) -> Outcome:
    """Everything before the newest live vintage, from the source and from the store."""
    database, workers = installation.database, job_count(installation.settings.jobs)
    with installation.source() as source:

        def work(outcome: Outcome, report: Progress) -> None:
            with contained(outcome):
                _take_older(Intake(database, installation.economy, outcome, None), source, report)
            replays = []
            for publisher in publishers(installation, outcome, report):
                with contained(outcome, monitor=publisher.monitor.name):
                    publisher.correct()  # an archive may hold a re-issue of a replayed vintage
                    replays.append(Replay(publisher))
            fit_whole_vintages(replays, workers)
            for replay in replays:
                with contained(outcome, monitor=replay.fitter.monitor.name):
                    replay.truncate(workers)

        return run_job(database, "backfill", source.location, work, progress)


def backfill_from_any_state(installation: Installation, progress: Progress = silent) -> Outcome:
    """As ``backfill``, but a monitor with no live reading gets its first start beforehand."""
    with installation.database.reading() as connection:
        started = all(runs.standing(connection, name) for name in installation.monitors)
    first = Outcome() if started else poll(installation, progress, backfill_follows=True)
    if first.unreachable and not first.runs:
        return first
    rest = backfill(installation, progress)
    accepted, problems = rest.accepted + first.accepted, first.problems + rest.problems
    return Outcome(accepted, first.runs + rest.runs, problems, rest.unreachable)


def is_due(installation: Installation) -> bool:
    """Whether there is a first answer, and either the source or a stored vintage is untried."""
    with installation.source() as source:
        location = source.location
    with installation.database.reading() as connection:
        if not runs.standing(connection, installation.monitor().name):
            return False
        if jobs.latest(connection, "backfill", "running"):
            return True
        if jobs.latest(connection, "backfill", "ok", source=location) is None:
            return True
        for monitor in installation.monitors.values():
            ledger = ledgers.load(connection, monitor, {})
            failed = {run.vintage_id for run in ledger.runs if run.status == "failed"}
            if any(s.is_new and s.arrival.id not in failed for s in replay_steps(ledger)):
                return True
    return False


def _take_older(intake: Intake, source: Source, progress: Progress) -> None:
    """A file that cannot be had stops no other. It fails the job, which is then tried again."""
    faults: list[SourceError] = []
    with intake.database.reading() as connection:
        files = arrivals.listing(connection)
        live = {run.vintage for run in runs.listing(connection) if run.live}
    held = counting(files)
    progress("listing older vintages", 0, 1)
    offers = source.offers(held=held, on_fault=faults.append)
    progress("listing older vintages", 1, 1)
    # A new file under a published label is a correction, and that is the poll's to take.
    labels = by_label(o for o in offers if o.label < max(held, default="") and o.label not in live)
    stored = {(file.label, file.name) for file in files if file.status == "accepted"}
    for done, group in enumerate(labels, start=1):
        if source.is_local or (group[-1].label, group[-1].name) not in stored:
            try:
                intake.label(group)
            except SourceError as error:
                faults.append(error)
        progress("taking in older vintages", done, len(labels))
    if faults:
        more = f" (and {counted(len(faults) - 1, 'other fault')})" if faults[1:] else ""
        raise SourceError(f"{faults[0]}{more}")
