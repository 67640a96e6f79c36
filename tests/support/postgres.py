import contextlib
import uuid

import psycopg
from sqlalchemy import make_url


@contextlib.contextmanager
def scratch_database(server, options="", durable=True):
    """The URL of a new database on ``server``, dropped afterwards."""
    name = f"turnpoint_test_{uuid.uuid4().hex[:12]}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} {options}")
        if not durable:
            admin.execute(f"ALTER DATABASE {name} SET synchronous_commit = off")
    try:
        yield make_url(server).set(database=name).render_as_string(hide_password=False)
    finally:
        with psycopg.connect(server, autocommit=True) as admin:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextlib.contextmanager
def scratch_user(url, *statements):
    """``url`` for a new user, who stands for ``{user}`` in the statements. Dropped afterwards."""
    user, password = f"turnpoint_test_{uuid.uuid4().hex[:12]}", uuid.uuid4().hex
    with psycopg.connect(url, autocommit=True) as admin:
        admin.execute(f"CREATE ROLE {user} LOGIN PASSWORD '{password}'")
        try:
            for statement in statements:
                admin.execute(statement.format(user=user))
            yield make_url(url).set(username=user, password=password).render_as_string(False)
        finally:
            admin.execute(f"DROP OWNED BY {user}; DROP ROLE {user}")
