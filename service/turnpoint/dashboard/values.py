"""The history as a table, which is also where the chart's script finds its values."""

from collections.abc import Iterator
from typing import NamedTuple

from turnpoint.dashboard import wording
from turnpoint.dashboard.choices import VIEWS, Choices
from turnpoint.dashboard.content import Content


class ValueRow(NamedTuple):
    place: str
    month: str
    probability: str
    source: str
    notes: str


def value_rows(content: Content, choices: Choices, shading: str) -> Iterator[ValueRow]:
    """Newest first. ``shading`` is the legend's name for a dated recession."""
    chart, indices = content.chart, content.index.values if content.index else {}
    called = {call.month: f"{call.state.capitalize()} call" for call in content.calls}
    dated = [each for each in content.recessions if (each.trough or chart.last) >= chart.first]

    def row(month: str, probability: float, source: str, notes: str) -> ValueRow:
        place = f"{chart.x(month)} {chart.y(probability)}"
        return ValueRow(
            place, wording.short_month(month), wording.percent(probability), source, notes
        )

    for ahead in reversed(chart.outlook):
        source = f"Outlook, vintage {content.now.vintage}"
        yield row(ahead.month, ahead.probability, source, "No data yet, and not a call")
    for point in reversed(chart.points):
        month, first = point.month, point.corrected_from
        notes = (
            called.get(month) or (f"State: {point.state}" if point.state else ""),
            shading if any(recession.holds(month) for recession in dated) else "",
            f"Coincident index {wording.number(indices[month], 2)}" if month in indices else "",
            "Provisional" if point.provisional else "",
            "" if first is None else f"Corrected from {wording.percent(first)}",
            "May yet be redated" if month in content.card.unsettled else "",
        )
        basis = wording.BASES[point.basis] if point.basis else VIEWS[choices.view]
        source = f"{basis}, vintage {point.vintage}"
        yield row(month, point.probability, source, " · ".join(filter(None, notes)))
