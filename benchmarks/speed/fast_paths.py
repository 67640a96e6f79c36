"""What each hand-written fast path buys: the same work with it, and with a stock routine instead.

Times are CPU times on one thread, with compiled code already loaded.
"""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import plain_paper
from benchmarks.report import Row
from benchmarks.speed.setting import Setting
from regimefactor import CoincidentIndexModel, UrgaWang
from regimefactor.arrays import Floats
from regimefactor.models.coincident import index
from regimefactor.models.urga_wang import spectra
from regimefactor.panel.components import leading_eigenpairs
from regimefactor.simulate.processes import markov_path
from turnpoint.files.tables import read_vintage, table

TARGET = 1.1
"""A path earns its upkeep if the work that a user waits for takes this much longer without it."""
WIDE, WIDE_ITERATIONS = (500, 1000), 5

Work = Callable[[], object]
Swap = Callable[[], AbstractContextManager[object]]
"""Puts a stock routine in a fast path's place for as long as it is entered."""


def measure(setting: Setting) -> list[Row]:
    panel = plain_paper.balanced_panel(setting.data / "vintages" / "2023-02.csv")
    panel = (panel - panel.mean()) / panel.std()
    with threadpool_limits(1):
        return [_paper(panel), _wide(), _trailing_mean(panel), _parser(setting.vintages)]


def _paper(panel: pd.DataFrame) -> Row:
    model, states = _urga_wang(plain_paper.MAX_ITER), plain_paper.recessions(panel.index)
    times = _with_and_without(
        lambda: model.fit(panel, initial=states),
        lambda: patch.object(spectra, "SmallEigen", _Lapack),
        repeats=60,
    )
    work = "`urga_wang/small_eigen.py`: one fit of the paper's recipe, {} x {}".format(*panel.shape)
    return _row(work, "LAPACK's leading eigenpairs", *times)


def _wide() -> Row:
    random, (periods, series) = np.random.default_rng(0), WIDE
    states = markov_path(plain_paper.TRANSITION, periods, random)
    factors = random.normal(size=(periods, plain_paper.N_FACTORS))
    loadings = random.normal(0, plain_paper.N_FACTORS**-0.5, (2, plain_paper.N_FACTORS, series))
    values = (factors @ loadings)[states, np.arange(periods)] + random.normal(size=WIDE)
    # From the true states EM would stop at once, which would leave out the later iterations.
    guess = np.where(random.random(periods) < 0.1, 1 - states, states)
    times = _with_and_without(
        lambda: _urga_wang(WIDE_ITERATIONS).fit(values, initial=guess),
        lambda: patch.multiple(spectra, SmallEigen=_Lapack, MOST_DENSE_SERIES=series),
        repeats=3,
    )
    work = f"`urga_wang/large_eigen.py`: one fit, {periods} x {series:,}"
    return _row(work, "LAPACK on the N x N matrices", *times)


def _trailing_mean(panel: pd.DataFrame) -> Row:
    def by_pandas(values: Floats, half_life: float) -> Floats:
        mean = np.zeros(values.shape)
        mean[1:] = pd.DataFrame(values[:-1], copy=False).ewm(halflife=half_life).mean().to_numpy()
        return np.where(np.isnan(mean), 0.0, mean)

    model, states = CoincidentIndexModel(), plain_paper.recessions(panel.index)
    times = _with_and_without(
        lambda: model.fit(panel, initial=states),
        lambda: patch.object(index, "trailing_mean", by_pandas),
        repeats=100,
    )
    work = "The compiled trailing mean: one `coincident` fit, {} x {}".format(*panel.shape)
    return _row(work, "pandas' `ewm`", *times)


def _parser(folder: Path) -> Row:
    files = {file.name: file.read_bytes() for file in sorted(folder.glob("*.csv"))[::40]}
    times = _with_and_without(
        lambda: [read_vintage(content, name) for name, content in files.items()],
        lambda: patch.object(table, "parse_clean", lambda _: None),
        repeats=3,
    )
    work = f"The fast path for FRED-MD's layout: reading and checking {len(files)} vintages"
    return _row(work, "the general reader", *times)


class _Lapack:
    """``SmallEigen``'s job for equal counts, by the driver that finds only the pairs wanted."""

    def __init__(self, size: int, counts: tuple[int, ...]) -> None:
        self._count = max(counts)

    def solve(self, matrices: Floats) -> tuple[Floats, Floats]:
        pairs = [leading_eigenpairs(matrix, self._count) for matrix in matrices]
        return np.array([pair[0] for pair in pairs]), np.array([pair[1].T for pair in pairs])


def _urga_wang(max_iter: int) -> UrgaWang:
    return UrgaWang(
        n_factors=plain_paper.N_FACTORS,
        noise_variance=1.0,
        transition=plain_paper.TRANSITION,
        max_iter=max_iter,
        tol=plain_paper.TOL,
    )


def _with_and_without(work: Work, swap: Swap, repeats: int) -> tuple[float, float]:
    """The least CPU time of each. They take turns, so that noise hits both alike."""
    least = [float("inf")] * 2
    for _ in range(repeats):
        for position, context in enumerate((nullcontext(), swap())):
            with context:
                started = time.thread_time()
                work()
                least[position] = min(least[position], time.thread_time() - started)
    return least[0], least[1]


def _row(work: str, stock: str, ours: float, theirs: float) -> Row:
    return Row(
        work=work,
        ours=f"{1000 * ours:,.1f} ms",
        beside=f"with {stock}, {1000 * theirs:,.1f} ms",
        result=f"{theirs / ours:.2f} times as fast",
        target=f"{TARGET} times",
        met=theirs >= TARGET * ours,
        is_for_users=False,
    )
