"""Connections to Postgres on which nothing waits for ever, at either end.

TCP's keep-alives notice a machine that has vanished. They do not notice a proxy that stops
forwarding and keeps its sockets open, so each end also keeps time for itself.

Nothing is set or prepared for longer than a transaction, because a pooler may then hand the
server's session to another program.
"""

import contextlib
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import psycopg
from psycopg.abc import PQGen
from psycopg.conninfo import make_conninfo
from psycopg.errors import ConnectionTimeout, InsufficientPrivilege
from sqlalchemy import Connection, Engine, create_engine, event
from sqlalchemy.exc import InvalidatePoolError

from turnpoint.store.deadlines import Deadlines

_T = TypeVar("_T")

_DEFAULTS = {
    "application_name": "turnpoint",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
    "tcp_user_timeout": "60000",
}
# A setting that this server's version lacks is passed over.
_CONFIGURE = """
    SELECT pg_backend_pid(), count(set_config(name, value, true))
    FROM unnest(%s::text[], %s::text[]) AS given (name, value)
    WHERE current_setting(name, true) IS NOT NULL
"""
# The last clause is for an answer that has only just been sent.
_IS_WORKING = """
    SELECT FROM pg_stat_activity WHERE pid = %s AND (
        wait_event_type IS DISTINCT FROM 'Client' OR state_change > now() - interval '1 s' * %s)
"""
# None of the server's own timeouts ends a session that has half received a statement or half sent
# an answer, and such a session keeps its locks. An idle one may have been given up unheard.
_END_STALLED = """
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = session_user
    AND application_name = current_setting('application_name')
    AND wait_event_type = 'Client'
    AND state_change < now() - interval '1 s' * CASE state WHEN 'active' THEN %s ELSE %s END
"""


class _Watched(psycopg.Connection[Any]):
    """Gives up on a silent server. Every statement, fetch and commit passes through ``wait``."""

    patience: float
    is_working: Callable[[], bool] | None = None

    def wait(self, gen: PQGen[_T], *args: Any, **kwargs: Any) -> _T:
        try:
            return super().wait(self._timed(gen), *args, **kwargs)
        except ConnectionTimeout:
            self.pgconn.finish()
            raise

    def _timed(self, steps: PQGen[_T]) -> PQGen[_T]:
        heard = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    heard = time.monotonic()
                elif time.monotonic() - heard > self.patience:
                    if not (self.is_working and self.is_working()):
                        raise ConnectionTimeout(f"no answer came in {self.patience:g} s")
                    heard = time.monotonic()
                wanted = steps.send(ready)
        except StopIteration as finished:
            result: _T = finished.value
            return result


def open_engine(parameters: dict[str, str], deadlines: Deadlines) -> Engine:
    defaults = _DEFAULTS | {"connect_timeout": str(deadlines.connect)}
    # Under a SQL_ASCII database's own encoding, text would come back as bytes.
    address = make_conninfo("", **defaults | parameters | {"client_encoding": "UTF8"})
    engine = create_engine(
        "postgresql+psycopg://",
        max_overflow=40,
        pool_timeout=deadlines.pool,
        hide_parameters=True,
    )
    swept = time.monotonic()
    settings = {
        "statement_timeout": round(1000 * deadlines.statement),
        "idle_in_transaction_session_timeout": round(1000 * deadlines.send),
        "transaction_timeout": 0,  # a named lock is one long transaction
        "extra_float_digits": 3,
    }
    names_and_values = (list(settings), [str(value) for value in settings.values()])

    @event.listens_for(engine, "do_connect")
    def connect(_: object, __: object, ___: object, options: dict[str, Any]) -> _Watched:
        context = options.get("context")
        connection = _Watched.connect(address, prepare_threshold=None, context=context)
        connection.patience = deadlines.silence
        return connection

    @event.listens_for(engine, "begin")
    def configure(connection: Connection) -> None:
        """Set the server's side of the deadlines, and learn which of its processes is ours."""
        watched = cast(_Watched, connection.connection.dbapi_connection)
        process = connection.exec_driver_sql(_CONFIGURE, names_and_values).scalar_one()
        watched.is_working = partial(_is_working, address, process, deadlines)

    @event.listens_for(engine, "checkout")
    def check(connection: _Watched, *_: object) -> None:
        nonlocal swept
        usual = connection.patience, connection.is_working
        connection.patience, connection.is_working = deadlines.ping, None
        try:
            connection.autocommit = True
            connection.execute(";")
            if time.monotonic() - swept > deadlines.renewal:
                swept = time.monotonic()
                with contextlib.suppress(InsufficientPrivilege):
                    connection.execute(_END_STALLED, [deadlines.lease, deadlines.bulk])
            connection.autocommit = False
        except psycopg.Error as error:
            # The other kept connections took the same path, and each would cost the same wait.
            raise InvalidatePoolError(str(error)) from error
        connection.patience, connection.is_working = usual

    return engine


def _is_working(address: str, process: int, deadlines: Deadlines) -> bool:
    """Whether the session is computing or waiting for a lock, as opposed to waiting for us."""
    try:
        with contextlib.closing(_Watched.connect(address, autocommit=True)) as other:
            other.patience = deadlines.ping
            return bool(other.execute(_IS_WORKING, [process, deadlines.ping]).rowcount)
    except psycopg.Error:
        return False
