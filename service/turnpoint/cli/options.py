"""Options that several commands share, and the set-up that they all begin with."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from regimefactor.cycle.months import checked_month

if TYPE_CHECKING:
    from turnpoint.installation import Installation
    from turnpoint.settings import Settings


Format = Literal["table", "json", "csv"]
Transform = Literal["codes", "auto"]


def month_check(text: str | None) -> str | None:
    try:
        return None if text is None else checked_month(text)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


PlotOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Also draw a picture, in a .png, .svg or .pdf file."),
]


def month_option(*names: str, help: str) -> Any:
    return typer.Option(*names, metavar="YYYY-MM", callback=month_check, help=help)


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
SourceOption = Annotated[
    str | None,
    typer.Option(help="A URL, folder, zip or file. For the US, by default the FRED-MD site."),
]
MonitorOption = Annotated[
    str | None,
    typer.Option(help="recommended, or a monitor's name. By default the first one."),
]
EconomyOption = Annotated[
    str | None,
    typer.Option(
        metavar="us|canada|euro-area|own|FILE.toml",
        help="own takes any monthly panel. By default the database's, or else us.",
    ),
]
SeriesOption = Annotated[
    str | None, typer.Option(metavar="all|A,B,...", help="In place of the monitor's own series.")
]
FileArgument = Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="CSV or xlsx.")]
JobsOption = Annotated[
    int | None, typer.Option(min=1, help="Processes to use. By default one a core, up to four.")
]


def start(*, service: bool = False, **overrides: object) -> "Settings":
    from turnpoint.runtime import logs
    from turnpoint.settings import load_settings

    settings = load_settings(**overrides)
    logs.configure(settings, service=service)
    warn_of_misspelt_settings()
    return settings


def warn_of_misspelt_settings() -> None:
    from turnpoint.misspellings import misspelt_settings

    for misspelling in misspelt_settings():
        logging.getLogger(__name__).warning("%s", misspelling)


def connect(*, service: bool = False, **overrides: object) -> "Installation":
    from turnpoint.installation import Installation

    return Installation.open(start(service=service, **overrides))
