"""Migrations, transactions and locks, on SQLite and Postgres."""

import contextlib
from datetime import datetime, timedelta, timezone

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect, select, text

from turnpoint.errors import InputError
from turnpoint.record.arrival import Arrival
from turnpoint.store import arrivals
from turnpoint.store.database import Database
from turnpoint.store.locks import is_free, lock
from turnpoint.store.migrate import altering, migrate, scripts, upgrade
from turnpoint.store.tables import metadata


@pytest.fixture
def database(database_url):
    with contextlib.closing(Database(database_url)) as made:
        migrate(made)
        yield made


def add_file(database, label="2020-03", **changes):
    facts = {"sha256": "0", "name": "a", "origin": "b", "status": "refused", "warnings": []}
    when = datetime(2020, 4, 1, 23, tzinfo=timezone(timedelta(hours=-5)))
    file = Arrival(label=label, received_at=when, **facts | changes)
    with database.recording() as connection:
        return file, arrivals.add(connection, file, arrivals.pack(b"\0\xff"))


def test_migrations_and_tables_agree(database):
    with database.engine.connect() as connection:
        options = {"compare_type": True, "compare_server_default": True}
        assert (
            compare_metadata(MigrationContext.configure(connection, opts=options), metadata) == []
        )


def test_a_new_sqlite_file_is_what_the_migrations_would_make(tmp_path):
    def described(database):
        with database.reading() as connection:
            counted = text("SELECT name FROM sqlite_master WHERE sql LIKE '%AUTOINCREMENT%'")
            indexes = text("SELECT sql FROM sqlite_master WHERE type = 'index' AND sql NOT NULL")
            version = text("SELECT version_num FROM alembic_version")
            queries = (counted, indexes, version, *map(select, metadata.sorted_tables))
            found = [sorted(connection.execute(query)) for query in queries]
            seen = inspect(connection)
            for name in metadata.tables:
                found.append([*map(repr, seen.get_columns(name)), seen.get_pk_constraint(name)])
                keys = (*seen.get_foreign_keys(name), *seen.get_unique_constraints(name))
                found.append(sorted(map(repr, keys)))
        return found

    with (
        contextlib.closing(Database(f"sqlite:///{tmp_path}/new.db")) as new,
        contextlib.closing(Database(f"sqlite:///{tmp_path}/migrated.db")) as migrated,
    ):
        migrate(new)
        with altering(migrated) as connection:
            upgrade(connection)
        assert described(new) == described(migrated)


def test_migration_files_are_named_by_their_revisions():
    revisions = [script.revision for script in ScriptDirectory(scripts()).walk_revisions()]
    files = sorted(path.name[:4] for path in (scripts() / "versions").glob("*.py"))
    assert revisions[::-1] == files


def test_a_database_from_a_later_release_is_refused_untouched(database):
    add_file(database)
    with database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match=r"schema 9999.*upgrade"):
        migrate(database)
    with database.reading() as connection:
        assert len(arrivals.listing(connection)) == 1


def test_odd_text_times_and_bytes_survive(database):
    given, kept = add_file(database, name="'; DROP TABLE runs; \0\udcff é")
    assert kept.name == "'; DROP TABLE runs; \ufffd? é"
    assert (kept.received_at, kept.received_at.utcoffset()) == (given.received_at, timedelta(0))
    with database.reading() as connection:
        assert arrivals.content(connection, kept.id) == b"\0\xff"


def test_a_reader_keeps_one_snapshot_and_blocks_no_writer(database):
    with database.reading() as connection:
        assert arrivals.listing(connection) == []
        add_file(database)
        assert arrivals.listing(connection) == []
    assert database.revision() == 1


def test_a_lock_excludes_others_until_it_is_let_go(database, database_url):
    with contextlib.closing(Database(database_url)) as other:
        with lock(database, "poll"):
            assert (is_free(other, "poll"), is_free(other, "backfill")) == (False, True)
        assert is_free(other, "poll")


@pytest.mark.parametrize(
    ("url", "words"),
    [("hunter2", "not a URL"), ("mysql://u:hunter2@h/d", "mysql"), ("sqlite://", "names no file")],
)
def test_a_bad_url_is_explained_without_its_password(url, words):
    with pytest.raises(InputError, match=words) as caught:
        Database(url)
    assert "hunter2" not in str(caught.value)
