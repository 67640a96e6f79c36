"""Stored vintage files, accepted and refused."""

import gzip
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, insert, select, update

from turnpoint.store.tables import vintages


@dataclass(frozen=True, kw_only=True)
class VintageFile:
    """All that is kept of a file but its bytes."""

    id: int = 0
    label: str
    sha256: str
    name: str
    origin: str
    received_at: datetime
    status: Literal["accepted", "refused"]
    reason: str | None = None
    warnings: list[str]
    last_month: str | None = None
    n_series: int | None = None


_FILES = select(*(vintages.c[field.name] for field in fields(VintageFile)))


def listing(connection: Connection, as_of: str | None = None) -> list[VintageFile]:
    """By label, then in the order received."""
    query = _FILES.order_by(vintages.c.label, vintages.c.id)
    if as_of:
        query = query.where(vintages.c.label <= as_of)
    return [VintageFile(**row) for row in connection.execute(query).mappings()]


def accepted(connection: Connection) -> list[VintageFile]:
    return [file for file in listing(connection) if file.status == "accepted"]


def find(connection: Connection, label: str, sha256: str) -> VintageFile | None:
    query = _FILES.where(vintages.c.label == label, vintages.c.sha256 == sha256)
    row = connection.execute(query).mappings().first()
    return VintageFile(**row) if row else None


def pack(content: bytes) -> bytes:
    """Compress before the transaction opens, since writers take turns."""
    return gzip.compress(content, compresslevel=4, mtime=0)


def add(connection: Connection, file: VintageFile, packed: bytes) -> VintageFile:
    """Store a new file, or a new verdict on one that was refused."""
    values = {name: value for name, value in vars(file).items() if name != "id"}
    held = find(connection, file.label, file.sha256)
    if held is None:
        connection.execute(insert(vintages).values(**values, content=packed))
    elif held.status == "refused":
        connection.execute(update(vintages).where(vintages.c.id == held.id).values(**values))
    return find(connection, file.label, file.sha256) or file


def content(connection: Connection, vintage_id: int) -> bytes:
    query = select(vintages.c.content).where(vintages.c.id == vintage_id)
    return gzip.decompress(connection.execute(query).scalar_one())
