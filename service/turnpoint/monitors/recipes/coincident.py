"""One index of activity, with recessions of three depths and an entry that follows a spread."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from regimefactor.cycle.chronology import Chronology
from turnpoint.files.catalog import WEEKLY_HOURS
from turnpoint.monitors.estimate import IndexFacts, IndexPaths, Terms
from turnpoint.monitors.recipes.recipe import Recipe

if TYPE_CHECKING:
    from turnpoint.monitors.recipes.fit import Fit
    from turnpoint.monitors.window import Window


def _fit(window: "Window", chronology: Chronology, model: Mapping[str, Any]) -> "Fit":
    import math

    from regimefactor.models.coincident import CoincidentIndexModel
    from turnpoint.monitors.recipes.fit import Fit, labels_of

    labels = labels_of(chronology.settled_states(window.first_month, window.last_month))
    result = CoincidentIndexModel(**model).fit(window.frame, labels, window.spread)
    depths = [f"{depth:g}" for depth in result.depths]
    index, entry = result.index.to_numpy(), result.entry.to_numpy()
    filtered, smoothed = result.filtered_states.to_numpy(), result.smoothed_states.to_numpy()

    def terms(position: int) -> Terms:
        parts = result.drivers(position)
        shares = dict(zip(parts.shares.index, parts.shares.tolist(), strict=True))
        return Terms(predicted=parts.predicted, constant=parts.constant, series=shares)

    def facts(position: int) -> IndexFacts:
        chances = dict(zip(depths, filtered[position, 1:].tolist(), strict=True))
        return IndexFacts(
            index=float(index[position]), depths=chances, entry=float(entry[position])
        )

    def paths() -> IndexPaths:
        return IndexPaths(
            index=[None if math.isnan(value) else value for value in index.tolist()],
            entry=entry.tolist(),
            filtered=dict(zip(depths, filtered[:, 1:].T.tolist(), strict=True)),
            smoothed=dict(zip(depths, smoothed[:, 1:].T.tolist(), strict=True)),
        )

    def parameters() -> dict[str, Any]:
        coefficients = result.entry_coefficients
        return {
            "weights": result.weights.tolist(),
            "index_at_trend": result.index_at_trend,
            "noise_variance": result.noise_variance,
            "entry_coefficients": coefficients and vars(coefficients),
            "transition": result.transition.tolist(),
            "loglikelihood": result.loglikelihood,
        }

    return Fit(
        filtered=result.filtered.to_numpy()[:, 1],
        smoothed=result.smoothed.to_numpy()[:, 1],
        log_odds=result.log_odds.to_numpy(),
        terms=terms,
        parameters=parameters,
        n_iter=result.n_iter,
        stop_reason="converged",
        index_facts=facts,
        index_paths=paths,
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
        "include this economy, and months before its oldest stored release use revised data. So "
        "its replayed record flatters it. On five economies that played no part in the choice it "
        "was no better than a constant."
    ),
    model={
        **{"half_life": 60.0, "clip": 3.0, "sum_periods": 3},
        **{"noise_half_life": 60.0, "noise_cap": 9.0},
        **{"depths": [0.5, 1.0, 1.5], "exit": 0.1, "keep_depth": 0.7, "start_expansion": 0.9},
        **{"entry": 0.02, "spread_periods": 12, "entry_bounds": [0.005, 0.25]},
        **{"intercept_deviation": 0.5, "slope_deviation": 1.0},
    },
    differenced=WEEKLY_HOURS,
    takes_spread=True,
    fit=_fit,
)
