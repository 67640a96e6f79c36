"""Commands that bring the record up to date, or read it."""

from typing import TYPE_CHECKING, Annotated

import typer

from turnpoint.cli.existing import SET_UP, absence, connect_existing
from turnpoint.cli.options import (
    EconomyOption,
    Format,
    FormatOption,
    JobsOption,
    MonitorOption,
    SourceOption,
    connect,
    month_option,
    start,
)
from turnpoint.cli.output import note, progress_bar, show, warn
from turnpoint.csv_text import to_csv
from turnpoint.errors import NotReadyError

if TYPE_CHECKING:
    from turnpoint.installation import Installation
    from turnpoint.pipeline.progress import Outcome

commands = typer.Typer()


@commands.command()
def update(
    source: SourceOption = None,
    economy: EconomyOption = None,
    trust: Annotated[
        str | None,
        month_option(help="Take the source's file of this vintage, though refused or withdrawn."),
    ] = None,
    trust_dates: Annotated[
        bool,
        typer.Option("--trust-dates", help="Take the file of recession dates, though implausible."),
    ] = False,
    form: FormatOption = "table",
) -> None:
    """Poll once, refit, and send the deliveries that are due."""
    from turnpoint.alerts.mail_checks import MailChecks
    from turnpoint.pipeline.poll import poll
    from turnpoint.runtime.pulse import Pulse
    from turnpoint.store import workers

    with connect(source=source, economy=economy) as installation:
        with progress_bar() as progress:
            outcome = poll(
                installation, progress, [trust] if trust else [], trust_dates=trust_dates
            )
        deliver(installation)
        if installation.makes_early_readings:
            _look_at_fred(installation)
        MailChecks(installation).run_due()
        Pulse(installation, workers.UPDATE).beat()
        deliver(installation)  # what the early readings and the verdict have added
        conclude(installation, form, "Poll", outcome)


@commands.command()
def backfill(
    source: SourceOption = None,
    economy: EconomyOption = None,
    jobs: JobsOption = None,
    form: FormatOption = "table",
) -> None:
    """Take in older vintages and replay them. It can be interrupted."""
    from turnpoint.pipeline.backfill import backfill_from_any_state

    with connect(source=source, economy=economy, jobs=jobs) as installation:
        with progress_bar() as progress:
            outcome = backfill_from_any_state(installation, progress)
        conclude(installation, form, "Backfill", outcome)


@commands.command()
def status(
    monitor: MonitorOption = None,
    as_of: Annotated[str | None, month_option(help="Answer as of this vintage.")] = None,
    economy: EconomyOption = None,
    form: FormatOption = "table",
) -> None:
    """Show the current state."""
    from turnpoint.health.answer import health

    with connect_existing(economy=economy) as installation:
        try:
            _show_state(installation, form, monitor, as_of)
        finally:
            found = health(installation)
            note("Health: ok." if found.ok else "Health: failing.")
            warn(*(f"{problem.message} {problem.remedy}" for problem in found.problems))


@commands.command()
def doctor(economy: EconomyOption = None, form: FormatOption = "table") -> None:
    """Say whether the next alert would arrive, and if not, what to do. Exits with 1 if not."""
    from sqlalchemy.exc import SQLAlchemyError

    from turnpoint.cli.tables import health_table
    from turnpoint.health.answer import HealthVerdict, health
    from turnpoint.health.verdict import of_database
    from turnpoint.installation import Installation
    from turnpoint.record.health import Finding, Verdict
    from turnpoint.store.database import explain
    from turnpoint.store.failures import classify

    settings = start(economy=economy)
    try:
        if why := absence(settings.database_url):
            found = HealthVerdict.model_validate(Verdict([Finding("database", why, SET_UP)]))
        else:
            with Installation.open(settings) as installation:
                found = health(installation)
    except SQLAlchemyError as error:
        note(f"error: {explain(error)}")
        found = HealthVerdict.model_validate(Verdict([of_database(classify(error))]))
    if form == "csv":
        lists = {"problem": found.problems, "warning": found.warnings}
        rows = ([kind, *vars(each).values()] for kind, some in lists.items() for each in some)
        print(to_csv(["kind", "code", "message", "remedy"], rows), end="")
    else:
        show(found, form, health_table(found))
    raise typer.Exit(0 if found.ok else 1)


def _show_state(
    installation: "Installation", form: Format, monitor: str | None = None, as_of: str | None = None
) -> None:
    from turnpoint.answers.current import current
    from turnpoint.answers.database_early import stored_early
    from turnpoint.answers.database_snapshot import snapshot
    from turnpoint.cli.advice import advice
    from turnpoint.cli.tables import current_table, early_table

    record = snapshot(installation, monitor, as_of)
    now, early = current(record), stored_early(installation.database, record)
    tables = [current_table(now), *([early_table(early), early.notice] if early else [])]
    if form == "table" and not as_of:
        tables += advice(installation)
    show(now, form, "\n\n".join(tables))


def _look_at_fred(installation: "Installation") -> None:
    """Ask FRED for early readings. A failure is a warning, and does not fail the poll."""
    from turnpoint.early.live import look

    found = look(installation)
    warn(*(f"early readings: {problem}" for problem in found.problems))
    if found.months:
        note(f"Early readings: {', '.join(sorted(set(found.months)))}.")


def deliver(installation: "Installation") -> None:
    from turnpoint.alerts.dispatcher import Dispatcher
    from turnpoint.early.warnings import settle

    settle(installation)  # with or without a key: a warning may date from when there was one
    dispatcher = Dispatcher(installation)
    dispatcher.run_once()
    if tried := dispatcher.attempts:
        note(f"Deliveries: {sum(tried)} of {len(tried)} arrived.")


def conclude(installation: "Installation", form: Format, job: str, outcome: "Outcome") -> None:
    from turnpoint.pipeline.progress import WAYS_ON

    for problem in outcome.problems:
        note(f"error: {problem}")
    if outcome.accepted or outcome.runs or not outcome.problems:
        note(f"{job}: {outcome.summary}.")
    try:
        _show_state(installation, form)
    except NotReadyError:
        if outcome.unreachable:
            note(WAYS_ON)
    raise typer.Exit(1 if outcome.problems else 0)
