"""The library's own picture of a result, with a credit for the file that it came from."""

from pathlib import Path

from matplotlib.figure import Figure

from regimefactor.breaks import BreakResult
from regimefactor.cycle.dating import DatedCycle
from regimefactor.models.result import SwitchingResult
from regimefactor.pictures.sheet import add_notes
from turnpoint.pictures.credits import file_credit


def draw_estimate(result: SwitchingResult | BreakResult | DatedCycle, file: Path) -> Figure:
    figure = result.plot()
    add_notes(figure, [file_credit(file)])
    return figure
