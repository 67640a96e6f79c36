"""A file's newest data, and the recessions that they show by themselves."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from regimefactor.cycle.dating import DatedCycle, date_turning_points
from regimefactor.errors import PanelError
from regimefactor.models.composite import CompositeIndexModel
from regimefactor.panel.validate import listed
from turnpoint.errors import InputError, SourceError
from turnpoint.files.tables import Table, Vintage, read_table
from turnpoint.monitors.cautions import cautions
from turnpoint.monitors.fitting import own_dates
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.preparation import prepare
from turnpoint.monitors.window import Panel
from turnpoint.sources.local import LocalSource
from turnpoint.sources.publishers.reading import read_vintage

_QUARTERLY_MODEL = CompositeIndexModel(half_life=20, sum_periods=1)


def newest_vintage(monitor: Monitor, file: Path) -> Vintage:
    data_set = monitor.economy.publisher.data_set
    offer = LocalSource(file, data_set).offers()[-1]
    return read_vintage(offer.read() or b"", offer.name, offer.label, data_set)


def dated_file(monitor: Monitor, file: Path) -> tuple[DatedCycle, tuple[str, ...]]:
    """The turning points of a monthly or quarterly file, and the warnings that go with them."""
    try:
        vintage = newest_vintage(monitor, file)
    except (InputError, SourceError):
        if (table := _quarterly_table(monitor, file)) is None:
            raise
        return _dated_quarters(monitor, table), table.warnings
    panel = Panel(monitor, vintage)
    cycle = own_dates(window := panel.whole())
    return cycle, (*vintage.warnings, *cautions(monitor, panel, window, cycle.chronology))


def _quarterly_table(monitor: Monitor, file: Path) -> Table | None:
    layout = monitor.economy.publisher.data_set.file_layout()
    try:
        table = read_table(file.read_bytes(), file.name, layout=layout)
    except (InputError, OSError):
        return None
    index = table.frame.index
    return table if isinstance(index, pd.PeriodIndex) and index.freqstr[0] == "Q" else None


def _dated_quarters(monitor: Monitor, table: Table) -> DatedCycle:
    spelt = {name.casefold(): name for name in table.frame.columns.tolist()}
    if absent := [name for name in monitor.series or () if name.casefold() not in spelt]:
        raise PanelError(f"the file has no series {listed(absent)}")
    raw = table.frame[[spelt[name.casefold()] for name in monitor.series or spelt]]
    raw = raw.loc[:, raw.nunique() > 2]
    if raw.empty:
        raise PanelError("no series takes more than two values, so there is nothing to date")
    prepared = prepare(replace(monitor, transform=monitor.transform or {}), raw, table.codes)
    is_plain = not (prepared.is_adjusted.any() or prepared.is_inverted.any())
    if is_plain and list(prepared.codes.values()) == [5]:  # one level, such as GDP
        return date_turning_points(raw.iloc[:, 0])
    return _QUARTERLY_MODEL.date(prepared.frame)
