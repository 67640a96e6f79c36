"""Commands that run the library's estimators on any panel."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from turnpoint.cli.options import (
    FileArgument,
    Format,
    FormatOption,
    PlotOption,
    Transform,
    warn_of_misspelt_settings,
)
from turnpoint.cli.output import note, warn
from turnpoint.csv_text import to_csv
from turnpoint.pictures import files
from turnpoint.wording import printable

if TYPE_CHECKING:
    import pandas as pd

    from regimefactor.breaks import BreakResult
    from regimefactor.cycle.dating import DatedCycle
    from regimefactor.models.result import SwitchingResult
    from turnpoint.research import Study

commands = typer.Typer()

Model = Literal["urga-wang", "barigozzi-massacci", "liu-chen"]
Scale = Literal["standardise", "demean", "none"]
TransformOption = Annotated[
    Transform,
    typer.Option(help="codes follows the file's row of codes, if any; auto tests each series."),
]
Series = Annotated[str | None, typer.Option(metavar="all|A,B,...", help="By default all.")]
Start = Annotated[str | None, typer.Option(help="The first period to use.")]
End = Annotated[str | None, typer.Option(help="The last period to use.")]
Clip = Annotated[
    float | None,
    typer.Option(min=0.5, help="Cut values back to this many standard deviations from the median."),
]


@commands.command()
def fit(
    file: FileArgument,
    model: Annotated[Model, typer.Option(help="The estimator.")],
    regimes: Annotated[str, typer.Option(metavar="J|auto", help="auto is for urga-wang.")] = "2",
    factors: Annotated[
        str,
        typer.Option(
            metavar="R|R1,R2,...|auto",
            help="In each regime; one number for barigozzi-massacci is the total.",
        ),
    ] = "auto",
    series: Series = None,
    start: Start = None,
    end: End = None,
    scale: Annotated[Scale, typer.Option(help="What is done to each series.")] = "standardise",
    clip: Clip = None,
    seed: Annotated[int, typer.Option(min=0, help="For random starts.")] = 0,
    transform: TransformOption = "codes",
    form: FormatOption = "table",
    plot: PlotOption = None,
) -> None:
    """Fit a switching factor model to a panel."""
    files.check_plot(plot, file)
    counts = {"n_regimes": _count(regimes, "--regimes"), "n_factors": _count(factors, "--factors")}
    with _study(file, series, start, end, transform) as study:
        result = study.fit(model, scale, clip, seed=seed, **counts)
    paths = result.filtered.add_prefix("filtered_").join(result.smoothed.add_prefix("smoothed_"))
    _show(result, paths, form)
    draw(result, file, plot)


@commands.command()
def breaks(
    file: FileArgument,
    around: Annotated[
        str | None,
        typer.Option(help="A guess at the last period before the break. By default, search."),
    ] = None,
    width: Annotated[
        int, typer.Option(min=0, help="Candidates on each side of it; 0 for a known date.")
    ] = 9,
    max_factors: Annotated[int, typer.Option(min=1, help="The most factors to allow.")] = 8,
    series: Series = None,
    start: Start = None,
    end: End = None,
    clip: Clip = None,
    transform: TransformOption = "codes",
    form: FormatOption = "table",
    plot: PlotOption = None,
) -> None:
    """Look for a break in a panel's factor structure."""
    files.check_plot(plot, file)
    with _study(file, series, start, end, transform) as study:
        result = study.breaks(around, width, clip, max_factors=max_factors)
    _show(result, result.candidates, form)
    draw(result, file, plot)


@contextmanager
def _study(
    file: Path, series: str | None, start: str | None, end: str | None, transform: Transform
) -> Iterator["Study"]:
    """What was done to the file is told even if the fit fails, since it may be the cause."""
    from turnpoint.research import Study

    warn_of_misspelt_settings()
    study = Study.of(file, series, start, end, auto=transform == "auto")
    try:
        yield study
    finally:
        for choice in study.choices:
            note(choice)
        warn(*study.warnings)


def _count(text: str, option: str) -> int | list[int] | Literal["auto"]:
    if text.strip().lower() == "auto":
        return "auto"
    parts = [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() and int(part) > 0 for part in parts):
        raise typer.BadParameter(f"{text!r} is not a positive number or auto", param_hint=option)
    return int(parts[0]) if len(parts) == 1 else [int(part) for part in parts]


def draw(
    result: "SwitchingResult | BreakResult | DatedCycle", file: Path, plot: Path | None
) -> None:
    """Save the library's own picture of a result, with a credit for the file that it came from."""
    if plot is not None:
        from regimefactor.pictures.sheet import add_notes
        from turnpoint.pictures.credits import file_credit

        figure = result.plot()
        add_notes(figure, [file_credit(file)])
        files.save(figure, plot)


def _show(result: "SwitchingResult | BreakResult", table: "pd.DataFrame", form: Format) -> None:

    if form == "json":
        print(json.dumps(result.to_dict(), allow_nan=False))
    elif form == "csv":
        print(to_csv(["period", *table.columns], table.itertuples(name=None)), end="")
    else:
        print("\n".join(printable(line) for line in result.summary().split("\n")))
