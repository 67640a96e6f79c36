"""The two pictures: the US probabilities over time, and the reliability diagram."""

from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from benchmarks.track_record.cases import ABROAD
from benchmarks.track_record.field import TWO_STEP, Field
from benchmarks.track_record.record import Record
from benchmarks.track_record.uncertainty import reliability
from regimefactor.cycle.months import between, shift
from regimefactor.cycle.rule import Thresholds
from regimefactor.cycle.scores import episodes

_INK, _MUTED, _BAND = "#1c2530", "#5f6b78", "#dde1e6"
# The colours are Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = {
    "composite": "#0072b2",
    "coincident": "#cc79a7",
    "anchored": "#d55e00",
    TWO_STEP: "#009e73",
}
_TITLES = {TWO_STEP: "two-step model"}
_CALL: dict[str, Any] = {"marker": "v", "markersize": 6, "linestyle": "", "color": _INK}
_FALSE: dict[str, Any] = _CALL | {"marker": "x", "color": "#c1272d", "markeredgewidth": 1.6}
_STYLE: dict[str, Any] = {
    "font.size": 10,
    "text.color": _INK,
    "axes.edgecolor": "#aab2bb",
    "axes.labelcolor": _MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "xtick.color": _MUTED,
    "ytick.color": _MUTED,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
}


def draw_probabilities(field: Field, path: Path) -> None:
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=(11, 8))
        for axes, name in zip(figure.subplots(len(_COLOURS)), _COLOURS, strict=True):
            _path(axes, field.us[name], _COLOURS[name])
            axes.set_title(f"{_TITLES.get(name, name)}: probability of a US recession", pad=8)
        handles = [
            Patch(color=_BAND, label="NBER recession"),
            Line2D([], [], label="recession call", **_CALL),
            Line2D([], [], label="false alarm", **_FALSE),
        ]
        figure.axes[0].legend(
            handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0
        )
        note = (
            "Replayed, on revised data before mid-1999. The monitors were chosen with hindsight. "
            "Data: FRED-MD (McCracken and Ng) and NBER."
        )
        figure.supxlabel(note, color=_MUTED, size=8.5)
        figure.savefig(path, metadata={"Software": None})


def draw_reliability(field: Field, path: Path) -> None:
    groups = {"US since 1980": [field.us], "nine other economies": [field.cases[n] for n in ABROAD]}
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=(11.5, 6.4))
        grid = figure.subplots(len(groups), len(_COLOURS), sharex=True, sharey=True)
        for row, (group, cases) in zip(grid, groups.items(), strict=True):
            row[0].set_ylabel(group, color=_INK, weight="bold")
            for axes, name in zip(row, _COLOURS, strict=True):
                _bins(axes, [records[name] for records in cases], _COLOURS[name])
        for axes, name in zip(grid[0], _COLOURS, strict=True):
            axes.set_title(_TITLES.get(name, name))
        figure.supxlabel("mean probability given (each label counts the months)", size=10)
        figure.supylabel("share of those months that were in recession", size=10)
        figure.savefig(path, metadata={"Software": None})


def _year(month: str) -> float:
    """The month's first day on the time axis."""
    return between("0000-01", month) / 12


def _path(axes: Axes, record: Record, colour: str) -> None:
    found, rule = record.score(), Thresholds()
    for r in found.recessions:
        end = shift(r.trough or record.months[-1], 1)
        axes.axvspan(_year(shift(r.peak, 1)), _year(end), color=_BAND, linewidth=0)
    times = [_year(month) + 1 / 24 for month in record.months]
    values = list(record.probabilities.values())
    axes.fill_between(times, values, color=colour, alpha=0.2, linewidth=0)
    axes.plot(times, values, color=colour, linewidth=1.2)
    for level in (rule.expansion, rule.recession):
        axes.axhline(level, color=_MUTED, linewidth=0.6, linestyle=(0, (2, 4)))
    for spell in episodes(record.months, record.states):
        mark = _FALSE if spell in found.false_alarms else _CALL
        axes.plot(_year(spell.start) + 1 / 24, 1.09, clip_on=False, **mark)
    levels = [0, rule.expansion, rule.recession, 1]
    axes.set_yticks(levels, [f"{level:.0%}" for level in levels])
    axes.set(xlim=(times[0] - 0.4, times[-1] + 0.4), ylim=(0, 1.14))


def _bins(axes: Axes, records: list[Record], colour: str) -> None:
    bins = reliability(records)
    axes.plot([0, 1], [0, 1], color=_MUTED, linewidth=0.8, linestyle=(0, (2, 4)))
    axes.plot([b.said for b in bins], [b.happened for b in bins], color=colour, marker="o")
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    for each in bins:
        place = {"xytext": (0, 8), "textcoords": "offset points", "ha": "center"}
        axes.annotate(str(each.months), (each.said, each.happened), size=8.5, bbox=box, **place)
    axes.set(xlim=(-0.08, 1.05), ylim=(-0.04, 1.08))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
