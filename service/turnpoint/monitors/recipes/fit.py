"""What a recipe hands back, and the steps that recipes share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from regimefactor.arrays import Floats
from regimefactor.errors import EstimationError
from regimefactor.models.gaussian import FactorGaussian
from turnpoint.monitors.estimate import IndexFacts, IndexPaths, Terms

if TYPE_CHECKING:
    from regimefactor.models.result import SwitchingResult


@dataclass(frozen=True, kw_only=True)
class Fit:
    """Each path is of recession, and has one value for each month of the window."""

    filtered: Floats
    smoothed: Floats
    log_odds: Floats
    terms: Callable[[int], Terms]
    """Splits the log-odds at a position."""
    parameters: Callable[[], dict[str, Any]]
    n_iter: int
    stop_reason: str
    index_facts: Callable[[int], IndexFacts] | None = None
    index_paths: Callable[[], IndexPaths] | None = None
    uncounted: Callable[[], list[str]] = list
    """The kinds of the window's side inputs that do not count in its newest month."""


def labels_of(states: Sequence[int | None]) -> Floats:
    """The chronology's states as an estimator takes them, with NaN for an unlabelled month."""
    for state, name in enumerate(("expansion", "recession")):
        if states.count(state) < 2:
            raise EstimationError(
                f"the chronology known by then has fewer than two {name} months within the data"
            )
    return np.array(states, dtype=np.float64)


def gaussian_fit(
    result: "SwitchingResult",
    regimes: list[FactorGaussian],
    *,
    prepared: Callable[[], Floats],
    filtered: Floats,
    log_filtered: Floats,
    smoothed: Floats,
    stop_reason: str,
) -> Fit:
    """The fit of two normal regimes, expansion first, to the (T, N) ``prepared`` values."""

    def terms(position: int) -> Terms:
        """By Bayes' rule the log-odds are the prediction plus the log density ratio."""
        period = prepared()[position]
        calm, slump = (regime.log_density_terms(period) for regime in regimes)
        predicted = filtered[position - 1] @ result.transition
        shares = zip(result.loadings[0].index, (slump[1] - calm[1]).tolist(), strict=True)
        return Terms(
            predicted=float(np.log(predicted[1] / predicted[0])),
            constant=slump[0] - calm[0],
            series={name: share for name, share in shares if not np.isnan(share)},
        )

    def parameters() -> dict[str, Any]:
        return {
            "transition": result.transition.tolist(),
            "means": [regime.mean.tolist() for regime in regimes],
            "loadings": [regime.loadings.tolist() for regime in regimes],
            "noise_variance": float(regimes[0].noise[0]),
            "loglikelihood": result.loglikelihood,
        }

    return Fit(
        filtered=filtered[:, 1],
        smoothed=smoothed[:, 1],
        log_odds=log_filtered[:, 1] - log_filtered[:, 0],
        terms=terms,
        parameters=parameters,
        n_iter=result.n_iter,
        stop_reason=stop_reason,
    )
