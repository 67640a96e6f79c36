"""Writing CSV that a spreadsheet opens as data."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime


def to_csv(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_cell(value) for value in row] for row in (header, *rows))
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, str):
        # A spreadsheet would run text that starts like a formula, and end a row at a bare return.
        value = value.replace("\r", " ")
        return f"'{value}" if value.lstrip()[:1] in ("=", "+", "-", "@") else value
    return value
