"""A switching model's probabilities, its index and its leading signals."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regimefactor.cycle.chronology import Chronology
from regimefactor.pictures import sheet
from regimefactor.pictures.timeline import Timeline, period_name

if TYPE_CHECKING:
    from regimefactor.models.coincident.result import IndexResult
    from regimefactor.models.composite.result import CompositeResult
    from regimefactor.models.result import SwitchingResult

_SIGNAL_LINES = (sheet.BLUE, "-"), (sheet.ORANGE, "--"), (sheet.PALE_BLUE, "-."), ("black", ":")


def draw_regimes(
    result: "SwitchingResult",
    chronology: Chronology | None,
    label: str,
    regime: int | None,
    ax: Axes | None,
) -> Figure:
    """A panel for each regime, or for the one that is asked for."""
    chosen = [_checked(result, regime)]
    if regime is None and ax is None:
        chosen = list(range(result.filtered.shape[1]))
    panels = [ax] if ax else sheet.stacked([max(3.2 / len(chosen), 1.4)] * len(chosen))
    timeline = Timeline.of(result.filtered.index)
    for panel, each in zip(panels, chosen, strict=True):
        _draw_probability(panel, timeline, result, each, f"regime {each}")
    return _finish(result, panels, timeline, chronology, label, is_given=ax is not None)


def draw_coincident(
    result: "IndexResult",
    chronology: Chronology | None,
    label: str,
    regime: int | None,
    ax: Axes | None,
) -> Figure:
    """The probability of recession and, on a sheet of its own, the index beneath."""
    panels = [ax] if ax else sheet.stacked([2.4, 1.8])
    timeline = Timeline.of(result.filtered.index)
    _draw_index_model(panels, timeline, result, _checked(result, regime))
    return _finish(result, panels, timeline, chronology, label, is_given=ax is not None)


def draw_composite(
    result: "CompositeResult",
    chronology: Chronology | None,
    label: str,
    regime: int | None,
    ax: Axes | None,
) -> Figure:
    """The same, with the outlook as the probability's continuation and a panel of the signals."""
    regime, periods, outlook = _checked(result, regime), result.filtered.index, result.outlook()
    panels = [ax] if ax else sheet.stacked([2.4, 1.6, 1.6][: 2 if result.signals.empty else 3])
    if outlook.index.dtype.kind == "i":  # steps ahead, since the periods are not dates
        last = periods[-1] if periods.dtype.kind == "i" else None
        outlook.index = outlook.index.map(lambda step: f"+{step}" if last is None else last + step)
    whole = Timeline.of(periods.append(outlook.index))
    timeline = replace(whole, places=whole.places[: len(periods)])
    _draw_index_model(panels, timeline, result, regime)
    ahead = np.append(result.filtered.to_numpy()[-1, 1], outlook)
    places, chances = whole.places[-len(ahead) :], ahead if regime else 1 - ahead
    panels[0].plot(places, chances, ".:", color=sheet.RUST, label="Outlook", gid="outlook")
    for panel in panels[2:]:
        for kind, (colour, line) in zip(result.signals, _SIGNAL_LINES, strict=False):
            style: dict[str, Any] = {"color": colour, "linestyle": line, "linewidth": 0.8}
            panel.plot(
                timeline.places, result.signals[kind], label=str(kind).title(), gid=kind, **style
            )
        panel.set_ylabel("Leading signals\n(higher is better)")
    return _finish(result, panels, timeline, chronology, label, is_given=ax is not None)


def _draw_index_model(
    panels: list[Axes], timeline: Timeline, result: "IndexResult", regime: int
) -> None:
    _draw_probability(panels[0], timeline, result, regime, ("expansion", "recession")[regime])
    for panel in panels[1:2]:
        panel.plot(timeline.places, result.index, color=sheet.BLUE, linewidth=0.8, gid="index")
        index_axis(panel, result.depths.round(2).tolist())


def index_axis(ax: Axes, depths: Iterable[float]) -> None:
    """Mark the index's mean in an expansion, and in a recession of each depth."""
    depths = list(depths)
    label = f"Depths of recession ({', '.join(f'{depth:g}' for depth in depths)})"
    ax.axhline(0, color=sheet.GREY, linewidth=0.6, zorder=1)
    for depth in depths:
        ax.axhline(depth, color=sheet.GREY, linewidth=0.7, linestyle=":", zorder=1, label=label)
    ax.set_ylabel("Coincident index\n(higher is weaker)")


def _checked(result: "SwitchingResult", regime: int | None) -> int:
    last = result.filtered.shape[1] - 1
    if regime is not None and regime not in range(last + 1):
        raise ValueError(f"regime must be a number from 0 to {last}, not {regime!r}")
    return last if regime is None else int(regime)


def _draw_probability(
    ax: Axes, timeline: Timeline, result: "SwitchingResult", regime: int, name: str
) -> None:
    filtered, smoothed = result.filtered.to_numpy(), result.smoothed.to_numpy()
    ax.plot(
        timeline.places,
        filtered[:, regime],
        color="black",
        linewidth=0.6,
        label="Filtered: given the data up to each period",
        gid="filtered",
    )
    ax.fill_between(
        timeline.places,
        smoothed[:, regime],
        color=sheet.PALE_BLUE,
        alpha=0.65,  # a recession's shading shows through
        linewidth=0,
        label="Smoothed: given all the data",
        gid="smoothed",
    )
    sheet.probability_axis(ax, f"Probability\nof {name}")


def _finish(
    result: "SwitchingResult",
    panels: list[Axes],
    timeline: Timeline,
    chronology: Chronology | None,
    label: str,
    *,
    is_given: bool,
) -> Figure:
    if chronology is not None:
        for panel in panels:
            timeline.shade(panel, chronology, label)
    timeline.mark(panels[-1])
    if is_given:
        return sheet.finish_on(panels[0], result.title)
    first, last = map(period_name, result.filtered.index[[0, -1]])
    facts = f"{len(result.loadings[0])} series, {first} to {last}"
    facts += "" if result.converged else ". The fit has not converged."
    return sheet.finish(panels, result.title, facts, columns=2)
