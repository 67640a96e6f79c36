"""Keeping the worker's process alive beside the server. Nothing heavy is imported."""

import contextlib
import logging
import math
import time
from typing import TYPE_CHECKING

from turnpoint.errors import TurnpointError
from turnpoint.runtime.children import Child
from turnpoint.runtime.shutdown import Shutdown

if TYPE_CHECKING:
    from turnpoint.installation import Installation

log = logging.getLogger(__name__)

STOP_SECONDS = 7.0  # the worker's own five, and time to exit

_MODULE = "turnpoint.runtime.worker_process"
_LOOK_SECONDS = 0.1
_FIRST_WAIT_SECONDS = 1.0
_LONGEST_WAIT_SECONDS = 30.0


class Supervisor(contextlib.AbstractContextManager["Supervisor"]):
    """Runs the worker's process. Create it early, so that both processes load libraries at once."""

    def __init__(self) -> None:
        self._child: Child | None = Child(_MODULE)
        self._orders: object = None
        self._started_at = time.monotonic()
        self._restart_at, self._wait = math.inf, _FIRST_WAIT_SECONDS
        self._stop_by: float | None = None

    def start(self, installation: "Installation", shutdown: Shutdown) -> None:
        """Set the worker going. What keeps it from starting, such as a bad source, is raised."""
        assert self._child is not None
        self._orders = installation.settings, installation.simulated
        self._child.send(self._orders)
        while not shutdown.requested:
            with contextlib.suppress(TimeoutError):
                fault = self._fault(self._child, _LOOK_SECONDS)
                if fault and not shutdown.requested:  # Ctrl-C reaches the child too
                    raise TurnpointError(fault)
                return

    def tend(self) -> None:
        """Replace a worker that has died, after a wait that grows while they keep dying."""
        now = time.monotonic()
        if self._child is None and now >= self._restart_at:
            self._started_at = now
            try:
                self._child = Child(_MODULE)
            except OSError as error:
                self._restart_later(f"no process can be made: {error.strerror}")
            else:
                self._child.send(self._orders)
        elif self._child is not None:
            with contextlib.suppress(TimeoutError):
                if fault := self._fault(self._child, 0):
                    self._child = None
                    self._restart_later(fault)

    def ask_to_stop(self) -> None:
        if self._child is not None and self._stop_by is None:
            self._stop_by = time.monotonic() + STOP_SECONDS
            self._child.close()

    def stop(self) -> None:
        """Stop the worker and wait for it. If it was never started, kill its process at once."""
        if self._orders:
            self.ask_to_stop()
        if self._child is not None:
            self._child.end(max((self._stop_by or 0) - time.monotonic(), 0))
            self._child = None

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _restart_later(self, fault: str) -> None:
        now = time.monotonic()
        if now - self._started_at > 2 * _LONGEST_WAIT_SECONDS:
            self._wait = _FIRST_WAIT_SECONDS
        log.error("The worker will be started again in %g s, since %s", self._wait, fault)
        self._restart_at = now + self._wait
        self._wait = min(2 * self._wait, _LONGEST_WAIT_SECONDS)

    @staticmethod
    def _fault(child: Child, seconds: float) -> str | None:
        """Return why the child ended, or None if it has started. Silence raises TimeoutError."""
        try:
            fault: str | None = child.receive(seconds)
        except EOFError:
            return f"the worker's process ended with {child.end(1)}"
        if fault:
            child.end(1)
        return fault
