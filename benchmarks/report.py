"""What the measuring scripts share: timing, Monte Carlo errors and Markdown tables."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Row:
    """One measurement. Its target is printed, for whoever changes the code."""

    work: str
    ours: str
    beside: str
    result: str
    target: str
    met: bool
    is_for_users: bool = True
    """Whether it goes into docs/performance.md, or is only printed."""


def best_times(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each work's least wall time in seconds. They take turns, so that noise hits all alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for position, work in enumerate(works):
            started = time.perf_counter()
            work()
            best[position] = min(best[position], time.perf_counter() - started)
    return best


def mean_and_error(draws: Sequence[float], digits: int = 3) -> str:
    """'mean (Monte Carlo standard error)'."""
    error = np.std(draws, ddof=1) / np.sqrt(len(draws))
    return f"{np.mean(draws):.{digits}f} ({error:.{digits}f})"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)
