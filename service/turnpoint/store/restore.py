"""Filling an empty database from a backup, in one transaction.

The rows go into the tables of the backup's own version, and the migrations then bring them up to
date, just as they would have in the database that it was made from.
"""

import itertools
from operator import itemgetter
from pathlib import Path

from sqlalchemy import Connection, Table, delete, insert, literal, select

from turnpoint.errors import InputError
from turnpoint.store import backup_file, counters
from turnpoint.store.backup_file import Contents, rows_at_once
from turnpoint.store.database import Database
from turnpoint.store.migrate import altering, upgrade, version_of, versions
from turnpoint.store.schemas import schema_at

_SEEDED = ("revision", "facts")
"""The tables that have rows in a new database."""


def restorable(path: Path) -> Contents:
    """What the file holds, if it is whole and this release knows its schema."""
    contents = backup_file.verify(path)
    if contents.header.schema not in versions():
        raise InputError(
            f"{path} has schema {contents.header.schema}, which this release does not know: "
            f"restore it with Turnpoint {contents.header.release} or later"
        )
    return contents


def restore(database: Database, path: Path, contents: Contents) -> None:
    """Fill an empty database from the file. ``contents`` is what ``restorable`` found in it."""
    version = contents.header.schema
    tables = schema_at(version)
    with altering(database) as connection:
        if held := version_of(database, connection):
            present = schema_at(held)
            _require_empty(database, connection, present)
            if held > version:
                for table in reversed(present.values()):
                    table.drop(connection)
                connection.exec_driver_sql("DELETE FROM alembic_version")
        upgrade(connection, version)
        for table in reversed(tables.values()):
            connection.execute(delete(table))
        for table, rows in itertools.groupby(backup_file.read(path, tables), itemgetter(0)):
            while batch := [row for _, row in itertools.islice(rows, rows_at_once(table))]:
                connection.execute(insert(table), batch)
        for name, last in contents.header.last_ids.items():
            counters.resume(connection, tables[name], last)
        upgrade(connection)


def _require_empty(database: Database, connection: Connection, tables: dict[str, Table]) -> None:
    if not database.file:  # no row may arrive between this look and the end
        names = map(connection.dialect.identifier_preparer.quote, tables)
        connection.exec_driver_sql(f"LOCK TABLE {', '.join(names)} IN EXCLUSIVE MODE")
    filled = [
        name
        for name, table in tables.items()
        if name not in _SEEDED
        if connection.scalar(select(literal(1)).select_from(table).limit(1))
    ]
    if filled:
        raise InputError(
            f"the database {database.shown} is not empty (it holds {', '.join(sorted(filled))}), "
            "and was left as it is: set TURNPOINT_DATABASE_URL to a new one, and start no worker "
            "on it before the restore"
        )
