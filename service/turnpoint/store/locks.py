"""Named locks across processes: advisory locks on Postgres, file locks beside SQLite.

Both kinds go with the process that held them, and Postgres also frees one whose holder has been
silent for a lease. They only save work: unique constraints and checks inside the writing
transaction keep the record right if a lock is lost with its connection.
"""

import contextlib
import itertools
import logging
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sqlalchemy import Connection, exc, func, select

from turnpoint.signals import LOCK_RENEWER
from turnpoint.store.database import Database, allow

log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.1


@dataclass
class Hold:
    lost: exc.SQLAlchemyError | None = None

    def check(self) -> None:
        """Raise the failure that took the lock away, if one has."""
        if self.lost:
            raise self.lost


def try_lock(database: Database, name: str) -> contextlib.AbstractContextManager[Hold | None]:
    """Hold the lock if it is free. The context gives None if another process has it."""
    if database.file:
        return _file_lock(f"{database.file}-{name}.lock")
    return _advisory_lock(database, zlib.crc32(f"turnpoint {name}".encode()))


@contextlib.contextmanager
def lock(
    database: Database,
    name: str,
    while_waiting: Callable[[], None] = lambda: None,
    seconds: float | None = None,
) -> Iterator[Hold]:
    """Wait for the lock, for at most ``seconds``. ``while_waiting`` may raise to give up."""
    seconds = database.deadlines.bulk if seconds is None else seconds
    deadline = time.monotonic() + seconds
    for tries in itertools.count():
        with try_lock(database, name) as hold:
            if hold:
                yield hold
                return
        if time.monotonic() > deadline:
            raise exc.TimeoutError(
                f"another process's {name} has not ended in {seconds:g} s: restart that process"
            )
        if not tries:
            log.info("Waiting for another process's %s", name)
        while_waiting()
        time.sleep(_RETRY_SECONDS)


def is_free(database: Database, name: str) -> bool:
    with try_lock(database, name) as hold:
        return hold is not None


@contextlib.contextmanager
def _file_lock(path: str) -> Iterator[Hold | None]:
    from filelock import FileLock, Timeout

    file_lock = FileLock(path)
    try:
        file_lock.acquire(blocking=False)
    except Timeout:
        pass
    except OSError as error:
        raise exc.OperationalError(None, None, error) from error
    try:
        yield Hold() if file_lock.is_locked else None
    finally:
        file_lock.release()


@contextlib.contextmanager
def _advisory_lock(database: Database, key: int) -> Iterator[Hold | None]:
    """The lock belongs to a transaction, which the server ends if it is idle for a lease."""
    with database.engine.connect() as connection:
        allow(connection, idle=database.deadlines.lease)
        if not connection.scalar(select(func.pg_try_advisory_xact_lock(key))):
            yield None
            return
        hold, released = Hold(), threading.Event()
        arguments = (connection, hold, released, database.deadlines.renewal)
        renewer = threading.Thread(target=_renew, args=arguments, name=LOCK_RENEWER, daemon=True)
        renewer.start()
        try:
            yield hold
        finally:
            released.set()
            renewer.join()
            try:
                connection.rollback()
            except exc.SQLAlchemyError:
                connection.invalidate()  # the lock goes with the session, or with its lease


def _renew(connection: Connection, hold: Hold, released: threading.Event, seconds: float) -> None:
    try:
        while not released.wait(seconds):
            connection.exec_driver_sql("SELECT 1").close()
    except exc.SQLAlchemyError as error:
        hold.lost = error
