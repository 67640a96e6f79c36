"""The format of a backup, which is the same from either engine and must stay readable.

It is gzipped lines: a signature, a header in JSON, each row as ``["table", {"column": value}]``,
and the SHA-256 of all that came before. Bytes are in base64, and times and dates in ISO 8601.
"""

import base64
import gzip
import hashlib
import itertools
import json
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from datetime import date, datetime
from pathlib import Path
from typing import IO, Any

from sqlalchemy import Date, DateTime, LargeBinary, Table

from turnpoint.errors import InputError

Row = dict[str, Any]

_NAME = b"Turnpoint backup, format "
_SIGNATURE = _NAME + b"1\n"
_SEAL = b"sha256 "
_LONGEST_LINE = 2**28


@dataclass(frozen=True)
class Header:
    schema: str
    release: str
    made_at: str
    last_ids: dict[str, int]


@dataclass(frozen=True)
class Contents:
    header: Header
    rows: Counter[str]
    """The number of rows in each table."""


def rows_at_once(table: Table) -> int:
    """How many of a table's rows to hold in memory: only a few, if each has a file in it."""
    return 4 if any(isinstance(column.type, LargeBinary) for column in table.c) else 100


def write(file: IO[bytes], header: Header, rows: Iterable[tuple[str, Row]]) -> None:
    digest = hashlib.sha256()
    entries = itertools.chain([asdict(header)], rows)
    lines = (json.dumps(entry, default=_as_text).encode() + b"\n" for entry in entries)
    # Most of the bulk is vintages, which are compressed already.
    with gzip.GzipFile("", "wb", compresslevel=1, fileobj=file) as packed:
        for line in itertools.chain([_SIGNATURE], lines):
            digest.update(line)
            packed.write(line)
        packed.write(_SEAL + digest.hexdigest().encode() + b"\n")


def verify(path: Path) -> Contents:
    """Read the whole file, and refuse it unless it is as it was written."""
    lines = _lines(path)
    try:
        header = Header(**json.loads(next(lines, b"")))
        return Contents(header, Counter(json.loads(line)[0] for line in lines))
    except InputError:
        raise
    except (ValueError, TypeError, LookupError):
        raise _damaged(path) from None


def read(path: Path, tables: dict[str, Table]) -> Iterator[tuple[Table, Row]]:
    """Each row of a verified file."""
    for line in itertools.islice(_lines(path), 1, None):
        try:
            name, row = json.loads(line)
            table = tables[name]
            values = {key: _as_value(table.c[key].type, value) for key, value in row.items()}
        except (ValueError, TypeError, LookupError):
            raise _damaged(path) from None
        yield table, values


def _lines(path: Path) -> Iterator[bytes]:
    """Yield the lines between signature and checksum. Damage may be raised after the last one."""
    digest, first = hashlib.sha256(_SIGNATURE), b""
    try:
        with gzip.open(path) as packed:
            if (first := packed.readline(len(_SIGNATURE))) != _SIGNATURE:
                if first.startswith(_NAME):
                    raise InputError(f"{path} is from a later release: upgrade Turnpoint")
                raise _foreign(path)
            while (line := packed.readline(_LONGEST_LINE)) and not line.startswith(_SEAL):
                digest.update(line)
                yield line
            if line != _SEAL + digest.hexdigest().encode() + b"\n" or packed.read(1):
                raise _damaged(path)
    except gzip.BadGzipFile:
        raise (_damaged(path) if first else _foreign(path)) from None
    except (EOFError, zlib.error):
        raise _damaged(path) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None


def _as_text(value: bytes | date) -> str:
    return value.isoformat() if isinstance(value, date) else base64.b64encode(value).decode()


def _as_value(column_type: object, value: Any) -> Any:
    kind = None if value is None else getattr(column_type, "impl", column_type)
    if isinstance(kind, LargeBinary):
        return base64.b64decode(value)
    if isinstance(kind, DateTime):
        return datetime.fromisoformat(value)
    return date.fromisoformat(value) if isinstance(kind, Date) else value


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is damaged or cut short: use another copy of the backup")


def _foreign(path: Path) -> InputError:
    return InputError(f"{path} is not a file that `turnpoint backup` wrote")
