"""What each hand-written fast path buys: the same work with it, and with a stock routine instead.

Times are CPU times on one thread, with compiled code already loaded.
"""

import io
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
from regimefactor import CoincidentIndexModel, UrgaWang, markov
from regimefactor.arrays import Floats
from regimefactor.markov import scaled
from regimefactor.models.coincident import index
from regimefactor.models.urga_wang import spectra
from regimefactor.panel.components import leading_eigenpairs
from regimefactor.simulate.processes import markov_path
from turnpoint.files.tables import read_vintage, table
from turnpoint.files.tables.clean import parse_clean

TARGET = 1.1
"""A path earns its upkeep if the work that a user waits for takes this much longer without it."""
WIDE, WIDE_ITERATIONS = (500, 1000), 5

Work = Callable[[], object]
Swap = Callable[[], AbstractContextManager[object]]
"""Puts a stock routine in a fast path's place for as long as it is entered."""


def measure(data: Path) -> list[Row]:
    panel = plain_paper.balanced_panel(data / "vintages" / "2023-02.csv")
    panel = (panel - panel.mean()) / panel.std()
    with threadpool_limits(1):
        return [*_paper(panel), _wide(), _trailing_mean(panel), *_parser(data / "vintages")]


def _paper(panel: pd.DataFrame) -> list[Row]:
    model, states = _urga_wang(plain_paper.MAX_ITER), plain_paper.recessions(panel.index)

    def fit() -> object:
        return model.fit(panel, initial=states)

    def in_logs() -> AbstractContextManager[object]:
        return patch.object(scaled, "LEAST_MOVE", np.inf)

    densities = model.fit(panel, initial=states).log_densities(panel.to_numpy())
    alone = _with_and_without(
        lambda: markov.smooth_states([0.5, 0.5], plain_paper.TRANSITION, densities), in_logs, 500
    )
    work = "one fit of the paper's recipe, {} x {}".format(*panel.shape)
    loops = _with_and_without(fit, in_logs, 100)
    lapack = _with_and_without(fit, lambda: patch.object(spectra, "SmallEigen", _Lapack), 60)
    note = f"; the smoother alone, {alone[1] / alone[0]:.1f} times"
    return [
        _row(f"`markov/scaled.py`: {work}", "the logarithmic loops", *loops, note),
        _row(f"`urga_wang/small_eigen.py`: {work}", "LAPACK's leading eigenpairs", *lapack),
    ]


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


def _parser(folder: Path) -> list[Row]:
    files = {file.name: file.read_bytes() for file in sorted(folder.glob("*.csv"))[::40]}

    def read() -> object:
        return [read_vintage(content, name) for name, content in files.items()]

    general = _with_and_without(read, lambda: patch.object(table, "parse_clean", lambda _: None), 3)
    ours, by_pandas, by_numpy = _least(
        [
            (lambda: [parse_clean(content) for content in files.values()], nullcontext),
            (lambda: [_read_csv(content) for content in files.values()], nullcontext),
            (lambda: [_loadtxt(content) for content in files.values()], nullcontext),
        ],
        repeats=10,
    )
    # No stock parser makes the reader's checks, so each is credited with those at our cost.
    whole, checks = general[0], general[0] - ours
    work = f"The compiled CSV parser: reading and checking {len(files)} vintages"
    return [
        _row(work, "the general reader", *general),
        *(
            _row(work, name, whole, checks + theirs, f"; parsing alone, {theirs / ours:.1f} times")
            for name, theirs in (("`pandas.read_csv`", by_pandas), ("`numpy.loadtxt`", by_numpy))
        ),
    ]


def _read_csv(content: bytes) -> Floats:
    return pd.read_csv(io.BytesIO(content), index_col=0).to_numpy()


def _loadtxt(content: bytes) -> Floats:
    """The numbers alone. NumPy's parser takes no empty cell, so they are spelt out first."""
    text = content.replace(b"\r", b"").replace(b",\n", b",nan\n")
    header, _, *lines = text.replace(b",,", b",nan,").replace(b",,", b",nan,").splitlines()
    return np.loadtxt(lines, delimiter=",", usecols=range(1, header.count(b",") + 1))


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
    ours, theirs = _least([(work, nullcontext), (work, swap)], repeats)
    return ours, theirs


def _least(contenders: list[tuple[Work, Swap]], repeats: int) -> list[float]:
    """Each one's least CPU time. They take turns, so that noise hits all alike."""
    least = [float("inf")] * len(contenders)
    for _ in range(repeats):
        for position, (work, swap) in enumerate(contenders):
            with swap():
                started = time.thread_time()
                work()
                least[position] = min(least[position], time.thread_time() - started)
    return least


def _row(work: str, stock: str, ours: float, theirs: float, note: str = "") -> Row:
    return Row(
        work=work,
        ours=f"{1000 * ours:,.1f} ms",
        beside=f"with {stock}, {1000 * theirs:,.1f} ms",
        result=f"{theirs / ours:.2f} times as fast{note}",
        target=f"{TARGET} times",
        met=theirs >= TARGET * ours,
    )
