"""The one file reader, behind sources, uploads and every command.

A file in FRED-MD's own layout is parsed by ``clean``; any other by ``forgiving``, which goes from
``rows`` through ``layout`` and ``columns`` to ``periods`` and ``numbers``. Both give a ``Panel``,
which ``codes`` and ``plausibility`` check before ``table`` or ``vintage`` hands it out.
"""

from turnpoint.sources.reader.dates import parse_day, parse_month
from turnpoint.sources.reader.rows import read_rows
from turnpoint.sources.reader.table import Table, read_table
from turnpoint.sources.reader.vintage import Vintage, read_vintage

__all__ = [
    "Table",
    "Vintage",
    "parse_day",
    "parse_month",
    "read_rows",
    "read_table",
    "read_vintage",
]
