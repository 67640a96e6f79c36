"""A monitor's record as a picture: the panels, and the words around them."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regimefactor.pictures import sheet
from regimefactor.pictures.regimes import index_axis
from turnpoint.answers.early import Early
from turnpoint.pictures.credits import Credits, monitor_credits
from turnpoint.pictures.readings import Readings
from turnpoint.record.snapshot import Snapshot
from turnpoint.wording import month_name, printable, probability

_RECENT_MONTHS = 18


def draw_backtest(snapshot: Snapshot, source: str, day: str | None = None) -> Figure:
    """``day`` names the release, if the snapshot is of early readings."""
    credits = monitor_credits(snapshot, source)
    readings = Readings(snapshot, are_early=day is not None)
    (panels,) = _columns(readings, [1])
    _draw(readings, panels, credits)
    shown = f"Early readings on {day} day" if day else "Probability of recession"
    first, last = (month_name(month) for month in (readings.months[0], readings.months[-1]))
    exercise = ", balanced exercise" if snapshot.monitor.balanced else ""
    return _finish(snapshot, panels, credits, shown, f"replayed from {first} to {last}{exercise}")


def draw_analysis(snapshot: Snapshot, source: str, early: Early | None = None) -> Figure:
    """The whole record and, beside it, the newest months, which it leaves too small to see."""
    readings, credits = Readings(snapshot, early), monitor_credits(snapshot, source)
    panels, *beside = _columns(readings, [4, 1] if len(readings.months) > _RECENT_MONTHS else [1])
    _draw(readings, panels, credits)
    for recent in beside:
        _draw(Readings(snapshot, early, newest=_RECENT_MONTHS), recent, credits, most_ticks=4)
        for ax in recent:
            ax.set_ylabel("")
        recent[0].set_title("The newest months", fontsize=9.5, color=sheet.GREY)
        panels += recent
    now = snapshot.history.readings[-1]
    reading = f"{probability(now.probability)} in {month_name(now.month)}"
    reading += " (provisional)" if now.provisional else ""
    facts = f"vintage {now.vintage}: {reading}"
    return _finish(snapshot, panels, credits, "Probability of recession", facts)


def _columns(readings: Readings, widths: Sequence[float]) -> list[list[Axes]]:
    """In each column the probabilities and, if the monitor has one, the index beneath."""
    heights = [2.7, 1.7] if readings.depths else [3.4]
    grid = sheet.new_sheet(heights).subplots(
        len(heights),
        len(widths),
        sharex="col",
        sharey="row",
        squeeze=False,
        height_ratios=heights,
        width_ratios=widths,
    )
    return [[sheet.tidied(ax) for ax in column] for column in grid.T]


def _draw(readings: Readings, panels: list[Axes], credits: Credits, most_ticks: int = 11) -> None:
    readings.draw_probabilities(panels[0])
    sheet.probability_axis(panels[0], "Probability of recession")
    for ax in panels[1:]:
        readings.draw_index(ax)
        index_axis(ax, readings.depths)
    for ax in panels:
        readings.timeline.shade(ax, readings.snapshot.shaded, credits.shading)
    readings.timeline.mark(panels[-1], "Month", most_ticks)


def _finish(
    snapshot: Snapshot, panels: list[Axes], credits: Credits, shown: str, facts: str
) -> Figure:
    title = f"{shown}: {credits.economy}" if credits.economy else shown
    figure = sheet.finish(panels, title, f"Monitor {printable(snapshot.monitor.name)}, {facts}")
    caution = "Turnpoint's calls are a model's, and not an official dating."
    sheet.add_notes(figure, [*credits.notes, caution])
    return figure
