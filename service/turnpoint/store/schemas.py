"""The tables as they were at each version of the schema, found by running its migrations."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from sqlalchemy import JSON, DateTime, MetaData, NullPool, Table, create_engine, event, select

from turnpoint.store import tables
from turnpoint.store.columns import Instant
from turnpoint.store.migrate import upgrade, versions


@dataclass(frozen=True)
class Schema:
    tables: dict[str, Table]
    """Each table comes after the tables that it refers to."""
    seeded: frozenset[str]
    """The tables that have rows in a new database."""


@cache
def schema_at(version: str) -> Schema:
    found = tables.metadata
    with create_engine("sqlite://", poolclass=NullPool).begin() as blank:
        upgrade(blank, version)
        if version != versions()[-1]:
            found = MetaData()
            event.listen(found, "column_reflect", _for_either_engine)
            found.reflect(blank, only=lambda name, _: name != "alembic_version")
        ordered = {table.name: table for table in found.sorted_tables}
        seeded = (name for name, table in ordered.items() if blank.execute(select(table)).all())
        return Schema(ordered, frozenset(seeded))


def _for_either_engine(_: object, __: object, column: dict[str, Any]) -> None:
    if isinstance(column["type"], DateTime):
        column["type"] = Instant()
    elif isinstance(column["type"], JSON):
        column["type"] = JSON(none_as_null=True)
    else:
        column["type"] = column["type"].as_generic()
