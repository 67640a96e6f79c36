"""Running fits side by side. Each stands alone, so the order of work changes no result."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from typing import TypeVar

from joblib import cpu_count

from turnpoint.signals import LOCK_RENEWER, stop_signals

_T = TypeVar("_T")

_MOST_JOBS = 4  # unless asked for: each process takes about 200 MB
_LARGE_BLOCK = 24 * 2**20


def job_count(asked: int | None) -> int:
    """The number of processes to use. Joblib's count respects a container's quota."""
    return asked or min(int(cpu_count()), _MOST_JOBS)


def can_fork() -> bool:
    """Whether workers can be forks, which spares each the seconds of importing NumPy and Numba.

    A fork copies the locks that other threads hold, and is unsafe on macOS in any case.
    """
    # The thread that renews a database lock holds none that a fit would take.
    others = [thread for thread in threading.enumerate() if thread.name != LOCK_RENEWER]
    return sys.platform == "linux" and len(others) == 1


@contextlib.contextmanager
def in_parallel(tasks: Iterable[Callable[[], _T]], jobs: int) -> Iterator[Iterator[_T]]:
    """Each task's result, in order. Tasks are drawn as workers come free, to bound memory.

    Leaving the block, by an interrupt too, stops the work.
    """
    if jobs == 1:
        yield (task() for task in tasks)
        return
    context = multiprocessing.get_context("fork" if can_fork() else "spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, context, _start_worker)
    try:
        yield _results(pool, tasks, 2 * jobs)
    except BrokenExecutor:
        # A worker was killed. The rest ignore the pool's own signal, and it would wait for ever.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _results(pool: Executor, tasks: Iterable[Callable[[], _T]], ahead: int) -> Iterator[_T]:
    pending: deque[Future[_T]] = deque()
    for task in tasks:
        pending.append(pool.submit(task))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _start_worker() -> None:
    """Make a pool's process end when its parent does, and not before.

    Left to itself, it can wait for ever on a killed parent's queue. And Ctrl-C and systemd signal
    the children too, whose death the parent would take for a failed job.
    """

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    for number in stop_signals():
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()
    # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each
    # fit's arrays go back to the system, and the next fit faults their pages in again.
    bytes(_LARGE_BLOCK)
