"""Early readings, always apart from the readings."""

from collections.abc import Sequence
from datetime import datetime

from regimefactor.cycle.rule import State
from turnpoint.answers.base import (
    Depths,
    Entry,
    Exit,
    Index,
    Leading,
    Month,
    OfMonitor,
    Outlook,
    Probability,
)
from turnpoint.answers.current import Coverage
from turnpoint.answers.series_drivers import SeriesDriver, series_drivers
from turnpoint.record.early import EarlyReading, crossing
from turnpoint.record.snapshot import Snapshot
from turnpoint.sources.fred_api.definitions import NOTICE


class EarlyItem(OfMonitor):
    """A vintage with some series replaced by fresher releases. It is not a reading or a call."""

    month: Month
    probability: Probability
    vintage: Month
    """The one that the fresher series were put into."""
    coverage: Coverage
    computed_at: datetime
    releases: list[str]
    """Those that are out for the month: jobs, production."""
    awaited: list[str]
    """The series still to come, of a release that has half appeared."""
    left_out: dict[str, str]
    """Each fresh series that disagrees with the vintage's history, with the reason."""
    inputs: dict[str, str]
    """The SHA-256 of each series that was replaced."""
    log_odds: float
    predicted: float
    constant: float
    drivers: list[SeriesDriver]
    """predicted + constant + their contributions = log_odds. The largest in size first."""
    index: Index = None
    depths: Depths = None
    entry: Entry = None
    exit: Exit = None
    leading: Leading = None
    outlook: Outlook = None


class Early(EarlyItem):
    """The newest early reading. It is not a reading or a call."""

    points_to: State | None
    """The call that the next vintage would make if it read the same; null for none."""
    notice: str = NOTICE


class EarlyHistory(OfMonitor):
    items: list[EarlyItem]
    """In the order made."""
    notice: str = NOTICE


def newest_early(snapshot: Snapshot, months: Sequence[EarlyReading]) -> Early:
    """From the months of one fit on the snapshot's newest vintage."""
    due = crossing(snapshot.history.state, months)
    return Early(**vars(early_item(snapshot, months[-1])), points_to=due.state if due else None)


def early_item(snapshot: Snapshot, reading: EarlyReading) -> EarlyItem:
    terms = reading.terms
    assert terms is not None  # every early fit explains itself
    return EarlyItem(
        **snapshot.marks,
        **reading.index_fields(),
        month=reading.month,
        probability=reading.probability,
        vintage=reading.vintage,
        coverage=Coverage(observed=reading.observed, total=reading.total),
        computed_at=reading.computed_at,
        releases=reading.releases,
        awaited=reading.awaited,
        left_out=reading.left_out,
        inputs=reading.inputs,
        log_odds=reading.log_odds,
        predicted=terms["predicted"],
        constant=terms["constant"],
        drivers=series_drivers(snapshot.monitor.economy, terms),
    )
