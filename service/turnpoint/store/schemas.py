"""The tables as they were at each version of the schema, found by running its migrations."""

from functools import cache
from typing import Any

from sqlalchemy import JSON, DateTime, MetaData, NullPool, Table, create_engine, event

from turnpoint.store import tables
from turnpoint.store.columns import Instant
from turnpoint.store.migrate import upgrade, versions


@cache
def schema_at(version: str) -> dict[str, Table]:
    """Each table comes after the tables that it refers to."""
    found = tables.metadata
    if version != versions()[-1]:
        found = MetaData()
        event.listen(found, "column_reflect", _for_either_engine)
        with create_engine("sqlite://", poolclass=NullPool).begin() as blank:
            upgrade(blank, version)
            found.reflect(blank, only=lambda name, _: name != "alembic_version")
    return {table.name: table for table in found.sorted_tables}


def _for_either_engine(_: object, __: object, column: dict[str, Any]) -> None:
    if isinstance(column["type"], DateTime):
        column["type"] = Instant()
    elif isinstance(column["type"], JSON):
        column["type"] = JSON(none_as_null=True)
    else:
        column["type"] = column["type"].as_generic()
