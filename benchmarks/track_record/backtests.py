"""The replays behind the page, each through the service's own backtest."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.track_record.cases import Case
from turnpoint.backtest.replay import replay
from turnpoint.economies import canada, economy_named
from turnpoint.monitors.definitions import AUTO, customised
from turnpoint.monitors.monitor import BUILT_IN, Monitor, built_in
from turnpoint.record.snapshot import Snapshot
from turnpoint.sources.publishers.reading import read_vintage

SELF_DATED = "self-dated"
"""`composite` with no recession dates, no leading series and no GDP."""

_HARMLESS = ("series left out", "nothing had been released")


def of_case(data: Path, case: Case, name: str, early: str | None = None) -> Snapshot:
    """Replay a monitor on a case. With ``early``, replay its early readings on that day."""
    with TemporaryDirectory() as scratch:
        monitor, source = arguments(data, case, name, Path(scratch))
        found = replay(monitor, str(source), jobs=1, first=case.first, end=case.end, early=early)
    return _clean(*found)


def arguments(data: Path, case: Case, name: str, scratch: Path) -> tuple[Monitor, Path]:
    """Give the monitor and the source of a replay. The source may be written in ``scratch``."""
    monitors, source = built_in(economy_named(case.economy)), data / case.source
    if name == SELF_DATED:
        return customised(replace(monitors["composite"], side_inputs={}), case.series, AUTO), source
    monitor = customised(monitors[name], case.series, case.dates, folder=data)
    if case.gdp or case.signals:  # the US's leading series are not in these files
        monitor = replace(monitor, side_inputs={})
    if name == "composite" and case.signals:
        monitor = replace(monitor, side_inputs=canada.ECONOMY.side_inputs[name])
        return monitor, _with_signals(source, data / case.signals, monitor, scratch)
    if name == "composite":
        monitor = customised(monitor, None, None, case.gdp, data)
    return monitor, source


def papers_exercise(data: Path) -> Snapshot:
    """Rerun section 6 of Urga and Wang: one vintage, gap-free series, and today's NBER dates."""
    file = str(data / "vintages" / "2023-02.csv")
    return _clean(*replay(BUILT_IN["paper"], file, jobs=1, first="1980-02", balanced=True))


def _with_signals(source: Path, release: Path, monitor: Monitor, scratch: Path) -> Path:
    """Write a copy of the panel that also holds the monitor's leading series."""
    panel, theirs = (read_vintage(file.read_bytes(), file.name) for file in (source, release))
    names = [name for names in monitor.side_inputs.values() for name in names]
    frame = panel.frame.join(theirs.frame[names]).rename(index=str)
    codes = pd.DataFrame([{**theirs.codes, **panel.codes}], ["Transform:"], frame.columns, object)
    pd.concat([codes, frame]).to_csv(scratch / source.name, index_label="sasdate")
    return scratch / source.name


def _clean(snapshot: Snapshot, warnings: list[str]) -> Snapshot:
    """Fail on a refused or unfitted vintage, which would silently change the figures."""
    if faults := [warning for warning in warnings if not warning.startswith(_HARMLESS)]:
        raise RuntimeError(f"the backtest of {snapshot.monitor.name} warned: {'; '.join(faults)}")
    return snapshot
