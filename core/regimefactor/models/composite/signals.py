"""Leading signals, and the chances of entering and leaving a recession that they imply.

Every signal is higher when the outlook is better, and uses no period after its own.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from regimefactor.arrays import Floats
from regimefactor.errors import PanelError
from regimefactor.models.coincident.spread import carried, lined_up, past_means

SPREAD = "spread"
_SPAN, _SMOOTHING = 6, 3
_BEFORE = _SPAN + _SMOOTHING - 1
_FEWEST_VALUES = 60
_CARRIED_PERIODS = 6
_CLIP = 3.0
_ROUNDING = 1e-12


def _log(level: Floats) -> Floats:
    return np.log(np.where(level > 0, level, np.nan))


def _smoothed_log(level: Floats) -> Floats:
    return np.convolve(_log(level), np.ones(_SMOOTHING) / _SMOOTHING, "valid")


LEADING: dict[str, Callable[[Floats], Floats]] = {
    "shares": _log,
    "permits": _smoothed_log,
    "credit": np.negative,
}
"""For each kind of leading series, the form whose change over six periods is its signal."""


def raw_signals(
    leading: Mapping[str, ArrayLike], spread: ArrayLike | None, periods: pd.Index, window: int
) -> dict[str, Floats]:
    """(T,) for each kind that is given, from its levels. NaN is missing."""
    if unknown := [kind for kind in leading if kind not in LEADING]:
        raise PanelError(f"{unknown[0]!r} is no kind of leading series: use {', '.join(LEADING)}")
    signals = {}
    for kind in (kind for kind in LEADING if kind in leading):
        level = lined_up(leading[kind], periods, _BEFORE, f"the series for {kind}")
        if np.isinf(level).any():
            raise PanelError(f"the series for {kind} is infinite; use NaN for a missing value")
        formed = LEADING[kind](level)
        signals[kind] = (formed[_SPAN:] - formed[:-_SPAN])[-len(periods) :]
    if spread is not None:
        signals[SPREAD] = past_means(spread, periods, window)[:-1]
    return signals


@dataclass(frozen=True)
class Scales:
    """The mean and standard deviation of each signal that has enough values to count."""

    moments: dict[str, tuple[float, float]]

    @classmethod
    def of(cls, raw: Mapping[str, Floats]) -> Self:
        known = {kind: values[~np.isnan(values)] for kind, values in raw.items()}
        long = (kind for kind, values in known.items() if len(values) >= _FEWEST_VALUES)
        moments = {kind: (float(known[kind].mean()), float(known[kind].std())) for kind in long}
        return cls({kind: pair for kind, pair in moments.items() if pair[1] > _ROUNDING})

    def apply(self, raw: Mapping[str, Floats]) -> dict[str, Floats]:
        """Standard scores within ±3. A missing one takes the last for six periods, then is NaN."""
        return {
            kind: carried(((raw[kind] - mean) / deviation).clip(-_CLIP, _CLIP), _CARRIED_PERIODS)
            for kind, (mean, deviation) in self.moments.items()
        }


def totals(signals: Mapping[str, Floats], length: int) -> tuple[Floats, Floats]:
    """(T,) each: L, the sum of the leading signals, and s, the spread's. Missing counts as 0."""
    leading, spread = np.zeros((2, length))
    for kind, values in signals.items():
        total = spread if kind == SPREAD else leading
        total += np.where(np.isnan(values), 0.0, values)
    return leading, spread


@dataclass(frozen=True)
class Steering:
    """entry = a exp(-L/2 - s) and exit = b exp(L/2), each within its bounds."""

    entry: float
    """a: the chance of entry when every signal is at its mean."""
    exit: float
    """b: the same for exit."""
    entry_bounds: tuple[float, float]
    exit_bounds: tuple[float, float]

    def centred(self, leading: Floats, spread: Floats, labels: Floats) -> "Steering":
        """Rescaled so that entry averages a over labelled expansions, and exit b in recessions."""
        entering, leaving = _risks(leading, spread)
        entry = self.entry / float(entering[labels == 0].mean())
        exit = self.exit / float(leaving[labels == 1].mean())
        return Steering(entry, exit, self.entry_bounds, self.exit_bounds)

    def chances(self, leading: Floats, spread: Floats) -> tuple[Floats, Floats]:
        entering, leaving = _risks(leading, spread)
        entry = (self.entry * entering).clip(*self.entry_bounds)
        return entry, (self.exit * leaving).clip(*self.exit_bounds)


def _risks(leading: Floats, spread: Floats) -> tuple[Floats, Floats]:
    return np.exp(-leading / 2 - spread), np.exp(leading / 2)
