"""The two ways to turn a window of series into recession probabilities."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from regimefactor import markov
from regimefactor.arrays import Floats
from regimefactor.cycle.chronology import Chronology
from regimefactor.errors import EstimationError
from regimefactor.models.anchored import AnchoredFactorModel
from regimefactor.models.gaussian import FactorGaussian
from regimefactor.models.result import SwitchingResult
from regimefactor.models.urga_wang import UrgaWang
from regimefactor.panel.scaling import standardise
from turnpoint.monitoring.monitor import MODEL_SETTINGS, Recipe
from turnpoint.record.reading import Terms


@dataclass(frozen=True)
class Fit:
    """Regime 0 is expansion and 1 is recession. Paths cover the whole window."""

    result: SwitchingResult
    regimes: list[FactorGaussian]
    prepared: Callable[[], Floats]
    """The (T, N) values that ``regimes`` describe."""
    filtered: Floats
    log_filtered: Floats
    smoothed: Floats
    stop_reason: str

    @property
    def log_odds(self) -> Floats:
        return self.log_filtered[:, 1] - self.log_filtered[:, 0]

    def parameters(self) -> dict[str, Any]:
        return {
            "transition": self.result.transition.tolist(),
            "means": [regime.mean.tolist() for regime in self.regimes],
            "loadings": [regime.loadings.tolist() for regime in self.regimes],
            "noise_variance": float(self.regimes[0].noise[0]),
            "loglikelihood": self.result.loglikelihood,
        }

    def terms(self, position: int) -> Terms:
        """Split a month's log-odds: Bayes' rule is prediction plus log density ratio."""
        period = self.prepared()[position]
        calm, slump = (regime.log_density_terms(period) for regime in self.regimes)
        predicted = self.filtered[position - 1] @ self.result.transition
        shares = zip(self.result.loadings[0].index, (slump[1] - calm[1]).tolist(), strict=True)
        return Terms(
            predicted=float(np.log(predicted[1] / predicted[0])),
            constant=slump[0] - calm[0],
            series={name: share for name, share in shares if not np.isnan(share)},
        )


def fit_recipe(recipe: Recipe, frame: pd.DataFrame, chronology: Chronology) -> Fit:
    """``chronology`` holds only the dates that the fit may know."""
    return {"anchored": _anchored, "paper": _paper}[recipe](frame, chronology)


def _anchored(frame: pd.DataFrame, chronology: Chronology) -> Fit:
    labels = _both(chronology.settled_states(str(frame.index[0]), str(frame.index[-1])))
    result = AnchoredFactorModel(**MODEL_SETTINGS["anchored"]).fit(frame, initial=labels)
    return Fit(
        result=result,
        regimes=result.regimes(),
        prepared=lambda: result.prepare(frame.to_numpy()),
        filtered=result.filtered.to_numpy(),
        log_filtered=result.log_filtered,
        smoothed=result.smoothed.to_numpy(),
        stop_reason=f"made its {result.n_iter} fixed rounds",
    )


def _paper(frame: pd.DataFrame, chronology: Chronology) -> Fit:
    """Fit up to the previous month, then filter through the newest."""
    scaled = standardise(frame, on=frame.iloc[:-1])
    states = _both(list(chronology.states(str(frame.index[0]), str(frame.index[-2]))))
    model = UrgaWang(n_regimes=2, **MODEL_SETTINGS["paper"])
    result = model.fit(scaled.iloc[:-1], initial=states.astype(np.int64))
    values = np.ascontiguousarray(scaled.to_numpy())
    path = markov.smooth_states([0.5, 0.5], result.transition, result.log_densities(values))
    mean = np.zeros(values.shape[1])
    noise = mean + MODEL_SETTINGS["paper"]["noise_variance"]
    return Fit(
        result=result,
        regimes=[FactorGaussian(mean, loadings.to_numpy(), noise) for loadings in result.loadings],
        prepared=lambda: values,
        filtered=path.filtered,
        log_filtered=path.log_filtered,
        smoothed=path.smoothed,
        stop_reason="converged" if result.converged else "iterations ran out",
    )


def _both(states: list[int | None]) -> Floats:
    for state, name in enumerate(("expansion", "recession")):
        if states.count(state) < 2:
            raise EstimationError(
                f"the chronology known by then has fewer than two {name} months within the data"
            )
    return np.array(states, dtype=np.float64)
