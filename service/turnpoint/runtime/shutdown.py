"""How a process stops. This imports nothing heavy, so it works from the start."""

import atexit
import contextlib
import gc
import os
import signal
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from turnpoint.signals import stop_signals


@dataclass
class Shutdown:
    # Plain flags: a handler that took an Event's lock could interrupt the code that holds it.
    requested: bool = False
    left_running: bool = False
    """Whether a thread was still at work when its time to stop ran out."""


def set_up_process() -> None:
    """Every command and child process begins with this, for a quick start and a quiet exit."""
    # Collecting while the big libraries load, and again at exit, is a fifth of a short command.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # A stop that cannot wait for a pool leaves its semaphores to a helper process, which says so.
    sys.warnoptions.append("ignore:resource_tracker")


@contextlib.contextmanager
def on_signal() -> Iterator[Shutdown]:
    """Within the block, SIGTERM, SIGINT and SIGHUP set ``requested`` and do not end the process."""
    shutdown, ended_well = Shutdown(), False

    def request(*_: object) -> None:
        shutdown.requested = True

    def leave() -> None:
        # Tearing down the interpreter under a thread in compiled code can crash it.
        if ended_well and shutdown.left_running:
            sys.stderr.flush()
            os._exit(0)

    before = {number: signal.signal(number, request) for number in stop_signals()}
    atexit.register(leave)  # early, so that it runs after those that remove temporary files
    try:
        yield shutdown
        ended_well = True
    finally:
        for number, handler in before.items():
            # A second signal must not spoil the exit that the first began.
            signal.signal(number, signal.SIG_IGN if shutdown.requested else handler)
