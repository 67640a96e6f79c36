"""The connection to SQLite or Postgres, and the three kinds of transaction."""

import contextlib
import os
import threading
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any, TypeVar, TypeVarTuple

from sqlalchemy import Connection, select, update
from sqlalchemy.exc import DBAPIError

from turnpoint.errors import InputError
from turnpoint.store import sqlite, urls
from turnpoint.store.deadlines import Deadlines
from turnpoint.store.failures import DISK_FULL, NOT_PERMITTED, classify
from turnpoint.store.tables import revision

_Result = TypeVar("_Result")
_Arguments = TypeVarTuple("_Arguments")
_REVISION = select(revision.c.number)


class _Held(threading.local):
    """The transaction that `one_revision` holds open in this thread."""

    connection: Connection | None = None
    revision = 0


class Database:
    def __init__(
        self, url: str, deadlines: Deadlines | None = None, *, create: bool = True
    ) -> None:
        """Without ``create``, a SQLite file that is not there is an error."""
        self.deadlines = deadlines or Deadlines()
        self.file: Path | None = None
        """SQLite's file; None on Postgres."""
        self._held = _Held()
        self._kept: tuple[int | None, dict[Hashable, Any]] = None, {}
        if urls.is_postgres(url):
            from turnpoint.store import postgres  # its driver is slow to load

            parameters = urls.postgres_parameters(url)
            self.shown = urls.shown(parameters)
            self.engine = postgres.open_engine(parameters, self.deadlines)
            return
        given = urls.sqlite_file(url)
        self.shown, self.file = f"sqlite:///{given}", given.expanduser().resolve()
        if create:
            sqlite.create_file(self.file)
        elif not os.access(self.file, os.R_OK):
            raise InputError(
                f"there is no database that this user can read at {self.file}: set "
                "TURNPOINT_DATABASE_URL as it is set for the service, with an absolute path"
            )
        self.engine = sqlite.open_engine(self.file, self.deadlines)

    @contextlib.contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees one state of the record, whatever is written meanwhile."""
        if self._held.connection:
            yield self._held.connection
            return
        steady = sqlite.steady(self.file) if self.file else contextlib.nullcontext()
        with steady, self.engine.connect() as connection:
            if self.file:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextlib.contextmanager
    def one_revision(self) -> Iterator[Connection]:
        """Within it, this thread's calls of `reading` share a transaction, so that an answer made
        from several reads never mixes two states of the record. It can decorate a function."""
        if self._held.connection:
            yield self._held.connection
            return
        with self.reading() as connection:
            self._held.revision, self._held.connection = revision_in(connection), connection
            try:
                yield connection
            finally:
                self._held.connection = None

    def kept(
        self, query: Callable[[Connection, *_Arguments], _Result], *arguments: *_Arguments
    ) -> _Result:
        """The query's result, which is shared, unaltered, until the record's revision changes.

        The query must read only what `recording` writes. Only one revision's results are held, so
        memory is bounded as long as the arguments come from the record and not from a client.
        """
        with self.one_revision() as connection:
            number, results = self._kept
            if number != self._held.revision:
                self._kept = _, results = self._held.revision, {}
            if (query, arguments) not in results:
                results[query, arguments] = query(connection, *arguments)
            result: _Result = results[query, arguments]
        return result

    def writing(self) -> contextlib.AbstractContextManager[Connection]:
        """Begin a transaction for bookkeeping, such as jobs, deliveries and signs of life."""
        return self._transaction(statement=self.deadlines.send)

    @contextlib.contextmanager
    def recording(self) -> Iterator[Connection]:
        """Begin a transaction that changes the record. These run one at a time, in order."""
        with self._transaction(idle=self.deadlines.lease) as connection:
            connection.execute(update(revision).values(number=revision.c.number + 1))
            yield connection

    def revision(self) -> int:
        with self.engine.connect() as connection:
            return revision_in(connection)

    def close(self) -> None:
        self.engine.dispose()

    @contextlib.contextmanager
    def _transaction(self, **seconds: float) -> Iterator[Connection]:
        with self.engine.begin() as connection:
            if self.file:
                # A transaction that began by reading could not wait for its turn to write.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            allow(connection, **seconds)
            yield connection


def allow(connection: Connection, *, statement: float = 0, idle: float = 0) -> None:
    """For this transaction, change the seconds that Postgres gives each statement or each pause."""
    limits = {"statement_timeout": statement, "idle_in_transaction_session_timeout": idle}
    for name, seconds in limits.items():
        if seconds and connection.dialect.name == "postgresql":
            connection.exec_driver_sql(f"SET LOCAL {name} = {round(1000 * seconds)}")


def revision_in(connection: Connection) -> int:
    """How many changes the record has had, the one under way included."""
    return int(connection.execute(_REVISION).scalar_one())


def explain(error: Exception) -> str:
    """A database failure in one line for the operator, without the statement or its values."""
    cause = error.orig if isinstance(error, DBAPIError) else error
    detail = (str(cause).splitlines() or [type(cause).__name__])[0]
    failure = classify(error)
    if failure in (*NOT_PERMITTED, DISK_FULL):
        return f"{failure.sentence} ({detail}). {failure.remedy}"
    return f"the database failed: {detail}"
