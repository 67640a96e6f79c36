import contextlib
import uuid

import psycopg
from sqlalchemy import make_url


@contextlib.contextmanager
def scratch_database(server):
    """The URL of a new database on ``server``, dropped afterwards."""
    name = f"turnpoint_test_{uuid.uuid4().hex[:12]}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
    try:
        yield make_url(server).set(database=name).render_as_string(hide_password=False)
    finally:
        with psycopg.connect(server, autocommit=True) as admin:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
