"""A monitor is a named recipe, with its series, thresholds and chronology."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Self

from regimefactor.cycle.rule import Thresholds
from turnpoint.economies import us
from turnpoint.economies.economy import Economy
from turnpoint.monitors.recipes import RECIPES
from turnpoint.monitors.side_inputs import KINDS, SideInputs

_SELF_DATED = (
    " The recession dates are the data's own, and no committee's. The monitor is therefore scored "
    "against itself, so the score is a weak guide. Where a committee's dates exist, a self-dated "
    "monitor agrees with them less well than one that learns from them."
)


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
    transform: Mapping[str, int] | None = None
    """Codes for some series, while the others' are the file's or are chosen. None chooses none."""
    adjust: Literal["auto"] | tuple[str, ...] = ()
    """The series to adjust seasonally. "auto" finds them."""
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
    def names_its_dates(self) -> bool:
        """Whether the user has said which dates to use, in any way."""
        return self.has_own_dates or self.chronology_file is not None

    @property
    def prepares(self) -> bool:
        """Whether it decides anything about a series from its values."""
        return self.transform is not None or bool(self.adjust)

    @property
    def caveat(self) -> str:
        recipe = RECIPES[self.recipe]
        is_custom = self.names_its_dates and not any(map(us.describe, self.series or ()))
        is_us = self.economy == us.ECONOMY and not is_custom
        text = recipe.caveat if is_us else recipe.caveat_abroad
        return text + (_SELF_DATED if self.dates_itself else "")

    def settings(self) -> dict[str, Any]:
        """What a run records of its monitor."""
        kinds = RECIPES[self.recipe].side_inputs
        inputs = {kind: list(self.side_inputs.get(kind, ())) or None for kind in kinds}
        return {
            **inputs,
            **({"self_dated": True} if self.dates_itself else {}),
            **({} if self.transform is None else {"transform": dict(self.transform)}),
            **({"adjust": self.adjust} if self.adjust else {}),
            "recipe": self.recipe,
            "model": dict(self.model),
            "series": None if self.series is None else list(self.series),
            "thresholds": asdict(self.thresholds),
            "start": self.start,
        }

    def as_recorded(self, settings: Mapping[str, Any]) -> Self:
        """The monitor as it was when a run recorded these settings."""
        adjust = settings.get("adjust", ())
        return replace(
            self,
            recipe=settings["recipe"],
            model=settings["model"],
            series=settings["series"] and tuple(settings["series"]),
            side_inputs={kind: tuple(settings[kind]) for kind in KINDS if settings.get(kind)},
            dates_itself=settings.get("self_dated", False),
            transform=settings.get("transform"),
            adjust="auto" if adjust == "auto" else tuple(adjust),
            thresholds=Thresholds(**settings["thresholds"]),
            start=settings["start"],
        )


def of_recipe(name: str, economy: Economy) -> Monitor:
    """The recipe as it comes, on the economy's series."""
    recipe = RECIPES[name]
    monitor = Monitor(
        name=name,
        recipe=name,
        model=recipe.model,
        economy=economy,
        description=recipe.description,
        series=recipe.series if recipe.series and economy == us.ECONOMY else economy.series,
        side_inputs=economy.side_inputs.get(name, {}),
        start=economy.first_month,
    )
    if not economy.is_own:
        return monitor
    inputs = {"gdp": ("auto",)} if "gdp" in recipe.side_inputs else {}
    return replace(monitor, transform={}, adjust="auto", side_inputs=inputs, has_own_dates=True)


def built_in(economy: Economy) -> dict[str, Monitor]:
    """The economy's default first. A recipe with series of its own is for the US alone."""
    suited = [name for name in RECIPES if economy == us.ECONOMY or not RECIPES[name].series]
    names = (economy.default_monitor, *(() if economy.is_own else suited))
    return {name: of_recipe(name, economy) for name in names}


BUILT_IN = built_in(us.ECONOMY)
