"""The chart: each monitor's probabilities, then every method's wait at peaks and at troughs."""

from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from benchmarks.track_record.field import Field
from benchmarks.track_record.record import Record, Turn
from benchmarks.track_record.waits import TABLE_2, waits
from regimefactor.cycle.months import between, shift
from regimefactor.cycle.rule import Thresholds
from regimefactor.cycle.scores import episodes

_INK, _MUTED, _BAND, _GRID, _STRIPE = "#1c2530", "#5f6b78", "#dde1e6", "#e6e9ed", "#f5f7f9"
# Okabe and Ito's colours, with a shape each, so that the chart reads without colour vision.
_MARKS: dict[str, dict[str, Any]] = {
    "anchored": {"color": "#0072b2", "marker": "o", "markersize": 8},
    "paper": {"color": "#e69f00", "marker": "s", "markersize": 6},
    "Chauvet-Piger": {"color": "#009e73", "marker": "D", "markersize": 6},
    TABLE_2: {"color": "#009e73", "marker": "D", "markersize": 6, "markerfacecolor": "white"},
    "Sahm rule": {"color": "#cc79a7", "marker": "P", "markersize": 8},
    "NBER": {"color": _INK, "marker": "_", "markersize": 11, "markeredgewidth": 2.2},
}
_LEGEND = {
    "Chauvet-Piger": "Chauvet-Piger, our thresholds",
    TABLE_2: "Chauvet-Piger, in Urga and Wang",
}
_CALL: dict[str, Any] = {"marker": "v", "markersize": 6, "linestyle": "", "color": _INK}
_FALSE: dict[str, Any] = _CALL | {"marker": "x", "color": "#c1272d", "markeredgewidth": 1.6}
_STYLE: dict[str, Any] = {
    "font.size": 10,
    "text.color": _INK,
    "axes.edgecolor": "#aab2bb",
    "axes.labelcolor": _MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.axisbelow": True,
    "xtick.color": _MUTED,
    "ytick.color": _MUTED,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.2,
}


def draw(field: Field, path: Path) -> None:
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=(11, 8.6), layout="constrained")
        axes = figure.subplot_mosaic(
            [["anchored"] * 2, ["paper"] * 2, ["peak", "trough"]], height_ratios=[2.5, 1.3, 2.6]
        )
        _path(
            axes["anchored"],
            field,
            field.anchored,
            "anchored, the default monitor: probability of recession",
        )
        _path(axes["paper"], field, field.paper, "paper: Urga and Wang's recipe")
        _annotate(axes["anchored"], field)
        axes["trough"].sharey(axes["peak"])
        _waits(axes["peak"], field, "peak", "Months until a recession was called")
        _waits(axes["trough"], field, "trough", "Months until its end was called")
        axes["peak"].set_ylim(bottom=0)
        handles = [
            Line2D([], [], linestyle="", label=_LEGEND.get(name, name), **mark)
            for name, mark in _MARKS.items()
        ]
        note = (
            "Months run to the day a call could have been published. Both monitors are replayed, "
            "and anchored's settings were chosen with hindsight.\n"
            "Data: FRED-MD (McCracken and Ng), NBER, Chauvet and Piger, Sahm."
        )
        figure.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 0.052), ncols=6)
        figure.text(0.5, 0.012, note, ha="center", color=_MUTED, size=8.5, linespacing=1.5)
        figure.set_layout_engine("constrained", rect=(0.01, 0.095, 0.98, 0.895), hspace=0.07)
        figure.savefig(path, dpi=150, metadata={"Software": None})


def _year(month: str) -> float:
    """The month's first day on the time axis."""
    return between("0000-01", month) / 12


def _path(axes: Axes, field: Field, record: Record, title: str) -> None:
    colour, rule = _MARKS[record.name]["color"], Thresholds()
    for r in field.recessions:
        end = shift(r.trough or record.months[-1], 1)
        axes.axvspan(_year(shift(r.peak, 1)), _year(end), color=_BAND, linewidth=0)
    times = [_year(month) + 1 / 24 for month in record.months]
    values = list(record.probabilities.values())
    axes.fill_between(times, values, color=colour, alpha=0.2, linewidth=0)
    axes.plot(times, values, color=colour, linewidth=1.2)
    for level in (rule.expansion, rule.recession):
        axes.axhline(level, color=_MUTED, linewidth=0.6, linestyle=(0, (2, 4)))
    axes.axvline(_year(field.by_basis["vintage"][0]), color=_MUTED, linewidth=0.8)
    false_alarms = record.score().false_alarms
    for spell in episodes(record.months, record.states):
        mark = _FALSE if spell in false_alarms else _CALL
        axes.plot(_year(spell.start) + 1 / 24, 1.09, clip_on=False, **mark)
    levels = [0, rule.expansion, rule.recession, 1]
    axes.set_yticks(levels, [f"{level:.0%}" for level in levels])
    axes.set(xlim=(times[0] - 0.4, times[-1] + 0.4), ylim=(0, 1.14))
    axes.set_title(title, pad=8)


def _annotate(axes: Axes, field: Field) -> None:
    border = _year(field.by_basis["vintage"][0])
    axes.text(border - 0.25, 0.9, "revised data\nbefore here", ha="right", color=_MUTED, size=9)
    handles = [
        Patch(color=_BAND, label="NBER recession"),
        Line2D([], [], label="recession call", **_CALL),
        Line2D([], [], label="false alarm", **_FALSE),
    ]
    axes.legend(handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)


def _waits(axes: Axes, field: Field, turn: Turn, title: str) -> None:
    found = waits(field, turn)
    phases = list(found["NBER"])
    for place, (name, mark) in enumerate(_MARKS.items()):
        for month, wait in found.get(name, {}).items():
            x = phases.index(month) + (place - (len(_MARKS) - 1) / 2) * 0.125
            if wait.months is None:
                axes.text(x, 0.3, "missed", rotation=90, size=8, weight="bold", color=mark["color"])
            else:
                axes.plot([x, x], [0, wait.months], color=mark["color"], linewidth=1, alpha=0.4)
                axes.plot(x, wait.months, **mark)
    for position in range(0, len(phases), 2):
        axes.axvspan(position - 0.5, position + 0.5, color=_STRIPE, linewidth=0, zorder=0)
    axes.set_xticks(range(len(phases)), phases)
    axes.set_xlim(-0.5, len(phases) - 0.5)
    axes.tick_params(axis="x", length=0, pad=5)
    axes.set_xlabel(f"first month of the {'recession' if turn == 'peak' else 'expansion'}", size=9)
    axes.locator_params(axis="y", steps=[3, 6])
    axes.grid(axis="y", color=_GRID)
    axes.set_title(title)
