"""A level of activity, with the recessions that were dated in it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regimefactor.pictures import sheet
from regimefactor.pictures.timeline import Timeline, period_name

if TYPE_CHECKING:
    from regimefactor.cycle.dating import DatedCycle

_TITLE = "Turning points"


def draw_dates(
    dates: "DatedCycle", falls: Sequence[tuple[int, int | None, float]], ax: Axes | None
) -> Figure:
    """``falls`` has the positions of each recession's peak and trough."""
    panel = ax or sheet.stacked([3.2])[0]
    timeline, level = Timeline.of(dates.level.index), dates.level.to_numpy()
    places = timeline.places
    panel.plot(places, level, color=sheet.BLUE, linewidth=1.0, gid="level")
    for peak, trough, _ in falls:
        span = places[peak], places[trough or -1]
        panel.axvspan(*span, color=sheet.SHADE, linewidth=0, zorder=0)
    peaks, troughs = [fall[0] for fall in falls], [fall[1] for fall in falls if fall[1]]
    panel.plot(places[peaks], level[peaks], "v", color=sheet.RUST, label="Peak", gid="peaks")
    panel.plot(places[troughs], level[troughs], "^", color="black", label="Trough", gid="troughs")
    panel.set_ylabel(str(dates.level.name or "Level of activity"), **sheet.LITERAL)
    timeline.mark(panel)
    if ax:
        return sheet.finish_on(ax, _TITLE)
    first, last = map(period_name, dates.level.index[[0, -1]])
    return sheet.finish([panel], _TITLE, f"Dated from the data alone, {first} to {last}")
