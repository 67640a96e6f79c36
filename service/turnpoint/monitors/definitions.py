"""The monitors that the settings ask for: the built-in ones, and those of a TOML file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError

from regimefactor.cycle.months import MONTH_PATTERN
from regimefactor.cycle.rule import Thresholds
from turnpoint.economies import economy_named
from turnpoint.economies.economy import Economy
from turnpoint.economies.own import faults_in
from turnpoint.errors import InputError, NotFoundError
from turnpoint.files.monitors_file import parse_monitors_file
from turnpoint.monitors.decisions import AUTO
from turnpoint.monitors.monitor import Monitor, built_in, of_recipe
from turnpoint.monitors.recipes import RECIPES
from turnpoint.monitors.side_inputs import KINDS, LEADING
from turnpoint.settings import Settings
from turnpoint.sources.names import is_table

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$"
# A built-in monitor of any other name gives way to the user's own, which may be older than it.
_RESERVED = ("anchored", "paper")
RECOMMENDED = "recommended"


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class _Choices(_Strict):
    """The keys that an economy's file and a monitors file share."""

    series: Literal["all"] | Annotated[list[str], Field(min_length=1)] | None = None
    transform: Literal["auto", "codes"] | dict[str, Annotated[int, Field(ge=1, le=7)]] | None = None
    adjust: Literal["auto", False] | list[str] | None = None
    spread: list[str] | None = None
    leading: dict[str, str | list[str]] | None = None
    gdp: str | Literal[False] | None = None
    thresholds: dict[Literal["recession", "expansion"], float] = Field(default_factory=dict)
    chronology: str | None = None
    start: str | None = Field(default=None, pattern=MONTH_PATTERN)


class _Definition(_Choices):
    recipe: str = "anchored"
    description: str = ""


class _File(_Strict):
    monitors: dict[Annotated[str, StringConstraints(pattern=NAME_PATTERN)], _Definition]


def load_monitors(settings: Settings, economy: Economy | None = None) -> dict[str, Monitor]:
    """By name, the default first. The economy is the settings' unless it is given."""
    economy = economy or economy_named(settings.economy or "us")
    monitors = {name: _as_set(monitor, settings) for name, monitor in built_in(economy).items()}
    if (path := settings.monitors_file) is not None:
        for name, definition in _read(path).monitors.items():
            if name in _RESERVED:
                raise InputError(f"{path}: the monitor {name} is built in; choose another name")
            if (recipe := definition.recipe) not in RECIPES:
                known = ", ".join(RECIPES)
                raise InputError(
                    f"{path}: monitors.{name}.recipe: there is no {recipe!r}; use {known}"
                )
            base = _as_set(of_recipe(recipe, economy), settings)
            base = replace(base, name=name, description=definition.description)
            try:
                monitors[name] = _chosen(base, definition, path.parent)
            except InputError as error:
                raise InputError(f"{path}: monitors.{name}.{error}") from None
    chosen = [find_monitor(monitors, name) for name in names_in(settings.monitors or "")]
    return {monitor.name: monitor for monitor in chosen} or monitors


def find_monitor(monitors: dict[str, Monitor], name: str | None) -> Monitor:
    if name is None:
        return next(iter(monitors.values()))
    if name == RECOMMENDED and name not in monitors:
        default = find_monitor(monitors, None)
        best = (default.economy.recommended_monitor, "coincident")
        return next((monitors[each] for each in best if each in monitors), default)
    if name not in monitors:
        raise NotFoundError(f"there is no monitor {name!r}; choose from {', '.join(monitors)}")
    return monitors[name]


