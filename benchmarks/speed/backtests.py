"""Backtests, each beside a plain program that does the same, or a part of it."""

import io
import sys
from pathlib import Path

import pandas as pd

from benchmarks.report import Row
from benchmarks.speed.commands import Cost, quickest, run, turnpoint
from benchmarks.speed.setting import Environment, Setting
from regimefactor.cycle.months import shift

_PLAIN = """
import sys
from benchmarks.plain_paper import readings
print(readings(sys.argv[1]).to_csv())
"""
_READ = """
import pathlib, sys, pandas
for file in pathlib.Path(sys.argv[1]).glob("*.csv"):
    pandas.read_csv(file)
"""


def measure(setting: Setting) -> list[Row]:
    env = setting.versions[0]
    return [*_monitors(setting, env), _paper(setting.data / "vintages/2023-02.csv", env)]


def _paper(file: Path, env: Environment) -> Row:
    options = ("--monitor", "paper", "--balanced", "--start", "1980-02", "--format", "csv")
    ours, plain = quickest(
        turnpoint("backtest", file, *options),
        [sys.executable, "-c", _PLAIN, str(file)],
        repeats=2,
        env=env | {"OPENBLAS_NUM_THREADS": "1"},  # the plain version's faster setting
    )
    a, b = (pd.read_csv(io.StringIO(cost.output), index_col="month") for cost in (ours, plain))
    gap = (a["probability"] - b["probability"]).abs().max(skipna=False)
    return Row(
        work=f"The {len(a)} refits of Urga and Wang's paper",
        ours=f"{ours.seconds:.1f} s",
        beside=f"plain NumPy and SciPy, {plain.seconds:.1f} s",
        result=f"{plain.seconds / ours.seconds:.1f} times as fast; answers within {gap:.0e}",
        target="4 times",
        met=plain.seconds >= 4 * ours.seconds and gap < 1e-3,
    )


def _monitors(setting: Setting, env: Environment) -> list[Row]:
    folder, start = setting.vintages, shift(setting.files[0].stem, -1)
    anchored, coincident, composite, reading = quickest(
        *(
            turnpoint("backtest", folder, "--start", start, "--monitor", name)
            for name in ("anchored", "coincident", "composite")
        ),
        [sys.executable, "-c", _READ, str(folder)],
        env=env,
    )
    whole = run(turnpoint("backtest", folder), env)
    over, pandas = f"over {len(setting.files)} vintages", "`pandas.read_csv` of the files"
    return [
        _row(f"`composite` {over}", composite, "`coincident`", coincident, 1.2),
        _row(f"`coincident` {over}", coincident, pandas, reading, 1.5),
        _row(f"`anchored` {over}", anchored, pandas, reading, 2),
        Row(
            work="`anchored` with the months from 1980 that precede the vintages",
            ours=f"{whole.seconds:.1f} s, {whole.megabytes:.0f} MB",
            beside=f"without them, {anchored.seconds:.1f} s",
            result=f"{whole.seconds / anchored.seconds:.2f} times as long",
            target="under 30 s and 1 GB",
            met=whole.seconds < 30 and whole.megabytes < 1000,
        ),
    ]


def _row(work: str, ours: Cost, other: str, theirs: Cost, target: float) -> Row:
    return Row(
        work=work,
        ours=f"{ours.seconds:.1f} s",
        beside=f"{other}, {theirs.seconds:.1f} s",
        result=f"{ours.seconds / theirs.seconds:.2f} times as long",
        target=f"at most {target} times",
        met=ours.seconds <= target * theirs.seconds,
    )
