"""The answers that one view of the page is drawn from."""

from dataclasses import dataclass

from regimefactor.cycle.chronology import Recession
from turnpoint.answers import provenance
from turnpoint.answers.current import Current, current
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.answers.drivers import Drivers, drivers
from turnpoint.answers.early import Early
from turnpoint.answers.history import history
from turnpoint.answers.scorecard import Scorecard, scorecard
from turnpoint.answers.turning_points import TurningPoint, turning_points
from turnpoint.dashboard.calls import Row, rows
from turnpoint.dashboard.chart import Chart
from turnpoint.dashboard.choices import Choices
from turnpoint.dashboard.comparison import Side, disagreement, sides
from turnpoint.dashboard.index_chart import IndexChart
from turnpoint.economies.economy import Committee
from turnpoint.errors import NotFoundError
from turnpoint.health.answer import HealthVerdict, health
from turnpoint.installation import Installation


@dataclass(frozen=True)
class Content:
    now: Current
    sides: list[Side]
    disagreement: str | None
    early: Early | None
    chart: Chart
    index: IndexChart | None
    calls: list[TurningPoint]
    call_rows: list[Row]
    recessions: tuple[Recession, ...]
    dated_months: set[str]
    """The chart's months that the chronology puts in a recession."""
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
    record = snapshot(installation, choices.monitor, choices.as_of)
    now, card, called = current(record), scorecard(record), turning_points(record)
    start = choices.first_month(card.overall.first_month, now.month)
    path = history(installation.database, record, choices.view, start)
    monitor, dates = record.monitor, record.chronology.recessions
    try:
        moved = drivers(installation.database, record)
    except NotFoundError:
        moved = None
    runs = provenance.run_list(installation, now.monitor, None).items
    files = provenance.vintage_list(installation, choices.as_of).items
    chart, both = Chart(path.items), sides(installation, record, choices.as_of)
    with_index = path.items
    for side in both:
        if side.record and side.now and side.now.index is not None and side.name != now.monitor:
            with_index = history(installation.database, side.record, choices.view, start).items
    return Content(
        now=now,
        sides=both,
        disagreement=disagreement(both),
        early=next(side.early for side in both if side.name == now.monitor),
        chart=chart,
        index=IndexChart.under(chart, with_index),
        calls=called.items,
        call_rows=rows(called, card, dates),
        recessions=dates,
        dated_months={p.month for p in path.items if any(r.holds(p.month) for r in dates)},
        drivers=moved,
        card=card,
        description=monitor.description,
        committee=None if monitor.has_own_dates or now.simulated else monitor.economy.committee,
        vintage=record.vintage,
        vintages=sorted({run.vintage for run in runs if run.status == "ok" and not run.retired_at}),
        file_warnings=[w for f in files if f.id == record.runs[-1].vintage_id for w in f.warnings],
        health=None if choices.as_of else health(installation),
    )
