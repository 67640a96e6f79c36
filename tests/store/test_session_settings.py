"""A pooler in transaction mode hands the server's session to other programs, as we leave it."""

import time

import psycopg
import pytest
from sqlalchemy import text

from turnpoint.store.deadlines import Deadlines
from turnpoint.store.locks import lock

LEFT = """
    SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'transaction_isolation'
    UNION SELECT statement FROM pg_prepared_statements
    UNION SELECT locktype FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
"""
LIMITS = """
    SELECT current_setting('statement_timeout'),
        current_setting('idle_in_transaction_session_timeout')
"""


def test_each_transaction_has_its_limits_and_leaves_nothing_on_the_session(connect, postgres_url):
    database = connect(postgres_url)
    expected = [
        (database.reading, ("45s", "75s")),
        (database.writing, ("75s", "75s")),
        (database.recording, ("45s", "30s")),
    ]
    for kind, limits in expected * 8:  # the driver would prepare a statement at its sixth use
        with lock(database, "poll"), kind() as connection:
            assert tuple(connection.execute(text(LIMITS)).one()) == limits
    sessions = [database.engine.raw_connection() for _ in range(database.engine.pool.checkedin())]
    left = [session.driver_connection.execute(LEFT).fetchall() for session in sessions]
    for session in sessions:
        session.close()
    assert len(left) >= 2
    assert not any(left), left


def test_an_abandoned_session_of_ours_is_ended_and_another_programs_is_not(connect, postgres_url):
    database = connect(postgres_url, Deadlines(lease=0.6, bulk=0.6))
    with (
        psycopg.connect(postgres_url, autocommit=True, application_name="turnpoint") as ours,
        psycopg.connect(postgres_url, autocommit=True, application_name="other") as theirs,
    ):
        time.sleep(0.7)
        database.revision()
        assert theirs.execute("SELECT 1").fetchone() == (1,)
        with pytest.raises(psycopg.OperationalError):
            ours.execute("SELECT pg_sleep(1)")
