"""Running the web server, the worker or both until the process is told to stop."""

import contextlib
import gc
import logging
import signal
import socket
import sys
import threading
from collections.abc import Iterator

from turnpoint.errors import InputError
from turnpoint.installation import Installation
from turnpoint.worker import Worker

log = logging.getLogger(__name__)

# A request takes the GIL several times, and by default would wait 5 ms for each behind a fit.
_SWITCH_SECONDS = 0.0002
_DRAIN_SECONDS = 3


def serve(installation: Installation, host: str, port: int, *, with_worker: bool) -> None:
    import uvicorn

    from turnpoint.api.app import create_app

    config = uvicorn.Config(
        create_app(installation),
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_DRAIN_SECONDS,
    )
    server = uvicorn.Server(config)
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()  # so that a collection, which stops every thread, skips the imported modules
    with _listening(host, port) as listener, _until_signal() as stopped:
        shown = f"[{host}]" if ":" in host else host
        log.info("Serving on http://%s:%d", shown, listener.getsockname()[1])
        with _working(installation) if with_worker else contextlib.nullcontext():
            if not stopped.is_set():
                server.run([listener])


def work(installation: Installation) -> None:
    with _until_signal() as stopped, _working(installation):
        while not stopped.wait(0.2):
            pass


@contextlib.contextmanager
def _working(installation: Installation) -> Iterator[None]:
    worker = Worker(installation)
    log.info("Starting the worker", extra={"database": installation.database.shown})
    worker.start()
    try:
        yield
    finally:
        worker.stop()
        log.info("Stopped")


@contextlib.contextmanager
def _until_signal() -> Iterator[threading.Event]:
    """Uvicorn raises the signal again once it has drained; by default that would kill us."""
    stopped = threading.Event()
    numbers = (signal.SIGTERM, signal.SIGINT)
    before = [signal.signal(number, lambda *_: stopped.set()) for number in numbers]
    try:
        yield stopped
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise InputError(f"cannot listen on {host}:{port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener
