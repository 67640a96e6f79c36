"""Commands that run a monitor on files, with no database."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import typer

from turnpoint.cli.options import (
    EconomyOption,
    FileArgument,
    FormatOption,
    JobsOption,
    MonitorOption,
    PlotOption,
    SeriesOption,
    Transform,
    month_option,
    start,
)
from turnpoint.cli.output import progress_bar, show, warn
from turnpoint.pictures import files

if TYPE_CHECKING:
    from turnpoint.record.snapshot import Snapshot
    from turnpoint.settings import Settings

commands = typer.Typer()


class _MonitorFlags(NamedTuple):
    series: str | None
    chronology: Path | None
    gdp: str | None
    transform: Transform | None
    adjust: str | None


ChronologyOption = Annotated[
    Path | None,
    typer.Option(
        help="A file of peak,trough[,peak_announced,trough_announced], or auto to date the "
        "recessions from the data. By default the committee's."
    ),
]
GdpOption = Annotated[
    str | None,
    typer.Option(metavar="COLUMN|FILE", help="Quarterly real GDP, for the composite monitor."),
]
TransformOption = Annotated[
    Transform | None,
    typer.Option(help="codes follows the file's row of codes; auto chooses where it has none."),
]
AdjustOption = Annotated[
    str | None,
    typer.Option(metavar="auto|none|A,B,...", help="The series to adjust seasonally."),
]


@commands.command()
def analyze(
    file: FileArgument,
    monitor: MonitorOption = None,
    economy: EconomyOption = None,
    chronology: ChronologyOption = None,
    series: SeriesOption = None,
    gdp: GdpOption = None,
    transform: TransformOption = None,
    adjust: AdjustOption = None,
    releases: Annotated[
        Path | None,
        typer.Option(
            "--with",
            exists=True,
            metavar="RELEASES",
            help="A file or folder of series saved from FRED's site: give the early reading.",
        ),
    ] = None,
    form: FormatOption = "table",
    plot: PlotOption = None,
) -> None:
    """Give the newest reading of one file."""
    from turnpoint.answers.current import current
    from turnpoint.cli.saved_releases import early_from_files
    from turnpoint.cli.tables import current_table, early_table

    files.check_plot(plot, file, chronology, releases)
    chosen = _MonitorFlags(series, chronology, gdp, transform, adjust)
    replayed = _replay(str(file), start(economy=economy), monitor, chosen, newest_only=True)
    now = current(replayed)
    early = None
    if releases is None:
        show(now, form, current_table(now))
    else:
        early, warnings = early_from_files(replayed, file, releases)
        warn(*warnings)
        table = f"{current_table(now)}\n\n{early_table(early)}"
        show(early, form, table, omit=("inputs", "drivers"))
    if plot is not None:
        from turnpoint.pictures.monitor import draw_analysis

        files.save(draw_analysis(replayed, str(file), early), plot)


@commands.command()
def backtest(
    source: Annotated[str, typer.Argument(help="A folder, zip, file or URL of vintages.")],
    first: Annotated[str | None, month_option("--start", help="By default the monitor's.")] = None,
    end: Annotated[str | None, month_option(help="By default the newest month.")] = None,
    balanced: Annotated[
        bool,
        typer.Option(
            "--balanced",
            help="The paper's exercise: the newest vintage cut at each month, its gap-free "
            "series, and today's chronology.",
        ),
    ] = False,
    early: Annotated[
        Literal["jobs", "production"] | None,
        typer.Option(help="Replay the early readings of this release's day, and not the readings."),
    ] = None,
    monitor: MonitorOption = None,
    economy: EconomyOption = None,
    chronology: ChronologyOption = None,
    series: SeriesOption = None,
    gdp: GdpOption = None,
    transform: TransformOption = None,
    adjust: AdjustOption = None,
    jobs: JobsOption = None,
    form: FormatOption = "table",
    plot: PlotOption = None,
) -> None:
    """Replay vintages, and score the readings."""
    from turnpoint.answers.paths import first_readings
    from turnpoint.answers.report import report
    from turnpoint.cli.tables import report_table

    files.check_plot(plot, Path(source), chronology)
    chosen = _MonitorFlags(series, chronology, gdp, transform, adjust)
    scope = {"first": first, "end": end, "balanced": balanced, "early": early}
    replayed = _replay(source, start(jobs=jobs, economy=economy), monitor, chosen, **scope)
    warn(*replayed.warnings)
    if form == "csv":
        print(first_readings(replayed).csv(), end="")
    else:
        result = report(replayed, early)
        show(result, form, report_table(result))
    if plot is not None:
        from turnpoint.pictures.monitor import draw_backtest

        files.save(draw_backtest(replayed, source, early), plot)


def _replay(
    source: str, settings: "Settings", name: str | None, chosen: _MonitorFlags, **scope: Any
) -> "Snapshot":
    from turnpoint.backtest.replay import replay
    from turnpoint.monitors.definitions import customised, find_monitor, load_monitors

    monitor = customised(find_monitor(load_monitors(settings), name), **chosen._asdict())
    with progress_bar() as progress:
        snapshot, warnings = replay(
            monitor, source, settings.jobs, progress, user_agent=settings.user_agent, **scope
        )
    warn(*warnings)
    return snapshot
