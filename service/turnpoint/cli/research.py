"""Commands that run the library's estimators on any panel."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from turnpoint.cli.options import (
    FileArgument,
    Format,
    FormatOption,
    PlotOption,
    Transform,
    check_plot,
    warn_of_misspelt_settings,
)

if TYPE_CHECKING:
    import pandas as pd

    from regimefactor.breaks import BreakResult
    from regimefactor.models.result import SwitchingResult
    from turnpoint.research import Study

commands = typer.Typer()


class Model(StrEnum):
    urga_wang = "urga-wang"
    barigozzi_massacci = "barigozzi-massacci"
    liu_chen = "liu-chen"


class Scale(StrEnum):
    standardise = "standardise"
    demean = "demean"
    none = "none"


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
    scale: Annotated[Scale, typer.Option(help="What is done to each series.")] = Scale.standardise,
    clip: Clip = None,
    seed: Annotated[int, typer.Option(min=0, help="For random starts.")] = 0,
    transform: TransformOption = Transform.codes,
    form: FormatOption = Format.table,
    plot: PlotOption = None,
) -> None:
    """Fit a switching factor model to a panel."""
    check_plot(plot, file)
    counts = {"n_regimes": _count(regimes, "--regimes"), "n_factors": _count(factors, "--factors")}
    with _study(file, series, start, end, transform) as study:
        result = study.fit(model.value, scale.value, clip, seed=seed, **counts)
    paths = result.filtered.add_prefix("filtered_").join(result.smoothed.add_prefix("smoothed_"))
    _show(result, paths, form)
    _draw(result, file, plot)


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
    transform: TransformOption = Transform.codes,
    form: FormatOption = Format.table,
    plot: PlotOption = None,
) -> None:
    """Look for a break in a panel's factor structure."""
    check_plot(plot, file)
    with _study(file, series, start, end, transform) as study:
        result = study.breaks(around, width, clip, max_factors=max_factors)
    _show(result, result.candidates, form)
    _draw(result, file, plot)


@contextmanager
def _study(
    file: Path, series: str | None, start: str | None, end: str | None, transform: Transform
) -> Iterator["Study"]:
    """What was done to the file is told even if the fit fails, since it may be the cause."""
    from turnpoint.cli.output import note
    from turnpoint.research import Study

    warn_of_misspelt_settings()
    study = Study.of(file, series, start, end, auto=transform is Transform.auto)
    try:
        yield study
    finally:
        for line in (*study.choices, *(f"warning: {warning}" for warning in study.warnings)):
            note(line)


def _count(text: str, option: str) -> int | list[int] | Literal["auto"]:
    if text.strip().lower() == "auto":
        return "auto"
    parts = [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() and int(part) > 0 for part in parts):
        raise typer.BadParameter(f"{text!r} is not a positive number or auto", param_hint=option)
    return int(parts[0]) if len(parts) == 1 else [int(part) for part in parts]


def _draw(result: "SwitchingResult | BreakResult", file: Path, plot: Path | None) -> None:
    if plot is not None:
        from turnpoint.pictures.estimates import draw_estimate
        from turnpoint.pictures.files import save

        save(draw_estimate(result, file), plot)


def _show(result: "SwitchingResult | BreakResult", table: "pd.DataFrame", form: Format) -> None:
    from turnpoint.csv_text import to_csv
    from turnpoint.runtime.logs import printable

    if form is Format.json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    elif form is Format.csv:
        print(to_csv(["period", *table.columns], table.itertuples(name=None)), end="")
    else:
        print("\n".join(printable(line) for line in result.summary().split("\n")))
