"""Running a test on both databases, and sparing each new engine the work of the last."""

import sqlite3

import pytest
from sqlalchemy import Engine, Pool, event

on_both_databases = pytest.mark.parametrize("world", ["sqlite", "postgres"], indirect=True)


class _ByKindOfDatabase(dict):
    """SQLAlchemy's key for a compiled statement starts with a dialect, of which each engine has
    its own. Ours differ only in their kind."""

    def get(self, key):
        return super().get((key[0].name, *key[1:]))

    def __setitem__(self, key, compiled):
        super().__setitem__((key[0].name, *key[1:]), compiled)


_COMPILED = _ByKindOfDatabase()


def share_compiled_statements():
    @event.listens_for(Engine, "engine_connect")
    def share(connection):
        connection.execution_options(compiled_cache=_COMPILED)


def never_wait_for_the_disk():
    """SQLite's waits guard only against a power cut."""

    @event.listens_for(Pool, "connect")
    def hurry(connection, _):
        if isinstance(connection, sqlite3.Connection):
            connection.execute("PRAGMA synchronous = OFF")
