"""Stored arrivals: every file received, accepted or refused, with its bytes."""

import gzip
from collections.abc import Collection
from dataclasses import fields

from sqlalchemy import Connection, insert, select, update

from turnpoint import clock
from turnpoint.record.arrival import Arrival
from turnpoint.store.tables import arrivals

_ARRIVALS = select(*(arrivals.c[field.name] for field in fields(Arrival)))


def listing(connection: Connection) -> list[Arrival]:
    """List the arrivals by label, and then in the order received."""
    query = _ARRIVALS.order_by(arrivals.c.label, arrivals.c.id)
    return [Arrival(**row) for row in connection.execute(query).mappings()]


def of_label(connection: Connection, label: str) -> list[Arrival]:
    query = _ARRIVALS.where(arrivals.c.label == label).order_by(arrivals.c.id)
    return [Arrival(**row) for row in connection.execute(query).mappings()]


def get(connection: Connection, arrival_id: int) -> Arrival:
    query = _ARRIVALS.where(arrivals.c.id == arrival_id)
    return Arrival(**connection.execute(query).mappings().one())


def pack(content: bytes) -> bytes:
    """Compress before the transaction opens, since writers take turns."""
    return gzip.compress(content, compresslevel=4, mtime=0)


def add(connection: Connection, arrival: Arrival, packed: bytes) -> Arrival:
    values = {name: value for name, value in vars(arrival).items() if name != "id"}
    statement = insert(arrivals).values(**values, content=packed).returning(arrivals.c.id)
    return get(connection, connection.execute(statement).scalar_one())


def withdraw(connection: Connection, ids: Collection[int], reason: str) -> None:
    statement = update(arrivals).where(arrivals.c.id.in_(ids)).filter_by(withdrawn_at=None)
    connection.execute(statement.values(withdrawn_at=clock.now(), withdrawn_reason=reason))


def content(connection: Connection, arrival_id: int) -> bytes:
    query = select(arrivals.c.content).where(arrivals.c.id == arrival_id)
    return gzip.decompress(connection.execute(query).scalar_one())
