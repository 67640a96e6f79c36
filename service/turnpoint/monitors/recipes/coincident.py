"""One index of activity, with recessions of three depths and an entry that follows a spread."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from regimefactor.cycle.chronology import Chronology
from turnpoint.files.catalog import WEEKLY_HOURS
from turnpoint.monitors.recipes.recipe import Recipe

if TYPE_CHECKING:
    from turnpoint.monitors.recipes.fit import Fit
    from turnpoint.monitors.window import Window

INDEX_MODEL: dict[str, Any] = {
    **{"half_life": 60.0, "clip": 3.0, "sum_periods": 3},
    **{"noise_half_life": 60.0, "noise_cap": 9.0},
    **{"depths": [0.5, 1.0, 1.5], "exit": 0.1, "keep_depth": 0.7, "start_expansion": 0.9},
    **{"entry": 0.02, "spread_periods": 12},
}


def _fit(window: "Window", chronology: Chronology, model: Mapping[str, Any]) -> "Fit":
    import math

    from regimefactor.models.coincident import CoincidentIndexModel
    from regimefactor.models.coincident.spread import past_means
    from turnpoint.monitors.recipes.fit import labels_of
    from turnpoint.monitors.recipes.index_fit import index_fit

    labels = labels_of(chronology.settled_states(window.first_month, window.last_month))
    spread = window.side.get("spread")
    result = CoincidentIndexModel(**model).fit(window.frame, labels, spread)
    coefficients = result.entry_coefficients

    def uncounted() -> list[str]:
        if spread is None:
            return []
        newest = past_means(spread, window.frame.index, model["spread_periods"])[-2]
        return ["spread"] if math.isnan(newest) else []

    return index_fit(
        result,
        model["depths"],
        parameters=lambda: {"entry_coefficients": coefficients and vars(coefficients)},
        uncounted=uncounted,
    )


RECIPE = Recipe(
    description="One index of real activity, with recessions of three depths.",
    caveat=(
        "This recipe was chosen with hindsight, among about 90 variants scored on eight cases that "
        "include these recessions, so its replayed record flatters it. It calls the recession of "
        "2008 two months later than the anchored monitor, and it read 0.46 for October 2024, when "
        "there was none."
    ),
    caveat_abroad=(
        "This recipe was chosen with hindsight, among about 90 variants scored on eight cases that "
        "may include this one, and months before its oldest stored release use revised data. So "
        "its replayed record flatters it. On five economies that played no part in the choice it "
        "was no better than a constant."
    ),
    model={
        **INDEX_MODEL,
        **{"entry_bounds": [0.005, 0.25], "intercept_deviation": 0.5, "slope_deviation": 1.0},
    },
    differenced=WEEKLY_HOURS,
    side_inputs=("spread",),
    fit=_fit,
)