def customised(
    monitor: Monitor,
    series: str | None,
    chronology: Path | str | None,
    gdp: str | None = None,
    folder: Path = Path(),
    *,
    transform: str | Mapping[str, int] | None = None,
    adjust: str | Sequence[str] | bool | None = None,
) -> Monitor:
    """The monitor with the choices of a command line or a file. None leaves one as it is."""
    if isinstance(transform, str):
        monitor = replace(monitor, transform={} if transform == AUTO else None)
    elif transform is not None:
        monitor = replace(monitor, transform=transform)
    if adjust == AUTO:
        monitor = replace(monitor, adjust="auto")
    elif isinstance(adjust, bool) or adjust == "none":
        monitor = replace(monitor, adjust=())
    elif adjust is not None:
        names = names_in(adjust) if isinstance(adjust, str) else tuple(adjust)
        monitor = replace(monitor, adjust=names)
    if series is not None:
        if not (names := names_in(series)):
            raise InputError("--series is empty: give all, or names with commas between them")
        monitor = replace(monitor, series=None if series.strip().lower() == "all" else names)
    if str(chronology) == AUTO and not (folder / AUTO).is_file():
        monitor = replace(monitor, chronology_file=None, has_own_dates=True, dates_itself=True)
    elif chronology is not None:
        file = folder / chronology
        monitor = replace(monitor, chronology_file=file, has_own_dates=True, dates_itself=False)
    if gdp is not None:
        path = folder / gdp
        if (is_file := is_table(path.name)) and not path.is_file():
            raise InputError(f"gdp: there is no file {path}")
        monitor = with_inputs(monitor, {"gdp": path.name if is_file else gdp})
        monitor = replace(monitor, gdp_file=path if is_file else None)
    return monitor


def with_inputs(monitor: Monitor, given: Mapping[str, str | Sequence[str]]) -> Monitor:
    """The monitor with these side inputs in place of its own of their kinds. Empty means none."""
    inputs = dict(monitor.side_inputs)
    for kind, named in given.items():
        key = f"leading.{kind}" if kind in LEADING else kind
        names = (named,) if isinstance(named, str) else tuple(named)
        if kind not in RECIPES[monitor.recipe].side_inputs:
            raise InputError(f"{key}: the recipe {monitor.recipe} takes no {key}")
        is_distinct = len({name.casefold() for name in names}) == len(names)
        if names and not (len(names) == KINDS[kind].names and is_distinct):
            raise InputError(f"{key}: name {KINDS[kind].wanted}, or write [] for none")
        inputs[kind] = names
    return replace(monitor, side_inputs={kind: inputs[kind] for kind in KINDS if inputs.get(kind)})


def names_in(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def _read(path: Path) -> _File:
    try:
        return _File.model_validate(parse_monitors_file(path.read_bytes()))
    except (OSError, InputError) as error:
        raise InputError(f"the monitors file {path} cannot be read: {error}") from None
    except ValidationError as error:
        raise InputError(f"{path}: {faults_in(error)}") from None


def _as_set(monitor: Monitor, settings: Settings) -> Monitor:
    """A recipe's monitor with the settings, and then with what its economy's file fixes."""
    economy, dates = monitor.economy, settings.chronology_file
    monitor = replace(
        monitor,
        thresholds=_thresholds(settings.recession_threshold, settings.expansion_threshold),
        chronology_file=dates,
        dates_itself=economy.is_own and dates is None,
    )
    if economy.file is None:
        return monitor
    unread = {*KINDS} - {*RECIPES[monitor.recipe].side_inputs}
    unread |= {"leading"} if unread.issuperset(LEADING) else set()
    try:
        keys = {key: value for key, value in economy.choices.items() if key not in unread}
        return _chosen(monitor, _Choices.model_validate(keys), economy.file.parent)
    except ValidationError as error:
        raise InputError(f"{economy.file}: {faults_in(error)}") from None
    except InputError as error:
        raise InputError(f"{economy.file}: {error}") from None


def _chosen(base: Monitor, definition: _Choices, folder: Path) -> Monitor:
    monitor = replace(
        base,
        start=definition.start or base.start,
        thresholds=_thresholds(
            definition.thresholds.get("recession", base.thresholds.recession),
            definition.thresholds.get("expansion", base.thresholds.expansion),
        ),
    )
    if (leading := definition.leading) is not None:
        if unknown := [kind for kind in leading if kind not in LEADING]:
            raise InputError(f"leading: there is no {unknown[0]!r}; use {', '.join(LEADING)}")
        monitor = with_inputs(monitor, {**dict.fromkeys(LEADING, ()), **leading})
    if definition.spread is not None:
        monitor = with_inputs(monitor, {"spread": definition.spread})
    if definition.gdp is False:
        monitor = with_inputs(monitor, {"gdp": ()})
    if definition.series is not None:
        series = None if definition.series == "all" else tuple(definition.series)
        monitor = replace(monitor, series=series)
    return customised(
        monitor,
        None,
        definition.chronology,
        definition.gdp or None,
        folder,
        transform=definition.transform,
        adjust=definition.adjust,
    )


def _thresholds(recession: float, expansion: float) -> Thresholds:
    try:
        return Thresholds(recession, expansion)
    except ValueError as error:
        raise InputError(f"thresholds: {error}") from None
