"""`turnpoint backup` and `turnpoint restore`, within and between the two engines."""

import contextlib
import gzip
import os
import sqlite3
from datetime import UTC, datetime

import pytest
from sqlalchemy import insert, select

from tests.support.operator import operator_client
from tests.support.postgres import scratch_database
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, let_pass, subscribe
from tests.support.world import World
from turnpoint.alerts import management
from turnpoint.store import backup_file, facts, jobs, migrate, tables
from turnpoint.store.backup import back_up
from turnpoint.store.database import Database
from turnpoint.store.schemas import schema_at

WHEN = datetime(2020, 4, 1, 23, 0, 0, 5, tzinfo=UTC)


@pytest.fixture
def on(turnpoint, monkeypatch):
    """Runs a command on the database at a URL."""

    def run(url, *arguments):
        monkeypatch.setenv("TURNPOINT_DATABASE_URL", url)
        return turnpoint(*arguments)

    return run


@pytest.fixture
def small(connect, tmp_path):
    """A database that holds one job."""
    database = connect(f"sqlite:///{tmp_path / 'small.db'}")
    with database.recording() as connection:
        jobs.request(connection, "poll")
    return database


@pytest.fixture
def copy(small, tmp_path):
    back_up(small, tmp_path / "copy")
    return tmp_path / "copy"


def rows(database):
    with database.reading() as connection:
        return {
            name: sorted(map(repr, connection.execute(select(table))))
            for name, table in tables.metadata.tables.items()
        }


def answers(world):
    client = operator_client(world)
    routes = [path for path, ways in client.app.openapi()["paths"].items() if "get" in ways]
    paths = [path.replace("{id}", "1") for path in routes]
    paths += ["/", "/v1/current?as_of=2020-03", "/v1/history?view=smoothed"]
    return {path: (reply.status_code, reply.text) for path in paths if (reply := client.get(path))}


def test_every_answer_is_the_same_after_each_route(on, tmp_path, postgres_url, monkeypatch):
    with contextlib.ExitStack() as stack:
        other = stack.enter_context(scratch_database(os.environ["TURNPOINT_TEST_POSTGRES"]))
        first, second, last = (f"sqlite:///{tmp_path / name}.db" for name in "abc")
        world = stack.enter_context(World(tmp_path, first))
        receiver = stack.enter_context(Receiver())
        world.poll("2020-03")
        _, removed = (subscribe(world, receiver.url) for _ in range(2))
        world.poll("2020-04")
        deliver(world)
        management.remove(world.installation, removed.id)
        let_pass(monkeypatch)
        expected = answers(world), rows(world.installation.database)
        assert expected[0]["/v1/webhooks/1/deliveries"][0] == expected[0]["/v1/current"][0] == 200

        route = [first, second, postgres_url, other, last]
        for step, target in enumerate(route[1:]):
            file = tmp_path / f"{step}.backup"
            assert on(route[step], "backup", file).code == 0
            assert file.stat().st_mode & 0o777 == 0o600
            assert on(target, "restore", file).code == 0
            world.restart(database_url=target)
            assert (answers(world), rows(world.installation.database)) == expected

        world.publish("2020-05")
        for url in (other, last):
            world.restart(database_url=url)
            assert subscribe(world, receiver.url).id == removed.id + 1
            assert (world.poll().problems, world.current().vintage) == ([], "2020-05")


def test_a_backup_is_one_snapshot(connect, database_url, tmp_path, monkeypatch):
    database, write = connect(database_url), backup_file.write

    def after_a_change(*arguments):
        with database.recording() as connection:
            jobs.request(connection, "poll")
        write(*arguments)

    monkeypatch.setattr(backup_file, "write", after_a_change)
    assert back_up(database, tmp_path / "copy").rows["jobs"] == 0
    assert database.revision() == 1


