"""The one file reader, behind sources, uploads and every command.

A file in FRED-MD's own layout is parsed by ``clean``, and any other by ``forgiving``. That takes
the cells from ``rows``, turns them if the dates run ``across``, finds the table with ``layout``
and its series with ``columns`` or ``long_format``, and reads ``periods`` and ``values``. Both give
a ``ParsedTable``, which ``codes``, ``zeros`` and ``plausibility`` check before ``table`` or
``vintage`` hands it out. ``stack`` splits a table of many vintages, and ``bounds`` has the limits
on size.
"""

from turnpoint.files.tables.dates import parse_day, parse_month
from turnpoint.files.tables.file_layout import FileLayout
from turnpoint.files.tables.rows import read_rows
from turnpoint.files.tables.stack import split_vintages
from turnpoint.files.tables.table import Table, read_table
from turnpoint.files.tables.vintage import Vintage, read_vintage

__all__ = [
    "FileLayout",
    "Table",
    "Vintage",
    "parse_day",
    "parse_month",
    "read_rows",
    "read_table",
    "read_vintage",
    "split_vintages",
]
