"""The fit of a model with a coincident index, as the recipes hand it back."""

import math
from collections.abc import Callable, Sequence
from typing import Any, cast

from regimefactor.models.coincident.result import IndexResult
from turnpoint.monitors.estimate import IndexFacts, IndexPaths, Terms
from turnpoint.monitors.recipes.fit import Fit


def index_fit(
    result: IndexResult,
    depths: Sequence[float],
    *,
    parameters: Callable[[], dict[str, Any]],
    uncounted: Callable[[], list[str]],
    facts: Callable[[int], dict[str, Any]] = lambda _: {},
    paths: Callable[[], dict[str, Any]] = dict,
) -> Fit:
    """``depths`` name the states. ``parameters``, ``facts`` and ``paths`` give the recipe's own."""
    names = [f"{depth:g}" for depth in depths]
    index, entry = result.index.to_numpy(), result.entry.to_numpy()
    filtered, smoothed = result.filtered_states.to_numpy(), result.smoothed_states.to_numpy()

    def terms(position: int) -> Terms:
        parts = result.drivers(position)
        shares = dict(zip(parts.shares.index.tolist(), parts.shares.tolist(), strict=True))
        return Terms(predicted=parts.predicted, constant=parts.constant, series=shares)

    def all_facts(position: int) -> IndexFacts:
        found = {
            "index": float(index[position]),
            "depths": dict(zip(names, filtered[position, 1:].tolist(), strict=True)),
            "entry": float(entry[position]),
        }
        return cast(IndexFacts, found | facts(position))

    def all_paths() -> IndexPaths:
        found = {
            "index": [None if math.isnan(value) else value for value in index.tolist()],
            "entry": entry.tolist(),
            "filtered": dict(zip(names, filtered[:, 1:].T.tolist(), strict=True)),
            "smoothed": dict(zip(names, smoothed[:, 1:].T.tolist(), strict=True)),
        }
        return cast(IndexPaths, found | paths())

    def all_parameters() -> dict[str, Any]:
        return {
            "weights": result.weights.tolist(),
            "index_at_trend": result.index_at_trend,
            "noise_variance": result.noise_variance,
            **parameters(),
            "transition": result.transition.tolist(),
            "loglikelihood": result.loglikelihood,
        }

    return Fit(
        filtered=result.filtered.to_numpy()[:, 1],
        smoothed=result.smoothed.to_numpy()[:, 1],
        log_odds=result.log_odds.to_numpy(),
        terms=terms,
        parameters=all_parameters,
        n_iter=result.n_iter,
        stop_reason="converged",
        index_facts=all_facts,
        index_paths=all_paths,
        uncounted=uncounted,
    )
