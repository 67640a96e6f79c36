"""Bringing a database's schema up to date at start."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from sqlalchemy import Connection, insert, inspect, text

from turnpoint.errors import InputError
from turnpoint.store import tables
from turnpoint.store.database import Database, allow
from turnpoint.store.locks import lock


def scripts() -> Path:
    """The migrations: at the top of a checkout, or else inside the installed package."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "migrations"
    return shipped if shipped.is_dir() else package.parents[1] / "migrations"


def versions() -> list[str]:
    """List the schema's versions, oldest first. The files' names give them without Alembic."""
    return sorted(path.name[:4] for path in (scripts() / "versions").glob("[0-9]*.py"))


def migrate(database: Database) -> None:
    with database.engine.connect() as connection:
        if version_of(database, connection) == versions()[-1]:
            return
    with altering(database) as connection:
        # Another process, even of a later release, may have had the lock before.
        if version_of(database, connection) is None and database.file:
            _create(connection)
        else:
            upgrade(connection)


def _create(connection: Connection) -> None:
    """Make in a new SQLite file what the migrations would, and spare a first start Alembic."""
    tables.metadata.create_all(connection, checkfirst=False)
    connection.execute(insert(tables.revision).values(id=1, number=0))
    connection.execute(insert(tables.facts).values(name="economy", value="us"))
    connection.exec_driver_sql(
        "CREATE TABLE IF NOT EXISTS alembic_version (version_num VARCHAR(32) PRIMARY KEY)"
    )
    connection.exec_driver_sql("INSERT INTO alembic_version VALUES (?)", (versions()[-1],))


def version_of(database: Database, connection: Connection) -> str | None:
    """Return the schema's version, or None if there is none yet. An unknown one is an error."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    version: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if version not in (None, *versions()):
        raise InputError(
            f"the database {database.shown} has schema {version}, which this release does "
            "not know: upgrade Turnpoint, or give it a database of its own"
        )
    return version


def upgrade(connection: Connection, version: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(scripts()).replace("%", "%%"))
    config.attributes["connection"] = connection
    command.upgrade(config, version)


@contextlib.contextmanager
def altering(database: Database) -> Iterator[Connection]:
    """One transaction, in one process at a time, with the time that a full database needs.

    SQLite alters a table by copying it, so its keys are checked at the end.
    """
    with lock(database, "migration"), database.engine.begin() as connection:
        if database.file:
            connection.detach()  # it must not go back to the pool with its checks off
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")  # readers never wait
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        allow(connection, statement=database.deadlines.bulk)
        yield connection
        if database.file and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise InputError(
                f"the database {database.shown} refers to rows that it lacks, and was left as it "
                "is: restore a backup"
            )
