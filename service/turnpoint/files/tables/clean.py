"""The fast path, for monthly files laid out as FRED-MD publishes them.

It declines any file that differs from that layout. Such a file goes to ``forgiving``, which gives
the same result for these files too, but takes more than ten times as long.
"""

import io
import re
from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd

from turnpoint.files.catalog import identity
from turnpoint.files.tables.bounds import MAX_CELLS, MAX_COLUMNS
from turnpoint.files.tables.header import DATE_NAMES, key, tidy
from turnpoint.files.tables.panel import ParsedTable

_TOP = re.compile(rb"((?:sas)?date(?:,[A-Za-z][\w&:. -]*)+)\r?\nTransform:((?:,[1-7])+)\r?\n")
_SPELLINGS = ("{1}/1/{0}", "{1:02}/01/{0}", "{0}-{1:02}-01", "{0}-{1:02}")


def parse_clean(data: bytes) -> ParsedTable | None:
    """The panel, or None if the file needs the forgiving path."""
    if len(data) > MAX_CELLS or not data.endswith(b"\n") or not (top := _TOP.match(data)):
        return None
    names = list(_names(top[1]))
    codes: list[int | None] = [int(code) for code in top[2].split(b",")[1:]]
    # Downloads often end in rows of bare commas.
    lines = data[top.end() : data.index(b"\n", len(data.rstrip(b",\r\n")))].splitlines()
    # Within one year the order of day and month is in doubt.
    if len(lines) <= 12 or len(codes) != len(names) or len(names) >= MAX_COLUMNS:
        return None
    if any(line.count(b",") != len(names) for line in lines):
        return None
    dates, cells = zip(*(line.split(b",", 1) for line in lines), strict=True)
    text = b",".join([b"0", *cells, b""])
    if (periods := _months(dates)) is None or text.translate(None, b"0123456789,.-+eE "):
        return None
    try:
        # Read as one long column, the cells take half the time that they would as a table.
        column = pd.read_csv(
            io.BytesIO(text), sep=";", lineterminator=",", skip_blank_lines=False, dtype=float
        )
    except ValueError:
        return None
    values = column.to_numpy(copy=True).reshape(len(lines), len(names))
    if np.isinf(values).any():
        return None
    columns = list(range(1, len(names) + 1))
    return ParsedTable(names, values, periods, codes, np.arange(3, len(lines) + 3), columns, [])


def _months(dates: tuple[bytes, ...]) -> pd.PeriodIndex | None:
    """The months, if they follow one another and are all written in one of ``_SPELLINGS``."""
    if not (found := re.search(rb"(?:19|20)\d\d", dates[0])):
        return None
    year, written = int(found[0]), b",".join(dates).decode("latin-1")
    for spelling, month in product(_SPELLINGS, range(12)):
        if spelling.format(year, month + 1).encode() == dates[0]:
            months = range(month, month + len(dates))
            if written == ",".join([spelling.format(year + n // 12, n % 12 + 1) for n in months]):
                return pd.period_range(f"{year}-{month + 1:02}", periods=len(dates), freq="M")
    return None


@lru_cache(maxsize=4)  # consecutive vintages nearly always share their header
def _names(header: bytes) -> tuple[str, ...]:
    """The series' names, or none if any needs a closer look."""
    names = tuple(tidy(name) for name in header.decode().split(",")[1:])
    distinct = len({identity(name) for name in names}) == len(names)
    return names if distinct and all(names) and not DATE_NAMES & {*map(key, names)} else ()
