"""The coincident index, with leading signals that steer its moves and with quarterly GDP."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from regimefactor.cycle.chronology import Chronology
from turnpoint.files.catalog import WEEKLY_HOURS
from turnpoint.monitors.recipes.coincident import INDEX_MODEL
from turnpoint.monitors.recipes.recipe import Recipe
from turnpoint.monitors.side_inputs import KINDS, LEADING

if TYPE_CHECKING:
    from turnpoint.monitors.recipes.fit import Fit
    from turnpoint.monitors.window import Window

_OLDEST_GDP = 6
"""Months since the end of the last quarter. Any older, and a publication has been missed."""


def _fit(window: "Window", chronology: Chronology, model: Mapping[str, Any]) -> "Fit":
    import math

    from regimefactor.models.composite import CompositeIndexModel
    from regimefactor.models.composite.result import OUTLOOK_MONTHS
    from turnpoint.monitors.recipes.fit import labels_of
    from turnpoint.monitors.recipes.index_fit import index_fit

    side, states = window.side, chronology.settled_states(window.first_month, window.last_month)
    result = CompositeIndexModel(**model).fit(
        window.frame,
        None if window.dates_itself else labels_of(states),
        side.get("spread"),
        leading={kind: side[kind] for kind in LEADING if kind in side},
        gdp=side.get("gdp"),
    )

    def leading(position: int) -> dict[str, float | None]:
        scores = zip(result.signals, result.signals.to_numpy()[position].tolist(), strict=True)
        counted = {kind: score for kind, score in scores if not math.isnan(score)}
        return {kind: counted.get(kind) for kind in window.side_kinds if kind != "gdp"}

    def facts(position: int) -> dict[str, Any]:
        return {
            "exit": float(result.exit.to_numpy()[position]),
            "leading": leading(position),
            "outlook": result.run_on(position, OUTLOOK_MONTHS).tolist(),
        }

    def uncounted() -> list[str]:
        recent = result.gdp_evidence.to_numpy()[-1 - _OLDEST_GDP :]
        counted = leading(-1) | {"gdp": None if all(map(math.isnan, recent)) else 0.0}
        return [kind for kind in side if counted[kind] is None]

    return index_fit(
        result,
        model["depths"],
        parameters=lambda: {"depths": result.depths.tolist()},
        uncounted=uncounted,
        facts=facts,
        paths=lambda: {"exit": result.exit.tolist()},
    )


RECIPE = Recipe(
    description="One index of real activity. Leading series say when a turn is likely.",
    caveat=(
        "This recipe was chosen with hindsight, among about 150 variants scored on cases that "
        "include these recessions, so its replayed record flatters it. From 1951 to 1969, which "
        "played no part in the choice, it was quicker than the coincident monitor but no more "
        "accurate, and it took three steel strikes and one slowdown for recessions."
    ),
    caveat_abroad=(
        "This recipe was chosen with hindsight, among about 150 variants scored on ten economies, "
        "and a replay uses revised data, which flatter it. On six emerging and Asian economies "
        "that played no part in the choice it was little better than a constant, and missed most "
        "of their recessions."
    ),
    model={
        **INDEX_MODEL,
        **{"entry_bounds": [0.002, 0.25], "exit_bounds": [0.02, 0.5], "fading": 0.85},
        **{"deepest_deviations": 3.0, "noise_factor": 1.5},
    },
    differenced=WEEKLY_HOURS,
    side_inputs=tuple(KINDS),
    keeps_inputs_apart=True,
    can_date=True,
    fit=_fit,
)
