"""The estimator: its settings, and the steps of a fit in order."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats
from regimefactor.cycle.dating import DatedCycle, date_turning_points
from regimefactor.errors import EstimationError
from regimefactor.models.arguments import chance, finite, positive
from regimefactor.models.coincident.index import Preparation, activity_level
from regimefactor.models.coincident.model import Checks, IndexModel, labels_from
from regimefactor.models.composite.gdp import GdpModel, Quarters
from regimefactor.models.composite.result import CompositeResult
from regimefactor.models.composite.signals import Scales, Steering, raw_signals, totals
from regimefactor.panel.validate import PanelLike, as_frame


@dataclass(frozen=True, kw_only=True)
class CompositeIndexModel(IndexModel):
    """The coincident index, with leading series that say when a change of phase is likely.

    It can also listen to quarterly GDP, and it dates the data itself if it is given no labels.
    """

    _numbers: ClassVar[Checks] = IndexModel._numbers | {
        "deepest_deviations": finite,
        "noise_factor": positive,
        "fading": chance,
    }
    _lists: ClassVar[Checks] = IndexModel._lists | {"exit_bounds": chance}

    entry_bounds: tuple[float, float] = (0.002, 0.25)
    """The least and the most that the signals can make the chance of entry."""
    exit_bounds: tuple[float, float] = (0.02, 0.5)
    """The same for the chance of exit."""
    deepest_deviations: float = 3.0
    """The deepest state lies at least so many of the noise's standard deviations from zero."""
    noise_factor: float = 1.5
    """The noise variance is multiplied by this if GDP is used or the data date themselves."""
    fading: float = 0.85
    """In the outlook, the leading signals keep this share of their size from month to month."""

    def fit(
        self,
        data: PanelLike,
        initial: ArrayLike | None = None,
        spread: ArrayLike | None = None,
        *,
        leading: Mapping[str, ArrayLike] | None = None,
        gdp: pd.Series | None = None,
    ) -> CompositeResult:
        """Fit on (T, N) stationary monthly series of activity, with NaN for missing.

        ``initial`` is 0 for an expansion month, 1 for a recession and NaN if unknown. Without it
        the data date themselves. The other inputs are in levels. ``leading`` may hold "shares" (a
        price index), "permits" (building permits) and "credit" (a corporate yield less a
        government one). Each of those, and ``spread``, is an array with a value for each month, or
        a Series that is matched by its index and may begin earlier. ``gdp`` is quarterly.
        """
        frame = as_frame(data)
        periods = frame.index
        values, preparation = self._checked(frame)
        dates = self._dated(periods, values, preparation) if initial is None else None
        labels = _own_labels(dates) if dates else labels_from(initial, periods)
        index = self._index(frame, values, preparation, labels)
        deepest = max(self.depths[-1], self.deepest_deviations * math.sqrt(index.noise_variance))

        growth, evidence = None, np.full(len(periods), np.nan)
        if gdp is not None:
            quarters = Quarters.of(gdp, periods)
            if growth := GdpModel.fit(quarters, labels == 1):
                evidence = growth.evidence(quarters, labels == 1)
        if growth or dates:
            index = index._replace(noise_variance=self.noise_factor * index.noise_variance)

        raw = raw_signals(leading or {}, spread, periods, self.spread_periods)
        scales = Scales.of(raw)
        signals = scales.apply(raw)
        lead, slope = totals(signals, len(periods))
        usual = Steering(self.entry, self.exit, self.entry_bounds, self.exit_bounds)
        steering = usual.centred(lead, slope, labels)
        entry, exit = steering.chances(
            np.append(lead, self.fading * lead[-1]), np.append(slope, slope[-1])
        )
        depths = (*self.depths[:-1], deepest)
        return CompositeResult(
            **self._inferred(index, depths, entry, exit, np.nan_to_num(evidence)),
            n_iter=1,
            converged=True,
            exit=pd.Series(exit[:-1], periods),
            signals=pd.DataFrame(
                np.reshape([*signals.values()], (-1, len(periods))).T, periods, list(signals)
            ),
            gdp_evidence=pd.Series(evidence, periods),
            dates=dates,
            _scales=scales,
            _steering=steering,
            _totals=(lead, slope),
            _fading=self.fading,
            _growth=growth,
            _spread_periods=self.spread_periods,
        )

    def date(self, data: PanelLike) -> DatedCycle:
        """The turning points of the panel's level of activity, as ``fit`` finds them unlabelled."""
        frame = as_frame(data)
        return self._dated(frame.index, *self._checked(frame))

    def _dated(self, periods: pd.Index, values: Floats, preparation: Preparation) -> DatedCycle:
        level = pd.Series(activity_level(values, preparation, self.sum_periods), periods)
        return date_turning_points(level, unit=1.0)


def _own_labels(dates: DatedCycle) -> Floats:
    labels: Floats = dates.labels.to_numpy()
    if (labels == 1).sum() < 2:
        raise EstimationError("the data hold no recession to learn from")
    return labels
