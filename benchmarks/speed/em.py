"""One Urga-Wang EM iteration: beside hmmlearn and the floor, and as the panel grows."""

import logging
import multiprocessing
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from hmmlearn.hmm import GaussianHMM  # type: ignore[import-untyped]
from threadpoolctl import threadpool_limits

from benchmarks import plain_paper
from benchmarks.report import Row
from regimefactor.arrays import Floats, Ints
from regimefactor.models.urga_wang import UrgaWang
from regimefactor.models.urga_wang.em import Run
from regimefactor.models.urga_wang.sample import Sample
from regimefactor.simulate.processes import markov_path

USUAL, LARGEST = (767, 50), (2000, 5000)
N_FACTORS = 6
MODEL = UrgaWang(n_factors=N_FACTORS, noise_variance=1.0, transition=plain_paper.TRANSITION)
ITERATIONS = 4
"""Timed from the second on. Later ones would flatter a solver that starts from its last answer."""

Timer = Callable[[], float]


def measure(data: Path) -> list[Row]:
    with threadpool_limits(1):
        return [*_beside_others(data), *_growth(), _largest()]


def _beside_others(data: Path) -> list[Row]:
    panel = plain_paper.balanced_panel(data / "vintages" / "2023-02.csv")
    values = np.ascontiguousarray((panel - panel.mean()) / panel.std())
    states = plain_paper.recessions(panel.index)
    ours, peer, floor = _least(
        _iteration(values, states), _hmmlearn(values, states), _floor(values), repeats=40
    )
    work = "One Urga-Wang EM iteration, {} x {}, one thread".format(*values.shape)
    return [
        Row(
            work, _ms(ours), f"hmmlearn's GaussianHMM, {_ms(peer)}",
            f"{peer / ours:.0f} times faster", "25 times faster", peer / ours >= 25,
        ),
        Row(
            work, _ms(ours), f"two weighted Gram products, {_ms(floor)}",
            f"{ours / floor:.2f} times as long", "at most 2 times", ours / floor <= 2,
        ),
    ]  # fmt: skip


def _growth() -> list[Row]:
    shapes = {"": USUAL, "series": (USUAL[0], 10 * USUAL[1]), "periods": (10 * USUAL[0], USUAL[1])}
    panels = [_simulated(*shape) for shape in shapes.values()]
    times = _least(*(_iteration(*panel) for panel in panels), repeats=15)
    peaks = [_peak_bytes(*panel) for panel in panels]
    return [
        Row(
            f"One EM iteration with ten times the {name}",
            f"{_ms(seconds)}, {peak / 1e6:.1f} MB",
            f"{USUAL[0]} x {USUAL[1]}: {_ms(times[0])}, {peaks[0] / 1e6:.1f} MB",
            f"{seconds / times[0]:.1f} times the time, {peak / peaks[0]:.1f} times the memory",
            "at most 12 times",
            max(seconds / times[0], peak / peaks[0]) <= 12,
        )
        for name, seconds, peak in zip(shapes, times, peaks, strict=True)
        if name
    ]


def _largest() -> Row:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        seconds, allocated, resident = pool.submit(_fit_largest).result()
    square = 8 * LARGEST[1] ** 2
    return Row(
        f"Urga-Wang on {LARGEST[1]:,} series x {LARGEST[0]:,} periods",
        f"{_ms(seconds)} an iteration; the fit allocates at most {allocated / 1e6:.0f} MB",
        f"one N x N matrix, {square / 1e6:.0f} MB",
        f"{resident / 1e6:.0f} MB for the whole process",
        "no N x N matrix; under 1 GB",
        allocated < square and resident < 1e9,
    )


def _fit_largest() -> tuple[float, int, int]:
    """Runs in a process of its own, so that the peak resident size is this fit's."""
    with threadpool_limits(1):
        panel = _simulated(*LARGEST)
        seconds, allocated = _least(_iteration(*panel), repeats=2)[0], _peak_bytes(*panel)
    status = Path("/proc/self/status")
    if status.exists():
        # On Linux ru_maxrss also counts the parent's size at the fork.
        return seconds, allocated, 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, allocated, unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _simulated(n_periods: int, n_series: int) -> tuple[Floats, Ints]:
    """A panel whose factors are half its variance, and states of which a tenth are wrong."""
    rng = np.random.default_rng(0)
    states = markov_path(plain_paper.TRANSITION, n_periods, rng)
    values = rng.normal(size=(n_periods, n_series))
    for regime in (0, 1):
        factors = rng.normal(size=((states == regime).sum(), N_FACTORS))
        values[states == regime] += factors @ rng.normal(0, N_FACTORS**-0.5, (N_FACTORS, n_series))
    return values, np.where(rng.random(n_periods) < 0.1, 1 - states, states)


def _iteration(values: Floats, states: Ints) -> Timer:
    sample = Sample(values)

    def timer() -> float:
        run = Run(sample, (N_FACTORS, N_FACTORS), MODEL.settings, np.eye(2)[states])
        return _seconds(lambda: run.climb(1 + ITERATIONS, tol=0.0)) / ITERATIONS

    return timer


def _hmmlearn(values: Floats, states: Ints) -> Timer:
    """From the same states, timed between its reports of progress, so without its set-up."""
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)

    def timer() -> float:
        peer = GaussianHMM(
            2, "full", n_iter=1 + ITERATIONS, tol=-np.inf, init_params="", implementation="scaling"
        )
        peer.startprob_, peer.transmat_ = np.full(2, 0.5), plain_paper.TRANSITION
        peer.means_ = np.zeros((2, values.shape[1]))
        peer.covars_ = np.array([np.cov(values[states == j].T) for j in (0, 1)])
        reports: list[float] = []
        peer.monitor_.report = lambda _: reports.append(time.thread_time())
        peer.fit(values)
        return (reports[-1] - reports[0]) / ITERATIONS

    return timer


def _floor(values: Floats) -> Timer:
    """The weighted copy has its memory already, or page faults would raise the floor."""
    weights = np.random.default_rng(0).random((2 * ITERATIONS, len(values), 1))
    weighted = np.empty(values.shape)

    def products() -> None:
        for weight in weights:
            np.multiply(values, weight, out=weighted).T @ values

    return lambda: _seconds(products) / ITERATIONS


def _peak_bytes(values: Floats, states: Ints) -> int:
    frame = pd.DataFrame(values, copy=False)
    tracemalloc.start()
    MODEL.fit(frame, initial=states)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _least(*timers: Timer, repeats: int) -> list[float]:
    """Each timer's least figure. They take turns, so that noise hits all alike."""
    least: list[float] = np.min([[timer() for timer in timers] for _ in range(repeats)], 0).tolist()
    return least


def _seconds(work: Callable[[], object]) -> float:
    """This thread's CPU time, which leaves out the time that other programs take."""
    started = time.thread_time()
    work()
    return time.thread_time() - started


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms"
