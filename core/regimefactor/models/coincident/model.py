"""The estimator, and the settings and steps of a fit that it shares with the composite one."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from regimefactor import markov
from regimefactor.arrays import Floats, read_only
from regimefactor.errors import PanelError
from regimefactor.models.arguments import chance, finite, positive, whole
from regimefactor.models.coincident.chain import (
    DepthChain,
    by_regime,
    expansion_log_density,
    log_odds,
)
from regimefactor.models.coincident.entry import EntryCoefficients, fit_entry
from regimefactor.models.coincident.index import (
    IndexFormula,
    Preparation,
    fit_index,
    noise_variance,
)
from regimefactor.models.coincident.result import CoincidentResult
from regimefactor.models.coincident.spread import past_means
from regimefactor.models.initial import initial_weights
from regimefactor.panel.scaling import robust_scale
from regimefactor.panel.validate import PanelLike, as_frame, checked_values, listed

Checks = dict[str, Callable[[str, object], float]]


class FittedIndex(NamedTuple):
    """An index that has been fitted to a panel and its labels."""

    frame: pd.DataFrame
    labels: Floats
    preparation: Preparation
    prepared: Floats
    formula: IndexFormula
    values: Floats
    cover: Floats
    noise_variance: float


@dataclass(frozen=True, kw_only=True)
class IndexModel:
    """z_t | state ~ N(the state's depth, s2 / cover_t), where z is one index of all the series.

    The models that build on this differ in what moves the chances of changing state.
    """

    _numbers: ClassVar[Checks] = {
        **dict.fromkeys(("sum_periods", "spread_periods"), whole),
        **dict.fromkeys(("half_life", "clip", "noise_half_life", "noise_cap"), positive),
        **dict.fromkeys(("exit", "entry", "start_expansion"), chance),
        "keep_depth": finite,
    }
    _lists: ClassVar[Checks] = {"depths": positive, "entry_bounds": chance}

    half_life: float = 60.0
    """Of the trend that is removed, in periods."""
    clip: float = 3.0
    """Outliers are cut back to this many robust standard deviations."""
    sum_periods: int = 3
    """The length of the moving sums whose covariance gives the weights."""
    noise_half_life: float = 60.0
    """Of the weights with which squared errors are averaged into the noise variance."""
    noise_cap: float = 9.0
    """No squared error counts for more than this many times their mean."""
    depths: tuple[float, ...] = (0.5, 1.0, 1.5)
    """The index's mean in each kind of recession. The average labelled one is 1."""
    exit: float = 0.1
    """The chance that a recession ends."""
    keep_depth: float = 0.7
    """The chance that a recession which goes on keeps its depth, and does not draw one afresh."""
    entry: float = 0.02
    """The usual chance of entering a recession. With a fitted spread, the centre of its prior."""
    spread_periods: int = 12
    """The spread is averaged over so many periods before each one."""
    entry_bounds: tuple[float, float] = (0.005, 0.25)
    """The least and the most that the chance of entry can become."""
    start_expansion: float = 0.9
    """The chance of expansion in the first period."""

    def __post_init__(self) -> None:
        # Held as Python's own numbers and tuples, so that settings pass through JSON unchanged.
        for name, check in self._numbers.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))
        for name, each in self._lists.items():
            given = getattr(self, name)
            values = tuple(each(name, value) for value in given) if np.iterable(given) else ()
            if not values or any(low >= high for low, high in pairwise(values)):
                raise ValueError(f"{name} must be a list of rising numbers, not {given!r}")
            if name.endswith("_bounds") and len(values) != 2:
                raise ValueError(f"{name} must be two numbers, not {values!r}")
            object.__setattr__(self, name, values)
        if self.keep_depth > 1:
            raise ValueError(f"keep_depth must be between 0 and 1, not {self.keep_depth}")

    def _checked(self, frame: pd.DataFrame) -> tuple[Floats, Preparation]:
        values = checked_values(frame, min_periods=self.sum_periods + 2, allow_missing=True)
        return values, Preparation(*_scales(values, frame.columns), self.half_life, self.clip)

    def _index(
        self, frame: pd.DataFrame, values: Floats, preparation: Preparation, labels: Floats
    ) -> FittedIndex:
        prepared = preparation.apply(values, labels == 1)
        formula, index, cover = fit_index(prepared, labels, self.sum_periods)
        variance = noise_variance(index, labels, self.noise_cap, self.noise_half_life)
        return FittedIndex(frame, labels, preparation, prepared, formula, index, cover, variance)

    def _inferred(
        self,
        index: FittedIndex,
        depths: tuple[float, ...],
        entry: Floats,
        exit: Floats,
        evidence: Floats,
    ) -> dict[str, Any]:
        """The fields of an ``IndexResult``, save those that describe iterations.

        ``entry`` and ``exit`` are (T + 1,), since they include the move after the sample.
        ``evidence`` is (T,): the log-odds of recession that other data add to the index's.
        """
        periods, names = index.frame.index, index.frame.columns
        chain = DepthChain(
            read_only(np.array(depths)), self.exit, self.keep_depth, self.start_expansion
        )
        precision = index.cover / index.noise_variance
        ratios = chain.log_ratios(index.values, precision)
        ratios[:, 1:] += evidence[:, None]
        path = markov.smooth_states(chain.start(), chain.transitions(entry[:-1], exit[:-1]), ratios)
        states = pd.Index(np.append(0.0, depths), name="depth")
        loadings = pd.DataFrame(index.formula.weights, names, copy=True)
        baseline = float(expansion_log_density(index.values, precision).sum())
        return {
            "filtered": pd.DataFrame(by_regime(path.filtered), periods),
            "smoothed": pd.DataFrame(by_regime(path.smoothed), periods),
            "transition": read_only(
                np.array([[1 - entry[-1], entry[-1]], [exit[-1], 1 - exit[-1]]])
            ),
            "start": read_only(np.array([self.start_expansion, 1 - self.start_expansion])),
            "loadings": (loadings, loadings),
            "factors": pd.DataFrame(index.values, periods, copy=True),
            "loglikelihood": path.loglikelihood + baseline,
            "index": pd.Series(index.values, periods),
            "cover": pd.Series(index.cover, periods),
            "weights": pd.Series(index.formula.weights, names, copy=True),
            "noise_variance": index.noise_variance,
            "index_at_trend": index.formula.at_trend,
            "depths": chain.depths,
            "filtered_states": pd.DataFrame(path.filtered, periods, states),
            "smoothed_states": pd.DataFrame(path.smoothed, periods, states),
            "log_odds": pd.Series(log_odds(path.log_filtered), periods),
            "entry": pd.Series(entry[:-1], periods),
            "center": index.preparation.center,
            "scale": index.preparation.scale,
            "_preparation": index.preparation,
            "_formula": index.formula,
            "_chain": chain,
            "_exit": exit[:-1],
            "_evidence": evidence,
            "_in_recession": index.labels == 1,
            "_prepared": index.prepared,
            "_log_predicted": path.log_predicted,
        }


