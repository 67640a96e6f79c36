"""Everything that the page and its pictures compare."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from benchmarks.track_record import backtests, early, peers, two_step
from benchmarks.track_record.backtests import SELF_DATED
from benchmarks.track_record.cases import AS_PUBLISHED, CASES, ORIGINAL, WITHOUT_DATES
from benchmarks.track_record.record import Record, constant, of_backtest

TWO_STEP, CONSTANT = "two-step", "constant"
METHODS = ("composite", "coincident", "anchored", TWO_STEP, CONSTANT)
MONITORS = ("composite", "coincident", "anchored", "paper")


class Pooled(NamedTuple):
    """One method's score over all the months of several cases."""

    brier: float
    false_alarms: int
    missed: int
    recessions: int


@dataclass(frozen=True)
class Field:
    cases: dict[str, dict[str, Record]]
    """By case, then by method."""
    as_published: dict[str, dict[str, Record]]
    """The same for the publishers' own files."""
    early: dict[str, dict[str, early.Early]]
    """By monitor, then by release."""
    exercise: Record
    chauvet_piger: Record
    chauvet_piger_days: dict[str, date]
    sahm: Record

    @property
    def us(self) -> dict[str, Record]:
        return self.cases["us"]

    @property
    def early_months(self) -> list[str]:
        return self.early["coincident"]["jobs"].record.months

    @property
    def common_months(self) -> list[str]:
        """The months with both a reading of ours and a first release of Chauvet and Piger."""
        return [m for m in self.chauvet_piger.months if m in self.us["coincident"].probabilities]

    def pooled(self, cases: Iterable[str], method: str) -> Pooled:
        scores = [self.cases[name][method].score() for name in cases]
        return Pooled(
            sum(s.brier * s.months for s in scores) / sum(s.months for s in scores),
            sum(len(s.false_alarms) for s in scores),
            sum(s.missed for s in scores),
            sum(len(s.recessions) for s in scores),
        )


def measure(data: Path, in_full: bool = True) -> Field:
    """Replay everything, or else only `coincident` and `anchored` on the original cases."""
    monitors = MONITORS if in_full else ("coincident", "anchored")
    us = {monitor: backtests.of_case(data, CASES["us"], monitor) for monitor in monitors}
    cases = {}
    for name in CASES if in_full else ORIGINAL:
        case, others = (
            CASES[name],
            (monitor for monitor in monitors if monitor in CASES[name].monitors),
        )
        replays = us if name == "us" else {m: backtests.of_case(data, case, m) for m in others}
        records = cases[name] = {m: of_backtest(replayed) for m, replayed in replays.items()}
        ours = records["coincident"]
        records[CONSTANT] = constant(ours, ours.months)
        if in_full:
            records[TWO_STEP] = two_step.beside(replays["coincident"], data / case.source)
        if in_full and name in WITHOUT_DATES:
            self_dated = of_backtest(backtests.of_case(data, case, SELF_DATED))
            records[SELF_DATED] = replace(self_dated, chronology=ours.chronology)

    def on(day: str, monitor: str) -> early.Early:
        return early.of_replay(backtests.of_case(data, CASES["us"], monitor, day), us[monitor])

    abroad = ("composite", "coincident") if in_full else ("coincident",)
    return Field(
        cases,
        {
            name: {m: of_backtest(backtests.of_case(data, case, m)) for m in abroad}
            for name, case in AS_PUBLISHED.items()
        },
        {m: {day: on(day, m) for day in early.DAYS} for m in (MONITORS if in_full else abroad)},
        of_backtest(backtests.papers_exercise(data)),
        *peers.chauvet_piger(data),
        peers.sahm(data, cases["us"]["coincident"].months),
    )
