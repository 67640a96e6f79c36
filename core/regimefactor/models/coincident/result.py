"""A fitted index model, and what the coincident one adds to it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from regimefactor import markov
from regimefactor.arrays import Bools, Floats, Ints
from regimefactor.errors import PanelError
from regimefactor.models.coincident.chain import DepthChain, by_regime, expansion_log_density
from regimefactor.models.coincident.drivers import Drivers, split
from regimefactor.models.coincident.entry import EntryCoefficients
from regimefactor.models.coincident.index import IndexFormula, Preparation
from regimefactor.models.coincident.spread import past_means
from regimefactor.models.result import SwitchingResult
from regimefactor.panel.validate import PanelLike, aligned_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from regimefactor.cycle.chronology import Chronology


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IndexResult(SwitchingResult):
    """Regime 0 is expansion, and regime 1 is a recession of any depth.

    ``start`` and ``transition`` describe those two regimes, and ``transition`` is the move into
    the period after the sample. Both regimes' ``loadings`` are the weights, ``factors`` is the
    index, and ``loglikelihood`` is that of the index.
    """

    index: pd.Series
    """(T,): z, which averages 0 in labelled expansions and 1 in recessions. NaN without data."""
    cover: pd.Series
    """(T,): the sum of the observed series' squared weights, from 0 to 1."""
    weights: pd.Series
    """(N,): of unit length. A series with a positive weight points to recession when it falls."""
    noise_variance: float
    """Of the index at full cover. A period's is this over its cover."""
    index_at_trend: float
    """z0: the index of a period in which every series is at its trend."""
    depths: Floats
    """(D,): the index's mean in each kind of recession."""
    filtered_states: pd.DataFrame
    """(T, 1 + D): P(state_t | data up to t). A state's column is named by its mean, 0.0 first."""
    smoothed_states: pd.DataFrame
    """(T, 1 + D): P(state_t | all the data)."""
    log_odds: pd.Series
    """(T,): of the filtered probability of recession, exact where that rounds to 0 or 1."""
    entry: pd.Series
    """(T,): h_t, the chance of recession in t after an expansion in t - 1."""
    center: Floats
    """(N,): each series' median."""
    scale: Floats
    """(N,): each series' robust spread."""
    _preparation: Preparation
    _formula: IndexFormula
    _chain: DepthChain
    _exit: Floats
    _evidence: Floats
    _in_recession: Bools
    _prepared: Floats
    _log_predicted: Floats

    def drivers(self, period: Hashable = -1) -> Drivers:
        """Split one period's log-odds. A whole number is a position, and anything else a label."""
        position = self._position(period)
        values, cover = self._prepared[position], float(self.cover.iloc[position])
        seen = ~np.isnan(values)
        terms = pd.Series(self._formula.terms(values, cover)[seen], self.weights.index[seen])
        precision = cover / self.noise_variance
        parts = split(
            self._log_predicted[position], self.depths, precision, self.index_at_trend, terms
        )
        return replace(parts, constant=parts.constant + float(self._evidence[position]))

    def state_transitions(self) -> Floats:
        """(T, 1 + D, 1 + D): the move into each period, as ``regimefactor.markov`` takes it."""
        return self._chain.transitions(self.entry.to_numpy(), self._exit)

    def log_densities(self, values: Floats) -> Floats:
        """(T, 1 + D): log p(z_t | state), of (T, N) values that begin where the fit's did."""
        index, precision = self._index_of(values, self._by_position(len(values)))
        base = expansion_log_density(index, precision)
        return self._chain.log_ratios(index, precision) + base[:, None]

    def plot(
        self,
        chronology: "Chronology | None" = None,
        *,
        label: str = "Recessions",
        regime: int | None = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """The probability of recession, and the index beneath. It needs the ``plot`` extra.

        The arguments are those of any switching result. Your own ``ax`` takes the probability only.
        """
        from regimefactor.pictures.regimes import draw_coincident

        return draw_coincident(self, chronology, label, regime, ax)

    def _matched(self, data: PanelLike) -> tuple[Floats, pd.Index, Ints]:
        """Other data's values and periods, and each period's row in the fitted panel or -1."""
        values, periods = aligned_values(data, self.weights.index)
        if not isinstance(data, pd.DataFrame) or periods.equals(self.index.index):
            return values, periods, self._by_position(len(values))
        if not self.index.index.is_unique:
            raise PanelError("the fitted panel names a period twice: pass the data as an array")
        return values, periods, self.index.index.get_indexer(periods).astype(np.int64)

    def _filtered(
        self, values: Floats, rows: Ints, transitions: Floats, evidence: Floats
    ) -> Floats:
        ratios = self._chain.log_ratios(*self._index_of(values, rows))
        ratios[:, 1:] += evidence[:, None]
        return by_regime(markov.filter_states(self._chain.start(), transitions, ratios).filtered)

    def _by_position(self, length: int) -> Ints:
        """Each period's row in the fitted panel, or -1."""
        rows = np.arange(length, dtype=np.int64)
        return np.where(rows < len(self.index), rows, -1)

    def _index_of(self, values: Floats, rows: Ints) -> tuple[Floats, Floats]:
        """The index, and the inverse of its variance."""
        prepared = self._preparation.apply(values, self._in_recession[rows] & (rows >= 0))
        index, cover = self._formula.apply(prepared)
        return index, cover / self.noise_variance

    def _position(self, period: Hashable) -> int:
        if isinstance(period, Integral):
            if not -len(self.index) <= int(period) < len(self.index):
                raise IndexError(f"position {period} is outside the {len(self.index)} periods")
            return int(period)
        found = np.arange(len(self.index))[self.index.index.get_loc(period)]
        if found.size != 1:
            raise KeyError(f"{period} names {found.size} periods, not one")
        return int(found.item())

    def _facts(self) -> dict[str, str]:
        return {
            "Noise variance": f"{self.noise_variance:.4g}",
            "Depths": ", ".join(f"{depth:g}" for depth in self.depths),
        }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CoincidentResult(IndexResult):
    """Regime 0 is expansion, and regime 1 is a recession of any depth.

    ``forecast`` holds next period's chance of entry fixed. Only the entry coefficients are found
    by iterating: ``n_iter`` counts their Newton steps, and is 1 without a spread. A fit in which
    they do not converge is an error.
    """

    title: ClassVar[str] = "Coincident index model"

    entry_coefficients: EntryCoefficients | None
    """None without a spread."""
    _spread_periods: int
    _entry_bounds: tuple[float, float]

    def filter(self, data: PanelLike, spread: ArrayLike | None = None) -> pd.DataFrame:
        """Filtered probabilities of other data, often a longer sample, under these parameters.

        Periods that the fit had labelled recession again have no weight in the trend. A DataFrame
        is matched to them by its index, and an array is taken to begin where the fit's panel did.
        A model fitted with a spread needs ``spread`` if there are periods that the fit did not see.
        """
        values, periods, rows = self._matched(data)
        transitions = self._chain.transitions(self._entry_of(spread, periods, rows))
        return pd.DataFrame(self._filtered(values, rows, transitions, np.zeros(len(rows))), periods)

    def _entry_of(self, spread: ArrayLike | None, periods: pd.Index, rows: Ints) -> Floats:
        if self.entry_coefficients is None:
            if spread is not None:
                raise PanelError("the model was fitted without a spread, and cannot use one")
            return np.full(len(periods), self.entry.iloc[0])
        if spread is not None:
            means = past_means(spread, periods, self._spread_periods)[:-1]
            return self.entry_coefficients.chance(means, self._entry_bounds)
        if rows.min() < 0:
            raise PanelError(
                f"the model was fitted with a spread, and not on period {periods[rows < 0][0]}: "
                "pass spread="
            )
        entry: Floats = self.entry.to_numpy()[rows]
        return entry

    def _facts(self) -> dict[str, str]:
        entry = f"{self.transition[0, 1]:.4f}"
        if fitted := self.entry_coefficients:
            entry += (
                f" next period; logit {fitted.intercept:.3f} {fitted.slope:+.3f} "
                f"(spread {-fitted.mean_spread:+.3f})"
            )
        return super()._facts() | {"Chance of entry": entry}
