"""One Urga-Wang EM iteration: beside the last release, and as the panel grows."""

import json
import multiprocessing
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import plain_paper
from benchmarks.report import Row
from benchmarks.speed.commands import run
from benchmarks.speed.setting import Setting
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


def measure(setting: Setting) -> list[Row]:
    with threadpool_limits(1):
        return [*_usual(setting), *_growth(), _largest()]


def _usual(setting: Setting) -> list[Row]:
    """Each version runs this module in a process of its own, and they take turns."""
    line = [sys.executable, "-m", __name__, str(setting.data / "vintages/2023-02.csv")]
    turns = [[json.loads(run(line, env).output) for env in setting.versions] for _ in range(3)]
    (ours, floor), (theirs, _) = np.min(turns, axis=0).tolist()
    work = "One Urga-Wang EM iteration, {} months x {} series".format(*USUAL)
    return [
        Row(
            work, _ms(ours), f"the last release, {_ms(theirs)}",
            f"{ours / theirs:.2f} times as long", "no slower, within 5% for noise",
            ours <= 1.05 * theirs,
        ),
        Row(
            work, _ms(ours), f"two weighted Gram products, {_ms(floor)}",
            f"{ours / floor:.2f} times as long", "at most 2 times", ours / floor <= 2,
            is_for_users=False,
        ),
    ]  # fmt: skip


def _iteration_and_floor(file: Path) -> list[float]:
    panel = plain_paper.balanced_panel(file)
    values = np.ascontiguousarray((panel - panel.mean()) / panel.std())
    states = plain_paper.recessions(panel.index)
    with threadpool_limits(1):
        return _least(_iteration(values, states), _floor(values), repeats=200)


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
            is_for_users=False,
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
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return seconds, allocated, 1024 * int(peak)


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
        fit = Run(sample, (N_FACTORS, N_FACTORS), MODEL.settings, np.eye(2)[states])
        return _seconds(lambda: fit.climb(1 + ITERATIONS, tol=0.0)) / ITERATIONS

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


if __name__ == "__main__":
    print(json.dumps(_iteration_and_floor(Path(sys.argv[1]))))
