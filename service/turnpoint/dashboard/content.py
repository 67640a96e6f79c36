"""The answers that one view of the page is drawn from."""

import contextlib
from dataclasses import dataclass

from regimefactor.cycle.chronology import Recession
from turnpoint.answers.current import Current, current
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.answers.drivers import Drivers, drivers
from turnpoint.answers.early import Early
from turnpoint.answers.history import history
from turnpoint.answers.scorecard import Scorecard, scorecard
from turnpoint.answers.turning_points import TurningPoint, turning_points
from turnpoint.dashboard.calls import CallRow, rows
from turnpoint.dashboard.chart import Chart
from turnpoint.dashboard.choices import Choices
from turnpoint.dashboard.comparison import Side, disagreement, sides
from turnpoint.dashboard.index_chart import IndexChart
from turnpoint.economies.economy import Committee
from turnpoint.errors import NotFoundError, NotReadyError
from turnpoint.health.answer import HealthVerdict, health
from turnpoint.installation import Installation
from turnpoint.monitors.definitions import RECOMMENDED
from turnpoint.monitors.side_inputs import SideInputs
from turnpoint.record.snapshot import Snapshot
from turnpoint.store import arrivals, runs


@dataclass(frozen=True)
class Content:
    now: Current
    today: str
    side_inputs: SideInputs
    sides: list[Side]
    disagreement: str | None
    early: Early | None
    chart: Chart
    index: IndexChart | None
    calls: list[TurningPoint]
    call_rows: list[CallRow]
    recessions: tuple[Recession, ...]
    drivers: Drivers | None
    """None for a truncated reading."""
    card: Scorecard
    description: str
    committee: Committee | None
    """Those whose dates these are, unless they are the monitor's own or invented."""
    vintage: str
    vintages: list[str]
    """All that this monitor can be viewed as of, oldest first."""
    file_warnings: list[str]
    health: HealthVerdict | None
    """None in a view of the past."""


def gather(installation: Installation, choices: Choices) -> Content:
    database, record = installation.database, _chosen(installation, choices)
    now, card, called = current(record), scorecard(record), turning_points(record)
    start = choices.first_month(card.overall.first_month, now.month)
    path = history(database, record, choices.view, start)
    monitor = record.monitor
    try:
        moved = drivers(database, record)
    except NotFoundError:
        moved = None
    chart = Chart(path.items, now.outlook or () if choices.view == "first" else ())
    both = sides(installation, record, choices.as_of)
    with_index = path.items
    if now.index is None and (other := both[-1].record) and other is not record:
        with_index = history(database, other, choices.view, start).items
    return Content(
        now=now,
        today=record.today,
        side_inputs=monitor.side_inputs,
        sides=both,
        disagreement=disagreement(both),
        early=next(side.early for side in both if side.name == now.monitor),
        chart=chart,
        index=IndexChart.under(chart, with_index),
        calls=called.items,
        call_rows=rows(called, card, record.chronology.recessions),
        recessions=record.shaded.recessions,
        drivers=moved,
        card=card,
        description=monitor.description,
        committee=None if monitor.has_own_dates or now.simulated else monitor.economy.committee,
        vintage=record.vintage,
        vintages=sorted({run.vintage for run in database.kept(runs.standing, now.monitor)}),
        file_warnings=database.kept(arrivals.get, record.runs[-1].vintage_id).warnings,
        health=None if choices.as_of else health(installation),
    )


def _chosen(installation: Installation, choices: Choices) -> Snapshot:
    """The page opens on the recommended monitor, or on the default while that has no answer."""
    if choices.monitor is None:
        with contextlib.suppress(NotFoundError, NotReadyError):
            return snapshot(installation, RECOMMENDED, choices.as_of)
    return snapshot(installation, choices.monitor, choices.as_of)
