"""Hearing a request to stop. Nothing heavy is imported, so that it is heard from the start."""

import atexit
import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass


@dataclass
class Shutdown:
    # Plain flags: a handler that took an Event's lock could interrupt the code that holds it.
    requested: bool = False
    left_running: bool = False
    """Whether a thread was still at work when its time to stop ran out."""


@contextlib.contextmanager
def on_signal() -> Iterator[Shutdown]:
    """Inside, SIGTERM, SIGINT and SIGHUP only ask it to stop."""
    shutdown, ended_well = Shutdown(), False

    def request(*_: object) -> None:
        shutdown.requested = True

    def leave() -> None:
        # Tearing down the interpreter under a thread in compiled code can crash it.
        if ended_well and shutdown.left_running:
            sys.stderr.flush()
            os._exit(0)

    before = {number: signal.signal(number, request) for number in _stop_signals()}
    atexit.register(leave)  # early, so that it runs after those that remove temporary files
    try:
        yield shutdown
        ended_well = True
    finally:
        for number, handler in before.items():
            # A second signal must not spoil the exit that the first began.
            signal.signal(number, signal.SIG_IGN if shutdown.requested else handler)


def follow_parent(parent: int) -> None:
    """Make a pool's process end when its parent does, and not before.

    Left to itself, it can wait for ever on a killed parent's queue. And Ctrl-C and systemd signal
    the children too, whose death the parent would take for a failed job.
    """

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    for number in _stop_signals():
        signal.signal(number, signal.SIG_IGN)
    if sys.platform != "win32":  # there an orphan keeps its parent's id
        threading.Thread(target=watch, daemon=True).start()


def _stop_signals() -> list[signal.Signals]:
    numbers = [signal.SIGTERM, signal.SIGINT]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        numbers.append(signal.SIGHUP)
    return numbers
