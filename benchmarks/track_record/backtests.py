"""The replays behind the page, each through the service's own backtest."""

from pathlib import Path

from benchmarks.track_record.cases import Case
from turnpoint.backtest.replay import replay
from turnpoint.economies import economy_named
from turnpoint.monitors.definitions import customised
from turnpoint.monitors.monitor import BUILT_IN, built_in
from turnpoint.record.snapshot import Snapshot

_HARMLESS = ("series left out", "nothing had been released")


def of_case(data: Path, case: Case, name: str, early: str | None = None) -> Snapshot:
    """With ``early``, the early readings on that release's day."""
    monitor = built_in(economy_named(case.economy))[name]
    monitor = customised(monitor, case.series, data / case.dates if case.dates else None)
    source = str(data / case.source)
    return _clean(*replay(monitor, source, jobs=1, first=case.first, end=case.end, early=early))


def papers_exercise(data: Path) -> Snapshot:
    """Section 6 of Urga and Wang: one vintage, gap-free series, and today's NBER dates."""
    file = str(data / "vintages" / "2023-02.csv")
    return _clean(*replay(BUILT_IN["paper"], file, jobs=1, first="1980-02", balanced=True))


def _clean(snapshot: Snapshot, warnings: list[str]) -> Snapshot:
    """A refused or unfitted vintage would change the figures without a word on the page."""
    if faults := [warning for warning in warnings if not warning.startswith(_HARMLESS)]:
        raise RuntimeError(f"the backtest of {snapshot.monitor.name} warned: {'; '.join(faults)}")
    return snapshot
