"""Regimes with means of their own, estimated from the months that the committee has dated."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from regimefactor.cycle.chronology import Chronology
from turnpoint.files.catalog import WEEKLY_HOURS
from turnpoint.monitors.recipes.recipe import Recipe

if TYPE_CHECKING:
    from turnpoint.monitors.recipes.fit import Fit
    from turnpoint.monitors.window import Window


def _fit(window: "Window", chronology: Chronology, model: Mapping[str, Any]) -> "Fit":
    from regimefactor.models.anchored import AnchoredFactorModel
    from turnpoint.monitors.left_out import require_series
    from turnpoint.monitors.recipes.fit import gaussian_fit, labels_of

    require_series(window.frame.columns, window.dropped, model["n_factors"] + 1)
    labels = labels_of(chronology.settled_states(window.first_month, window.last_month))
    result = AnchoredFactorModel(**model).fit(window.frame, initial=labels)
    return gaussian_fit(
        result,
        result.regimes(),
        prepared=lambda: result.prepare(window.frame.to_numpy()),
        filtered=result.filtered.to_numpy(),
        log_filtered=result.log_filtered,
        smoothed=result.smoothed.to_numpy(),
        stop_reason="converged" if result.converged else f"made its {result.n_iter} fixed rounds",
    )


RECIPE = Recipe(
    description="Output, labour and spending series, with regimes tied to announced dates.",
    caveat=(
        "This recipe's settings were chosen with hindsight, among about 50 variants scored on the "
        "six US recessions since 1980, so its replayed record flatters it. On the 1970s and on "
        "other economies it raises false alarms freely, and the recommended monitor does better."
    ),
    caveat_abroad=(
        "This recipe's settings were chosen with hindsight on another economy's recessions. "
        "Elsewhere it raises false alarms freely, so prefer the recommended monitor."
    ),
    model={"n_factors": 3, "shrinkage": 0.9, "half_life": 60.0, "clip": 3.0, "rounds": 4},
    differenced=WEEKLY_HOURS,
    fit=_fit,
)
