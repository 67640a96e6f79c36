"""The lines and marks of a monitor's readings, thresholds and calls."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from regimefactor.arrays import Bools
from regimefactor.cycle.months import span
from regimefactor.pictures import sheet
from regimefactor.pictures.timeline import Timeline
from turnpoint.answers.early import Early
from turnpoint.record.snapshot import Snapshot
from turnpoint.wording import month_name, probability

_TRUE: dict[str, Any] = {"color": sheet.BLUE, "linewidth": 1.4}
_REVISED: dict[str, Any] = {"color": sheet.ORANGE, "linewidth": 1.1, "dashes": (3.5, 1)}
_MARK: dict[str, Any] = {"linestyle": "none", "markeredgecolor": "black", "clip_on": False}
_CALLS = {"recession": ("^", "black"), "expansion": ("v", "white")}


class Readings:
    """A snapshot's months, or its ``newest`` few, through that of the early reading if any."""

    def __init__(
        self,
        snapshot: Snapshot,
        early: Early | None = None,
        *,
        are_early: bool = False,
        newest: int = 0,
    ) -> None:
        self.snapshot, self.early, self.are_early = snapshot, early, are_early
        self.readings = snapshot.history.readings
        last = max(self.readings[-1].month, early.month if early else "")
        self.months = span(self.readings[0].month, last)[-newest:]
        self.timeline = Timeline.of(pd.Index(self.months))
        self._places = dict(zip(self.months, self.timeline.places, strict=True))
        facts = self.readings[-1].index_facts
        self.depths = [float(depth) for depth in facts["depths"]] if facts else []

    def draw_probabilities(self, ax: Axes) -> None:
        self._draw_path(ax, {reading.month: reading.probability for reading in self.readings})
        if early := self.early:
            self._draw_early(ax, early, early.probability)
        self._draw_calls(ax)
        rule = self.readings[-1].thresholds
        label = f"Thresholds ({100 * rule.expansion:g}% and {100 * rule.recession:g}%)"
        for level in (rule.expansion, rule.recession):
            ax.axhline(level, color=sheet.GREY, lw=0.7, ls="-.", label=label, gid="threshold")

    def draw_index(self, ax: Axes) -> None:
        index = {r.month: r.index_facts["index"] for r in self.readings if r.index_facts}
        self._draw_path(ax, index, thinner=0.7)
        if self.early and self.early.index is not None:
            self._draw_early(ax, self.early, self.early.index)

    def _draw_path(self, ax: Axes, by_month: Mapping[str, float], thinner: float = 1.0) -> None:
        """A month without a reading is a gap, and a reading with no neighbour is a dot."""
        values = np.array([by_month.get(month, np.nan) for month in self.months])
        revised = np.isin(self.months, [r.month for r in self.readings if r.basis == "truncated"])
        true = ~revised & ~np.isnan(values)
        name = "Early reading" if self.are_early else "Reading"
        # The revised line runs on to the true readings beside it, so that the path is unbroken.
        for gid, own, drawn, style, label in (
            ("truncated", revised, _beside(revised), _REVISED, "From revised data (truncated)"),
            ("true", true, False, _TRUE, f"{name} from the data of the time"),
        ):
            if own.any():
                path = np.where(own | drawn, values, np.nan)
                alone = own & ~_beside(~np.isnan(path))
                dots = {"marker": "o", "ms": 4.5, "markevery": list(alone)} if alone.any() else {}
                manner: dict[str, Any] = style | dots | {"linewidth": thinner * style["linewidth"]}
                ax.plot(self.timeline.places, path, label=label, gid=gid, clip_on=False, **manner)

    def _draw_calls(self, ax: Axes) -> None:
        for state, (marker, fill) in _CALLS.items():
            calls = self.snapshot.history.calls
            if calls := [c for c in calls if c.state == state and c.month in self._places]:
                ax.plot(
                    np.array([self._places[call.month] for call in calls]),
                    [call.reading.probability for call in calls],
                    marker=marker,
                    markerfacecolor=fill,
                    label=f"Points to {state}" if self.are_early else f"Call of {state}",
                    gid=state,
                    **_MARK,
                )

    def _draw_early(self, ax: Axes, early: Early, value: float) -> None:
        month = month_name(early.month, short=True)
        ax.plot(
            np.array([self._places[early.month]]),
            [value],
            marker="D",
            markerfacecolor=sheet.RUST,
            label=f"Early reading, {month}: {probability(early.probability)} (not a call)",
            gid="early",
            **_MARK,
        )


def _beside(marked: Bools) -> Bools:
    """Whether the month before or the month after is marked."""
    padded = np.pad(marked, 1)
    return padded[:-2] | padded[2:]
