"""A child process that works for the server at a lower priority, and never outlives it.

It is a new interpreter, since a fork would copy the locks of the server's threads. Messages pass
through its stdin and stdout, which keeps secrets off its command line, and the end of its stdin
tells it that the parent is done with it or dead. It logs to the parent's stderr.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from typing import IO, Any

from turnpoint.runtime.shutdown import Shutdown, on_signal, set_up_process
from turnpoint.signals import stop_signals

_NICENESS = 5  # a quarter of a core that the server wants too, so that no crowd can starve a fit


class Channel:
    """One process's end of the two pipes."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._outgoing = outgoing
        self._inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.ended = threading.Event()
        """Set once the other process has closed its end, or died."""
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()

    def send(self, message: object) -> None:
        # Pickled twice, so that the listening thread imports nothing to read it.
        with contextlib.suppress(OSError):  # `receive` reports that the other is gone
            pickle.dump(pickle.dumps(message), self._outgoing)
            self._outgoing.flush()

    def receive(self, seconds: float | None = None) -> Any:
        """Raises TimeoutError, or EOFError if the other process is gone."""
        try:
            message = self._inbox.get(timeout=seconds)
        except queue.Empty:
            raise TimeoutError from None
        if message is None:
            self._inbox.put(None)
            raise EOFError
        return pickle.loads(message)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._outgoing.close()

    def _listen(self, incoming: IO[bytes]) -> None:
        with incoming, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(incoming))
        self.ended.set()
        self._inbox.put(None)


class Child(Channel):
    """Runs a module, which must do its work inside `as_child`."""

    def __init__(self, module: str) -> None:
        # It finds the modules that this process does, and none in the working folder besides.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        line, pipe = [sys.executable, "-P", "-m", module], subprocess.PIPE
        _hold_signals(True)  # the child inherits this, until it is ready for them
        try:
            self.process = subprocess.Popen(line, stdin=pipe, stdout=pipe, env=environment)
        finally:
            _hold_signals(False)
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        super().__init__(self.process.stdout, self.process.stdin)

    def end(self, seconds: float = 0.0) -> str:
        """Give it this long to stop, and then kill it. Returns how it ended."""
        self.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(seconds)
        self.process.kill()
        status = self.process.wait()
        return f"signal {-status}" if status < 0 else f"exit status {status}"


@contextlib.contextmanager
def as_child(grace: float) -> Iterator[tuple[Channel, Shutdown]]:
    """Connect to the parent. When it goes, ask to stop, and exit ``grace`` seconds later."""
    set_up_process()
    with on_signal() as shutdown:
        _hold_signals(False)
        parent = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
        os.dup2(2, 1)  # a stray print must not pass for a message

        def follow() -> None:
            parent.ended.wait()
            shutdown.requested = True
            time.sleep(grace)
            os._exit(1)

        threading.Thread(target=follow, daemon=True).start()
        with contextlib.suppress(EOFError):
            yield parent, shutdown


def give_way() -> None:
    """Lower the priority. On Linux that reaches only this thread and those that it starts."""
    if sys.platform != "win32":
        os.nice(_NICENESS)


def _hold_signals(held: bool) -> None:
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, stop_signals())
