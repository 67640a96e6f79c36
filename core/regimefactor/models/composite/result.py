"""A fitted composite index model."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats
from regimefactor.cycle.dating import DatedCycle
from regimefactor.errors import PanelError
from regimefactor.models.arguments import whole
from regimefactor.models.coincident.result import IndexResult
from regimefactor.models.composite.gdp import GdpModel, Quarters
from regimefactor.models.composite.signals import Scales, Steering, raw_signals, totals
from regimefactor.panel.validate import PanelLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from regimefactor.cycle.chronology import Chronology

OUTLOOK_MONTHS = 3
"""At nine months and more the outlook was no better than a constant."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CompositeResult(IndexResult):
    """Regime 0 is expansion, and regime 1 is a recession of any depth. Nothing is iterated."""

    title: ClassVar[str] = "Composite index model"

    exit: pd.Series
    """(T,): the chance of expansion in t after a recession in t - 1."""
    signals: pd.DataFrame
    """(T, the kinds that had enough values): standard scores, higher when the outlook is better.
    One that is too old to count is NaN."""
    gdp_evidence: pd.Series
    """(T,): what GDP adds to the log-odds of recession. NaN where no quarter's growth is used."""
    dates: DatedCycle | None
    """The data's own turning points, if the fit was given no labels."""
    _scales: Scales
    _steering: Steering
    _totals: tuple[Floats, Floats]
    _fading: float
    _growth: GdpModel | None
    _spread_periods: int

    def outlook(self, period: Hashable = -1) -> pd.Series:
        """The probability of recession in the three months after one, given the data up to it.

        A whole number is a position, and anything else a label. The result is indexed by months
        if the panel is, and otherwise by the steps ahead.
        """
        position, periods = self._position(period), self.index.index
        ahead: pd.Index = pd.RangeIndex(1, OUTLOOK_MONTHS + 1, name="horizon")
        if isinstance(periods, pd.PeriodIndex):
            ahead = pd.period_range(periods[position] + 1, periods=OUTLOOK_MONTHS)
        elif isinstance(periods, pd.DatetimeIndex):
            ahead = pd.DatetimeIndex([periods[position] + pd.DateOffset(months=k) for k in ahead])
        return pd.Series(self.run_on(position, OUTLOOK_MONTHS), ahead)

    def run_on(self, position: int, horizon: int) -> Floats:
        """(horizon,): the probability of recession in each month after a position, with no data.

        The spread's signal is held, and the others fade.
        """
        leading, spread = (total[position] for total in self._totals)
        faded = leading * self._fading ** np.arange(1.0, horizon + 1)
        chance, path = self.filtered.to_numpy()[position, 1], []
        for entry, exit in zip(*self._steering.chances(faded, spread), strict=True):
            chance = (1 - chance) * entry + chance * (1 - exit)
            path.append(chance)
        return np.array(path)

    def forecast(self, horizon: int) -> pd.DataFrame:
        """Both regimes' probabilities, by the outlook's rule, 1 to ``horizon`` months ahead."""
        path = self.run_on(-1, whole("the horizon", horizon))
        return pd.DataFrame({0: 1 - path, 1: path}, pd.RangeIndex(1, horizon + 1, name="horizon"))

    def filter(
        self,
        data: PanelLike,
        spread: ArrayLike | None = None,
        *,
        leading: Mapping[str, ArrayLike] | None = None,
        gdp: pd.Series | None = None,
    ) -> pd.DataFrame:
        """Filtered probabilities of other data, often a longer sample, under these parameters.

        It needs each input that the fit used. A DataFrame is matched to the fit's labels by its
        index, and an array is taken to begin where the fit's panel did.
        """
        values, periods, rows = self._matched(data)
        raw = raw_signals(leading or {}, spread, periods, self._spread_periods)
        if lacking := [kind for kind in self.signals if kind not in raw]:
            raise PanelError(f"the model was fitted with {lacking[0]}: pass that series too")
        chances = self._steering.chances(*totals(self._scales.apply(raw), len(rows)))
        evidence = np.zeros(len(rows))
        if self._growth:
            if gdp is None:
                raise PanelError("the model was fitted with GDP: pass gdp=")
            in_recession = self._in_recession[rows] & (rows >= 0)
            evidence = np.nan_to_num(self._growth.evidence(Quarters.of(gdp, periods), in_recession))
        transitions = self._chain.transitions(*chances)
        return pd.DataFrame(self._filtered(values, rows, transitions, evidence), periods)

    def plot(
        self,
        chronology: "Chronology | None" = None,
        *,
        label: str = "Recessions",
        regime: int | None = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """The probability and its outlook, the index and the signals. It needs the ``plot`` extra.

        The arguments are those of any switching result. Your own ``ax`` takes the probability only.
        """
        from regimefactor.pictures.regimes import draw_composite

        return draw_composite(self, chronology, label, regime, ax)

    def _facts(self) -> dict[str, str]:
        newest = zip(self.signals, self.signals.to_numpy()[-1], strict=True)
        signals = [f"{kind} {'too old' if np.isnan(z) else f'{z:+.2f}'}" for kind, z in newest]
        quarters = int(self.gdp_evidence.count()) // 3
        own = self.dates and f"the data's own, with {len(self.dates.recessions)} recessions"
        return super()._facts() | {
            "Dates": own or "as given",
            "Newest signals": ", ".join(signals) or "none",
            "GDP": f"{quarters} quarters" if quarters else "not used",
            "Outlook": ", ".join(f"{chance:.4f}" for chance in self.outlook()),
        }
