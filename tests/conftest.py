"""Fixtures for what a machine may lack. With TURNPOINT_TEST_REQUIRE=1 a lack fails the test."""

import copy
import gc
import os
from collections import Counter
from functools import cache, lru_cache
from pathlib import Path

import pytest
from sqlalchemy import make_url

from tests.support.databases import never_wait_for_the_disk, share_compiled_statements
from tests.support.needs import unavailable
from tests.support.postgres import scratch_database


def pytest_configure():
    """Run as the commands do: on one thread, and with few collections."""
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    gc.set_threshold(50_000)
    share_compiled_statements()
    never_wait_for_the_disk()


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, since many tests wait for a server or a deadline."""
    return (yield) + 1


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Mix the folders, so that the workers do not all wait at once. By name and backwards, the
    longest files come early."""
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: item.path.name, reverse=True)


def pytest_collection_finish():
    gc.freeze()
    bytes(24 * 2**20)  # as a pool's worker does, so that glibc keeps freed arrays for reuse


@cache
def _remembering(parse):
    from turnpoint.errors import InputError

    @lru_cache(256)
    def outcome(*arguments):
        try:
            return parse(*arguments)
        except InputError as refusal:
            return refusal.with_traceback(None)

    def remembered(*arguments):
        if isinstance(found := copy.deepcopy(outcome(*arguments)), InputError):
            raise found
        return found

    return remembered


@pytest.fixture(autouse=True)
def _each_file_parsed_once(request, monkeypatch):
    """Hundreds of tests read the same few vintages. Those of the reader itself parse afresh."""
    from turnpoint.files.tables import table

    if request.path.parent.name != "sources":
        for name in ("parse_clean", "parse_any"):
            monkeypatch.setattr(table, name, _remembering(getattr(table, name)))


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds vintages/, peers/, saved-by-users/ and reference/."""
    folder = os.environ.get("TURNPOINT_TEST_DATA")
    if not folder or not (Path(folder) / "vintages").is_dir():
        unavailable("real data: set TURNPOINT_TEST_DATA (see docs/development.md)")
    return Path(folder)


@pytest.fixture(autouse=True)
def _no_ambient_settings(monkeypatch, tmp_path):
    """No test may reach the developer's own database, or the Fed's site by default.

    A pool of processes takes seconds to start, so only a test that asks for one gets it.
    """
    for name in list(os.environ):
        if name.startswith("TURNPOINT_") and not name.startswith("TURNPOINT_TEST_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("TURNPOINT_SOURCE", str(tmp_path / "no-source"))
    monkeypatch.setenv("TURNPOINT_DATABASE_URL", f"sqlite:///{tmp_path / 'default.db'}")
    monkeypatch.setenv("TURNPOINT_JOBS", "1")


@pytest.fixture(scope="session")
def postgres_server():
    server = os.environ.get("TURNPOINT_TEST_POSTGRES")
    if not server:
        unavailable("Postgres: set TURNPOINT_TEST_POSTGRES (see docs/development.md)")
    return server


@pytest.fixture(scope="session")
def postgres_template(postgres_server):
    """The name of a database with empty tables, which is quicker to copy than to migrate."""
    from tests.support.world import make_tables

    with scratch_database(postgres_server) as url:
        make_tables(url)
        yield make_url(url).database


@pytest.fixture
def postgres_url(request, postgres_server):
    """A new, empty database. For a ``world`` it has its tables already."""
    options = ""
    if "world" in request.fixturenames:
        options = f"TEMPLATE {request.getfixturevalue('postgres_template')}"
    with scratch_database(postgres_server, options, durable=False) as url:
        yield url


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """A new, empty database of each kind in turn."""
    if request.param == "postgres":
        return request.getfixturevalue("postgres_url")
    return f"sqlite:///{tmp_path / 'turnpoint.db'}"


@pytest.fixture
def world(request, tmp_path):
    """An empty simulated installation. It is on SQLite, unless the test is `on_both_databases`."""
    from tests.support.world import World

    is_postgres = getattr(request, "param", None) == "postgres"
    with World(tmp_path, request.getfixturevalue("postgres_url") if is_postgres else None) as made:
        yield made


@pytest.fixture
def turnpoint(capsys):
    """Call it with a command's arguments, for its exit code, stdout and stderr."""
    from tests.support.commands import run_command

    return lambda *arguments: run_command(capsys, *arguments)


def pytest_terminal_summary(terminalreporter):
    """One line for each thing that the machine lacks, however many tests need it."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    for reason, count in reasons.most_common():
        terminalreporter.write_line(f"{count} skipped: {reason}")