def test_an_old_schema_is_backed_up_as_it_is_and_restored_through_the_migrations(
    on, connect, database_url, tmp_path
):
    job = {"id": 7, "kind": "poll", "status": "ok", "requested_at": WHEN}
    with contextlib.closing(Database(f"sqlite:///{tmp_path / 'old.db'}")) as old:
        with migrate.altering(old) as connection:
            migrate.upgrade(connection, "0001")
            connection.execute(insert(schema_at("0001")["jobs"]), job)
        assert on(old.shown, "backup", tmp_path / "copy").code == 0
        with old.reading() as connection:
            assert migrate.version_of(old, connection) == "0001"
    target = connect(database_url)
    assert on(database_url, "restore", tmp_path / "copy").code == 0
    with target.writing() as connection:
        assert migrate.version_of(target, connection) == migrate.versions()[-1]
        assert jobs.get(connection, 7).requested_at == WHEN
        assert (jobs.request(connection, "poll").id, facts.get(connection, "economy")) == (8, "us")


def test_a_fresh_database_is_filled_and_a_filled_one_is_refused(
    on, connect, database_url, small, copy
):
    target = connect(database_url)
    with target.recording() as connection:
        facts.put(connection, "economy", "canada")
    assert on(database_url, "restore", copy).code == 0
    ran = on(database_url, "restore", copy)
    assert (ran.code, "is not empty (it holds jobs)" in ran.err) == (1, True)
    assert rows(target) == rows(small)


def test_a_restore_that_fails_late_leaves_nothing(on, connect, database_url, small, tmp_path):
    with contextlib.closing(sqlite3.connect(small.file)) as unchecked, unchecked:
        unchecked.execute(
            "INSERT INTO calls (monitor, state, reading_id, run_id) VALUES ('a', 'b', 9, 9)"
        )
    back_up(small, tmp_path / "copy")
    before = rows(target := connect(database_url))
    assert on(database_url, "restore", tmp_path / "copy").code == 1
    assert rows(target) == before


def test_a_damaged_file_is_refused_before_any_database_is_made(on, copy, small, tmp_path):
    whole, plain = copy.read_bytes(), gzip.decompress(copy.read_bytes())
    middle = len(whole) // 2
    for content, words in [
        (whole[:middle], "damaged"),
        (whole[:-1], "damaged"),
        (whole + b"more", "damaged"),
        (whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :], "damaged"),
        (gzip.compress(plain.replace(b"queued", b"failed")), "damaged"),
        (gzip.compress(plain[: plain.rindex(b"sha256 ")]), "damaged"),
        (gzip.compress(plain.replace(b"format 1", b"format 2")), "later release"),
        (b"", "is not a file that"),
        (small.file.read_bytes(), "is not a file that"),
    ]:
        copy.write_bytes(content)
        ran = on(f"sqlite:///{tmp_path / 'new.db'}", "restore", copy)
        assert (ran.code, words in ran.err) == (1, True), ran.err
    assert not (tmp_path / "new.db").exists()


def test_a_backup_of_a_later_schema_is_refused(on, copy, tmp_path):
    with copy.open("wb") as file:
        backup_file.write(file, backup_file.Header("9999", "7.0", "", {}), [])
    assert "Turnpoint 7.0 or later" in on(f"sqlite:///{tmp_path / 'new.db'}", "restore", copy).err


def test_a_backup_replaces_no_file(on, small, copy):
    before = copy.read_bytes(), rows(small)
    for path, words in [
        (copy, "exists"),
        (small.file, "the database itself"),
        (f"{small.file}-journal", "the database itself"),
        (copy.parent / "nowhere" / "copy", "No such file"),
    ]:
        ran = on(small.shown, "backup", path)
        assert (ran.code, words in ran.err) == (1, True), ran.err
    assert (copy.read_bytes(), rows(small)) == before


def test_a_backup_of_no_database_makes_nothing(on, tmp_path, database_url):
    ran = on(database_url, "backup", tmp_path / "copy")
    assert (ran.code, "TURNPOINT_DATABASE_URL" in ran.err) == (1, True)
    assert list(tmp_path.iterdir()) == []
