"""Named locks across processes: advisory locks on Postgres, file locks beside SQLite.

Both kinds go with the process that held them. They only save work: unique constraints and checks
inside the writing transaction keep the record right if a lock is lost with its connection.
"""

import contextlib
import itertools
import logging
import time
import zlib
from collections.abc import Callable, Iterator

from sqlalchemy import func, select

from turnpoint.store.database import Database

log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.1


@contextlib.contextmanager
def try_lock(database: Database, name: str) -> Iterator[bool]:
    """Hold the lock if it is free; yields whether it was."""
    if database.file:
        from filelock import FileLock, Timeout

        file_lock = FileLock(f"{database.file}-{name}.lock")
        with contextlib.suppress(Timeout):
            file_lock.acquire(blocking=False)
        try:
            yield file_lock.is_locked
        finally:
            file_lock.release()
        return
    key = zlib.crc32(f"turnpoint {name}".encode())
    with database.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        held = bool(connection.execute(select(func.pg_try_advisory_lock(key))).scalar_one())
        try:
            yield held
        finally:
            if held:
                try:
                    connection.execute(select(func.pg_advisory_unlock(key)))
                except Exception:
                    connection.invalidate()  # closing the session frees the lock too


@contextlib.contextmanager
def lock(
    database: Database, name: str, while_waiting: Callable[[], None] = lambda: None
) -> Iterator[None]:
    """Wait for the lock. ``while_waiting`` may raise to give up."""
    for tries in itertools.count():
        with try_lock(database, name) as held:
            if held:
                yield
                return
        if not tries:
            log.info("Waiting for another process's %s", name)
        while_waiting()
        time.sleep(_RETRY_SECONDS)


def is_free(database: Database, name: str) -> bool:
    with try_lock(database, name) as held:
        return held
