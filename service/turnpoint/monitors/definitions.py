"""The monitors that the settings ask for: the built-in ones, and those of a TOML file."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError

from regimefactor.cycle.months import MONTH_PATTERN
from regimefactor.cycle.rule import Thresholds
from turnpoint.economies import economy_named
from turnpoint.economies.economy import Economy
from turnpoint.errors import InputError, NotFoundError
from turnpoint.files.monitors_file import parse_monitors_file
from turnpoint.monitors.monitor import Monitor, built_in, of_recipe
from turnpoint.monitors.recipes import RECIPES
from turnpoint.settings import Settings

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$"
# A built-in monitor of any other name gives way to the user's own, which may be older than it.
_RESERVED = ("anchored", "paper")


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class _Definition(_Strict):
    recipe: str = "anchored"
    description: str = ""
    series: Literal["all"] | Annotated[list[str], Field(min_length=1)] | None = None
    spread: list[str] | None = None
    thresholds: dict[Literal["recession", "expansion"], float] = Field(default_factory=dict)
    chronology: Path | None = None
    start: str | None = Field(default=None, pattern=MONTH_PATTERN)


class _File(_Strict):
    monitors: dict[Annotated[str, StringConstraints(pattern=NAME_PATTERN)], _Definition]


def load_monitors(settings: Settings, economy: Economy | None = None) -> dict[str, Monitor]:
    """By name, the default first. The economy is the settings' unless it is given."""
    economy = economy or economy_named(settings.economy or "us")
    thresholds = _thresholds(settings.recession_threshold, settings.expansion_threshold)
    common = partial(replace, thresholds=thresholds, chronology_file=settings.chronology_file)
    monitors = {name: common(monitor) for name, monitor in built_in(economy).items()}
    if (path := settings.monitors_file) is not None:
        for name, definition in _read(path).monitors.items():
            if name in _RESERVED:
                raise InputError(f"{path}: the monitor {name} is built in; choose another name")
            try:
                monitors[name] = _define(name, definition, economy, common, path.parent)
            except InputError as error:
                raise InputError(f"{path}: monitors.{name}.{error}") from None
    chosen = [find_monitor(monitors, name) for name in names_in(settings.monitors or "")]
    return {monitor.name: monitor for monitor in chosen} or monitors


def find_monitor(monitors: dict[str, Monitor], name: str | None) -> Monitor:
    if name is None:
        return next(iter(monitors.values()))
    if name not in monitors:
        raise NotFoundError(f"there is no monitor {name!r}; choose from {', '.join(monitors)}")
    return monitors[name]


def customised(monitor: Monitor, series: str | None, chronology: Path | None) -> Monitor:
    """The monitor with the command line's ``--series`` and ``--chronology``."""
    if series is not None:
        if not (names := names_in(series)):
            raise InputError("--series is empty: give all, or names with commas between them")
        monitor = replace(monitor, series=None if series.strip().lower() == "all" else names)
    if chronology is not None:
        monitor = replace(monitor, chronology_file=chronology, has_own_dates=True)
    return monitor


def names_in(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def _read(path: Path) -> _File:
    try:
        return _File.model_validate(parse_monitors_file(path.read_bytes()))
    except (OSError, InputError) as error:
        raise InputError(f"the monitors file {path} cannot be read: {error}") from None
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, e['loc'][:3]))}: {e['msg']}" for e in error.errors())
        raise InputError(f"{path}: {'; '.join(faults)}") from None


def _define(
    name: str,
    definition: _Definition,
    economy: Economy,
    common: Callable[[Monitor], Monitor],
    folder: Path,
) -> Monitor:
    if definition.recipe not in RECIPES:
        raise InputError(f"recipe: there is no {definition.recipe!r}; use {', '.join(RECIPES)}")
    base = common(of_recipe(definition.recipe, economy))
    monitor = replace(
        base,
        name=name,
        description=definition.description,
        start=definition.start or base.start,
        thresholds=_thresholds(
            definition.thresholds.get("recession", base.thresholds.recession),
            definition.thresholds.get("expansion", base.thresholds.expansion),
        ),
    )
    if (spread := definition.spread) is not None:
        if not RECIPES[definition.recipe].takes_spread:
            raise InputError(f"spread: the recipe {definition.recipe} takes no spread")
        if len({rate.casefold() for rate in spread}) not in (0, 2) or len(spread) not in (0, 2):
            raise InputError("spread: name a long rate and a short one, or write [] for none")
        monitor = replace(monitor, spread=(spread[0], spread[1]) if spread else None)
    if definition.series is not None:
        series = None if definition.series == "all" else tuple(definition.series)
        monitor = replace(monitor, series=series)
    return customised(monitor, None, definition.chronology and folder / definition.chronology)


def _thresholds(recession: float, expansion: float) -> Thresholds:
    try:
        return Thresholds(recession, expansion)
    except ValueError as error:
        raise InputError(f"thresholds: {error}") from None
