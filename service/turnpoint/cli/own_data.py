"""Commands for setting up an economy of one's own, and for its recession dates."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from turnpoint.cli.options import (
    EconomyOption,
    FileArgument,
    MonitorOption,
    PlotOption,
    SeriesOption,
    start,
)
from turnpoint.cli.output import warn
from turnpoint.cli.research import draw
from turnpoint.csv_text import to_csv
from turnpoint.errors import InputError
from turnpoint.pictures import files

if TYPE_CHECKING:
    from turnpoint.monitors.monitor import Monitor

commands = typer.Typer()

StartingEconomy = Annotated[
    str,
    typer.Option(
        metavar="own|FILE.toml", help="A file whose keys, such as [file], are to be kept."
    ),
]


@commands.command()
def init(file: FileArgument, economy: StartingEconomy = "own") -> None:
    """Print an economy's TOML file for a panel: each decision, with its reason, to edit."""
    from turnpoint.backtest.economy_file import economy_file
    from turnpoint.backtest.newest import newest_vintage

    monitor = _monitor(economy, "composite", is_own=True)
    if not monitor.economy.is_own:
        raise InputError(f"{economy} is built in, and needs no file: leave out --economy")
    vintage = newest_vintage(monitor, file)
    warn(*vintage.warnings)
    print(economy_file(monitor, vintage, file), end="")


@commands.command()
def dates(
    file: Annotated[
        Path | None,
        typer.Argument(exists=True, dir_okay=False, help="Monthly or quarterly data to date."),
    ] = None,
    economy: EconomyOption = None,
    monitor: MonitorOption = None,
    series: SeriesOption = None,
    plot: PlotOption = None,
) -> None:
    """Print a chronology file: the recession dates in use, or those of a file's data."""
    from regimefactor.cycle.chronology import Recession
    from turnpoint.backtest.newest import dated_file
    from turnpoint.monitors.chronologies import read_dates, to_record
    from turnpoint.monitors.definitions import customised

    files.check_plot(plot, file)
    chosen = _monitor(economy, monitor, is_own=file is not None)
    if file is None:
        if chosen.dates_itself or plot or series:
            raise InputError("give the file of data to date, as in `turnpoint dates data.csv`")
        chronology, warnings = read_dates(chosen)
    else:
        cycle, warnings = dated_file(customised(chosen, series, "auto"), file)
        chronology = cycle.chronology
    warn(*warnings)
    if not chronology.recessions:
        warn("no fall in these data is deep enough to be a recession")
    header = [field.name for field in fields(Recession)][: 2 if file else None]
    print(to_csv(header, (row[: len(header)] for row in to_record(chronology) if row[0])), end="")
    if file:
        draw(cycle, file, plot)


def _monitor(economy: str | None, name: str | None, *, is_own: bool) -> "Monitor":
    """``is_own`` says which economy is meant if none is named: one's own, or the US."""
    from turnpoint.economies import economy_named
    from turnpoint.monitors.definitions import find_monitor, load_monitors

    settings = start(economy=economy)
    if is_own and name in (None, "composite"):  # a service's monitors may be another economy's
        settings = settings.model_copy(update={"monitors": None, "monitors_file": None})
    meant = economy_named(settings.economy or ("own" if is_own else "us"))
    return find_monitor(load_monitors(settings, meant), name)