@dataclass(frozen=True, kw_only=True)
class CoincidentIndexModel(IndexModel):
    """z_t | state ~ N(the state's depth, s2 / cover_t), where z is one index of all the series.

    The weights come from how the series move together. The labels say only how far the index
    moves in a recession, how noisy it is, and how a spread bears on the chance of entering one.
    """

    _numbers: ClassVar[Checks] = IndexModel._numbers | dict.fromkeys(
        ("intercept_deviation", "slope_deviation"), positive
    )

    intercept_deviation: float = 0.5
    """The prior's standard deviation for the logit of entry at the mean spread."""
    slope_deviation: float = 1.0
    """The prior's standard deviation for that logit's slope, per unit of the spread."""

    def fit(
        self, data: PanelLike, initial: ArrayLike | None = None, spread: ArrayLike | None = None
    ) -> CoincidentResult:
        """Fit on (T, N) stationary series, with NaN for missing.

        ``initial`` is 0 for an expansion period, 1 for a recession and NaN if unknown. ``spread``
        is in levels and percentage points: an array with a value for each period, or a Series,
        which is matched by its index and may begin earlier. A period never uses its own value.
        """
        frame = as_frame(data)
        values, preparation = self._checked(frame)
        labels = labels_from(initial, frame.index)
        index = self._index(frame, values, preparation, labels)
        entry, coefficients, n_iter = self._entry(spread, labels, frame.index)
        exit = np.full(len(entry), self.exit)
        return CoincidentResult(
            **self._inferred(index, self.depths, entry, exit, np.zeros(len(frame))),
            n_iter=n_iter,
            converged=True,  # ``fit_entry`` raises otherwise, and nothing else iterates
            entry_coefficients=coefficients,
            _spread_periods=self.spread_periods,
            _entry_bounds=self.entry_bounds,
        )

    def _entry(
        self, spread: ArrayLike | None, labels: Floats, periods: pd.Index
    ) -> tuple[Floats, EntryCoefficients | None, int]:
        """h_t for each period and the next, its coefficients, and the steps that found them."""
        if spread is None:
            return np.full(len(periods) + 1, self.entry), None, 1
        means = past_means(spread, periods, self.spread_periods)
        deviations = self.intercept_deviation, self.slope_deviation
        coefficients, steps = fit_entry(means[:-1], labels, self.entry, deviations)
        return coefficients.chance(means, self.entry_bounds), coefficients, steps


def labels_from(initial: ArrayLike | None, periods: pd.Index) -> Floats:
    """(T,): 0 for expansion, 1 for recession and NaN where the state is unknown."""
    if initial is None:
        raise PanelError("this model learns from labels: pass initial=, a regime per period")
    expansion, recession = initial_weights(initial, periods, 2).T
    return np.where(expansion + recession > 0, recession, np.nan)


def _scales(values: Floats, names: pd.Index) -> tuple[Floats, Floats]:
    with np.errstate(over="ignore", invalid="ignore"):
        center, scale = robust_scale(values)
    if not (usable := np.isfinite(scale)).all():
        raise PanelError(f"values too large in {listed(names[~usable])}: rescale them")
    if not scale.all():
        raise PanelError(f"series that hardly ever move: {listed(names[scale == 0])}")
    return read_only(center), read_only(scale)
