"""Everything that the page and the chart compare."""

from dataclasses import dataclass
from pathlib import Path

from benchmarks.track_record import backtests, peers
from benchmarks.track_record.record import Record, of_backtest
from regimefactor.cycle.chronology import NBER, Recession
from turnpoint.answers.scorecard import scorecard
from turnpoint.answers.snapshot import Snapshot


@dataclass(frozen=True)
class Field:
    anchored: Record
    paper: Record
    first_start: Record
    exercise: Record
    chauvet_piger: Record
    sahm: Record
    by_basis: dict[str, list[str]]
    """The months of each basis, which the two monitors share."""
    vintages: list[str]
    unsettled: list[str]

    @property
    def recessions(self) -> list[Recession]:
        return [r for r in NBER.recessions if r.peak in self.anchored.outcomes]

    @property
    def common_months(self) -> list[str]:
        """Those with both a reading of ours and a first release of Chauvet and Piger."""
        return [m for m in self.chauvet_piger.months if m in self.anchored.probabilities]


def measure(data: Path) -> Field:
    monitors = (backtests.every_vintage(data, name) for name in ("anchored", "paper"))
    return assemble(data, *monitors, backtests.first_start(data), backtests.papers_exercise(data))


def assemble(data: Path, *snapshots: Snapshot) -> Field:
    """``snapshots`` are in the order of the first four fields."""
    anchored, paper, first_start, exercise = snapshots
    readings = anchored.history.readings
    return Field(
        anchored=of_backtest("anchored", anchored),
        paper=of_backtest("paper", paper),
        first_start=of_backtest("anchored", first_start),
        exercise=of_backtest("paper", exercise),
        chauvet_piger=peers.chauvet_piger(data),
        sahm=peers.sahm(data, {r.month for r in readings}),
        by_basis={b: [r.month for r in readings if r.basis == b] for b in ("vintage", "truncated")},
        vintages=sorted({r.vintage for r in readings}),
        unsettled=scorecard(anchored).unsettled,
    )
