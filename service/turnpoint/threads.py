"""Waiting a limited time for work that takes no time-out of its own."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

_T = TypeVar("_T")


def in_thread(work: Callable[[], _T], seconds: float, late: BaseException) -> _T:
    """Return the work's result, or raise ``late`` and leave the thread behind."""
    future: Future[_T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name=threading.current_thread().name, daemon=True).start()
    if not wait([future], seconds).done:
        raise late
    return future.result()
