"""A joblib backend whose workers are forks, so that none spends seconds importing NumPy and Numba.

Joblib's own forking backend cannot hand results over as they come.
"""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any

from joblib import ParallelBackendBase

from turnpoint.shutdown import follow_parent


def can_fork() -> bool:
    """A fork copies the locks that other threads hold, and is unsafe on macOS in any case."""
    return sys.platform == "linux" and threading.active_count() == 1


class Forks(ParallelBackendBase):  # type: ignore[misc]
    supports_retrieve_callback = True

    def effective_n_jobs(self, n_jobs: int) -> int:
        return n_jobs

    def configure(self, n_jobs: int, **_: Any) -> int:
        context = multiprocessing.get_context("fork")
        self._pool = ProcessPoolExecutor(n_jobs, context, follow_parent, (os.getpid(),))
        return n_jobs

    def submit(self, func: Callable[[], Any], callback: Callable[[Any], None]) -> Future[Any]:
        future = self._pool.submit(func)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        return out.result()

    def terminate(self) -> None:
        self._pool.shutdown()
