"""Copying one snapshot of a database to a new file. It only reads, and migrates nothing."""

import contextlib
import os
import tempfile
from collections.abc import Generator
from pathlib import Path
from typing import IO

from sqlalchemy import Connection, Table, select

from turnpoint import __version__, clock
from turnpoint.errors import InputError
from turnpoint.store import backup_file, counters
from turnpoint.store.backup_file import Contents, Header, Row, rows_at_once
from turnpoint.store.database import Database, allow
from turnpoint.store.early import OLD_OBSERVATIONS
from turnpoint.store.migrate import version_of
from turnpoint.store.schemas import schema_at


def back_up(database: Database, path: Path) -> Contents:
    """The file gets its name only once it is on the disk and has been read back whole."""
    own = {Path(f"{database.file}{end}") for end in ("", "-wal", "-shm", "-journal")}
    if database.file and Path(os.path.realpath(path)) in own:
        raise InputError(f"{path} belongs to the database itself: give the backup another name")
    if os.path.lexists(path):
        raise _taken(path)
    try:
        with tempfile.TemporaryDirectory(".part", ".turnpoint-", path.parent) as folder:
            draft = Path(folder) / path.name
            draft.touch(mode=0o600)
            with draft.open("wb") as file:
                _write(database, file)
                file.flush()
                os.fsync(file.fileno())
            contents = backup_file.verify(draft)
            _publish(draft, path)
    except FileExistsError:
        raise _taken(path) from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None
    return contents


def _write(database: Database, file: IO[bytes]) -> None:
    with database.reading() as connection:
        allow(connection, statement=database.deadlines.bulk)
        if (version := version_of(database, connection)) is None:
            raise InputError(
                f"the database {database.shown} has no tables of Turnpoint's to back up: set "
                "TURNPOINT_DATABASE_URL as it is set for the service"
            )
        tables = list(schema_at(version).values())
        made_at = clock.now().isoformat(timespec="seconds")
        header = Header(version, __version__, made_at, counters.last_ids(connection, tables))
        with contextlib.closing(_rows(connection, tables)) as rows:
            backup_file.write(file, header, rows)


def _rows(connection: Connection, tables: list[Table]) -> Generator[tuple[str, Row], None, None]:
    for table in tables:
        query = select(table).order_by(*table.primary_key)
        if table.name == "facts":  # FRED's terms forbid archiving its content
            query = query.where(table.c.name != OLD_OBSERVATIONS)
        with connection.execute(query.execution_options(yield_per=rows_at_once(table))) as rows:
            yield from ((table.name, row._asdict()) for row in rows)


def _publish(draft: Path, path: Path) -> None:
    """Give the draft its name by a link, which unlike a rename fails if the name has been taken."""
    try:
        path.hardlink_to(draft)
    except OSError:  # some file systems have no links
        path.touch(mode=0o600, exist_ok=False)
        draft.replace(path)
    with contextlib.suppress(OSError):  # nor can every one flush a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _taken(path: Path) -> InputError:
    return InputError(f"{path} exists, and a backup replaces no file: give it a new name")
