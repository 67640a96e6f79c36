"""The last id that each table gave out, which is past its highest if rows have been removed."""

import logging

from sqlalchemy import Connection, Table, func, select, text

log = logging.getLogger(__name__)

_AUTOINCREMENTS = text(
    "SELECT 1 FROM sqlite_master WHERE name = :name AND sql LIKE '%AUTOINCREMENT%'"
)


def last_ids(connection: Connection, tables: list[Table]) -> dict[str, int]:
    found, hidden = {}, False
    for table in tables:
        if (column := table.autoincrement_column) is None:
            continue
        counted = None
        if _autoincrements(connection, table):
            query = text("SELECT seq FROM sqlite_sequence WHERE name = :name")
            counted = connection.scalar(query, {"name": table.name})
        elif sequence := _sequence(connection, table):
            if connection.scalar(select(func.has_sequence_privilege(sequence, "SELECT, USAGE"))):
                query = text("SELECT pg_sequence_last_value(CAST(:name AS regclass))")
                counted = connection.scalar(query, {"name": sequence})
            else:
                hidden = True
        found[table.name] = max(counted or 0, connection.scalar(select(func.max(column))) or 0)
    if hidden:
        log.warning(
            "This user may not read the sequences, so after a restore the ids of removed "
            "subscriptions may be given out again. Grant it SELECT on the sequences."
        )
    return found


def resume(connection: Connection, table: Table, last: int) -> None:
    """Resume ids after ``last``. A SQLite table with no counter goes on from its highest id."""
    if _autoincrements(connection, table):
        values = {"name": table.name, "last": last}
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)
    elif sequence := _sequence(connection, table):
        # Unlike setval, this is undone with its transaction.
        connection.exec_driver_sql(f"ALTER SEQUENCE {sequence} RESTART WITH {last + 1:d}")
        if last:  # a sequence shows a last value only once it has been used
            connection.execute(
                text("SELECT setval(:name, :last)"), {"name": sequence, "last": last}
            )


def _autoincrements(connection: Connection, table: Table) -> bool:
    is_sqlite = connection.dialect.name == "sqlite"
    return is_sqlite and bool(connection.scalar(_AUTOINCREMENTS, {"name": table.name}))


def _sequence(connection: Connection, table: Table) -> str | None:
    """Return the quoted name of the table's sequence on Postgres, or None if it has none."""
    if connection.dialect.name == "sqlite" or (column := table.autoincrement_column) is None:
        return None
    name: str | None = connection.scalar(
        select(func.pg_get_serial_sequence(table.name, column.name))
    )
    return name
