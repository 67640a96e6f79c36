"""A monitor is a named recipe, with its series, thresholds and chronology."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from regimefactor.cycle.rule import Thresholds
from turnpoint.economies import us
from turnpoint.economies.economy import Economy
from turnpoint.monitors.recipes import RECIPES
from turnpoint.monitors.side_inputs import KINDS, SideInputs


@dataclass(frozen=True, kw_only=True)
class Monitor:
    name: str
    recipe: str
    model: Mapping[str, Any]
    """The settings of the recipe's estimator."""
    economy: Economy
    description: str = ""
    series: tuple[str, ...] | None
    """None takes every series of the file."""
    side_inputs: SideInputs = field(default_factory=dict)
    gdp_file: Path | None = None
    """Where GDP is, if it is not a column of the vintage. ``side_inputs`` has the file's name."""
    thresholds: Thresholds = field(default_factory=Thresholds)
    start: str = "1980-01"
    """The rule starts here, in expansion."""
    chronology_file: Path | None = None
    has_own_dates: bool = False
    """Whether its chronology is not the committee's, so that none of theirs is added to it."""
    dates_itself: bool = False
    """Whether each fit dates the recessions from its own data, in place of any chronology."""
    balanced: bool = False
    """The paper's own exercise: gap-free series only, and today's chronology at every month."""

    @property
    def caveat(self) -> str:
        recipe = RECIPES[self.recipe]
        return recipe.caveat if self.economy == us.ECONOMY else recipe.caveat_abroad

    def settings(self) -> dict[str, Any]:
        """What a run records of its monitor."""
        kinds = RECIPES[self.recipe].side_inputs
        inputs = {kind: list(self.side_inputs.get(kind, ())) or None for kind in kinds}
        return {
            **inputs,
            **({"chronology": "auto"} if self.dates_itself else {}),
            "recipe": self.recipe,
            "model": dict(self.model),
            "series": None if self.series is None else list(self.series),
            "thresholds": asdict(self.thresholds),
            "start": self.start,
        }

    def as_recorded(self, settings: Mapping[str, Any]) -> Self:
        """The monitor as it was when a run recorded these settings."""
        return replace(
            self,
            recipe=settings["recipe"],
            model=settings["model"],
            series=settings["series"] and tuple(settings["series"]),
            side_inputs={kind: tuple(settings[kind]) for kind in KINDS if settings.get(kind)},
            dates_itself=settings.get("chronology") == "auto",
            thresholds=Thresholds(**settings["thresholds"]),
            start=settings["start"],
        )


def of_recipe(name: str, economy: Economy) -> Monitor:
    """The recipe as it comes, on the economy's series."""
    recipe = RECIPES[name]
    return Monitor(
        name=name,
        recipe=name,
        model=recipe.model,
        economy=economy,
        description=recipe.description,
        series=recipe.series if recipe.series and economy == us.ECONOMY else economy.series,
        side_inputs=economy.side_inputs.get(name, {}),
        start=economy.first_month,
    )


def built_in(economy: Economy) -> dict[str, Monitor]:
    """The economy's default first. A recipe with series of its own is for the US alone."""
    suited = [name for name in RECIPES if economy == us.ECONOMY or not RECIPES[name].series]
    return {name: of_recipe(name, economy) for name in (economy.default_monitor, *suited)}


BUILT_IN = built_in(us.ECONOMY)
