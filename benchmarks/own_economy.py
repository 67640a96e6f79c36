"""The figures of docs/own-economy.md: ten panels without codes or dates, and a very wide one."""

import os
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import table
from regimefactor.cycle.scores import Score
from regimefactor.simulate.economy import simulate_economy
from turnpoint.answers.scorecard import scorecard
from turnpoint.backtest.replay import replay
from turnpoint.files.chronology import read_chronology_file
from turnpoint.files.tables import read_table
from turnpoint.monitors.definitions import load_monitors
from turnpoint.monitors.monitor import Monitor
from turnpoint.runtime.simulated import invented_chronology
from turnpoint.settings import Settings

STARTS = {
    "australia": "1989-01",
    "canada": "1988-01",
    "euro_area": "2010-06",
    "euro_area_1980": "2001-01",
    "france": "2010-06",
    "germany": "2010-06",
    "japan": "1986-01",
    "portugal": "2010-06",
    "spain": "2010-06",
    "uk": "1983-01",
}
_TITLES = {
    "euro_area": "euro area",
    "euro_area_1980": "euro area, older panel",
    "uk": "United Kingdom",
}


def stripped(economies: Path, name: str, folder: Path) -> Path:
    """The panel as an office would give it: levels with no codes, and GDP as a quarterly column."""
    frame, gdp = (
        read_table((economies / file).read_bytes(), file).frame
        for file in (f"{name}.csv", f"{name}-gdp.csv")
    )
    frame["GDP"] = gdp.iloc[:, 0].set_axis(pd.PeriodIndex(gdp.index).asfreq("M", "END"))
    frame.to_csv(path := folder / f"{name}.csv", index_label="date")
    return path


def _score(monitor: Monitor, panel: Path, dates: Path, start: str) -> Score:
    committee, _ = read_chronology_file(dates.read_bytes(), dates.name)
    record, _ = replay(monitor, str(panel), first=start)
    return scorecard(replace(record, chronology=committee)).overall


def _scores(monitor: Monitor, economies: Path, folder: Path) -> str:
    with_codes = replace(monitor, transform=None, adjust=(), side_inputs={})
    rows = []
    for name, start in STARTS.items():
        cases = (
            (monitor, stripped(economies, name, folder)),
            (with_codes, economies / f"{name}.csv"),
        )
        scores = [_score(*case, economies / f"{name}-dates.csv", start) for case in cases]
        cells = [f"{s.brier:.3f}, {len(s.false_alarms)}, {s.missed}" for s in scores]
        rows.append(
            [
                _TITLES.get(name, name.title()),
                f"{scores[0].first_month[:4]} to {scores[0].last_month[:4]}",
                *cells,
            ]
        )
    return table(["economy", "years", "`--economy own`", "with codes, and no GDP"], rows)


def _growth(monitor: Monitor, folder: Path) -> str:
    """Each size's cost of reading its file and of the same 24 fits, with every series seasonal."""
    rows = []
    for n_series, first in ((125, "1959-01"), (500, "1992-05"), (500, "1959-01")):
        names = [f"series {k}" for k in range(n_series)]
        frame = simulate_economy(names, first, "2025-08", invented_chronology("2020-02"))
        seasons = np.random.default_rng(0).normal(0, 0.03, (12, n_series))
        frame *= np.exp(seasons[np.arange(len(frame)) % 12])
        frame.to_csv(path := folder / "wide.csv", index_label="date", float_format="%.3f")
        tracemalloc.start()
        replay(monitor, str(path), 1, first="2025-07")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        started = time.process_time()
        replay(monitor, str(path), 1, first="2023-09")
        seconds = time.process_time() - started
        rows.append([n_series, len(frame), f"{seconds:.1f} s", f"{peak / 1e6:.0f} MB"])
    return table(["series", "months", "CPU time", "memory for the data"], rows)


def main() -> None:
    monitor = load_monitors(Settings(economy="own"))["composite"]
    with tempfile.TemporaryDirectory() as folder:
        economies = Path(os.environ["TURNPOINT_TEST_DATA"]) / "economies"
        print(_scores(monitor, economies, Path(folder)), end="\n\n", flush=True)
        print(_growth(monitor, Path(folder)))


if __name__ == "__main__":
    main()
