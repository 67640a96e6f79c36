"""Checking `composite` against the readings of a separate implementation, month by month."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.track_record import backtests
from benchmarks.track_record.cases import CASES
from benchmarks.track_record.field import Field
from benchmarks.track_record.record import Record, of_backtest
from regimefactor.arrays import Floats
from regimefactor.models.composite import model
from regimefactor.models.composite.signals import SPREAD, raw_signals
from turnpoint.sources.publishers import lcdma
from turnpoint.sources.publishers.reading import read_vintage

TOLERANCE = 0.005
OTHER_INPUTS = ("canada", "us_jobs", "us_production")
"""The cases in which the reference was given other leading signals than the product is."""


class Replay(NamedTuple):
    """What one of the reference's cases is a replay of."""

    case: str
    method: str
    day: str | None = None


def readings(data: Path) -> dict[str, pd.DataFrame]:
    """By case, each month's probability and its outlook three months on."""
    rows = pd.read_csv(data / "reference" / "composite_readings.csv", index_col="month")
    return {str(name): each[["probability", "in_3_months"]] for name, each in rows.groupby("case")}


def replay_of(name: str) -> Replay:
    if name.endswith("_self_dated"):
        return Replay(name.removesuffix("_self_dated"), backtests.SELF_DATED)
    if name in CASES:
        return Replay(name, "composite")
    return Replay("us", "composite", name.removeprefix("us_"))


def largest_gap(record: Record, expected: pd.DataFrame) -> float:
    """Over both columns. It is infinite if a month is on one side only."""
    ours = pd.DataFrame({"probability": record.probabilities, "in_3_months": record.outlook})
    return float((ours - expected).abs().fillna(np.inf).to_numpy().max())


def check(data: Path, field: Field) -> dict[str, float]:
    """Give each case's largest gap, and fail on any that the reference's inputs do not explain."""
    gaps = {}
    for name, expected in readings(data).items():
        case, method, day = replay_of(name)
        record = field.early[method][day].record if day else field.cases[case][method]
        gaps[name] = largest_gap(record, expected)
        if name in OTHER_INPUTS:
            with its_inputs(data, name):
                record = of_backtest(backtests.of_case(data, CASES[case], method, day))
        if (gap := largest_gap(record, expected)) > TOLERANCE:
            raise RuntimeError(f"the case {name} is {gap:.4f} from the reference readings")
    return gaps


@contextmanager
def its_inputs(data: Path, name: str) -> Iterator[None]:
    """Give the model the leading signals that the reference had in one of its cases.

    In Canada it had LCDMA's series from before 1976, so its signals begin with the panel and not
    some months later. In an early reading it repeats last month's signal from the yield curve,
    although the twelve months that make this month's are already out.
    """
    older = _canada_since_1970(data) if name == "canada" else None

    def signals(leading: Mapping[str, Any], spread: Any, *window: Any) -> dict[str, Floats]:
        if older is not None:
            levels = {"shares": older["TSX_CLO"], "permits": older["hstart_CAN_new"]}
            return raw_signals(levels, older["GOV_AVG_10pY"] - older["TBILL_3M"], *window)
        found = raw_signals(leading, spread, *window)
        if replay_of(name).day:
            found[SPREAD][-1] = np.nan
        return found

    with patch.object(model, "raw_signals", signals):
        yield


def _canada_since_1970(data: Path) -> pd.DataFrame:
    release = data / str(CASES["canada"].signals)
    with patch.object(lcdma, "FIRST_MONTH", "1970-01"):
        return read_vintage(release.read_bytes(), release.name).frame
