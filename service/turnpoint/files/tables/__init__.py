"""The one file reader, behind sources, uploads and every command.

A file in FRED-MD's own layout is parsed by ``clean``; any other by ``forgiving``, which goes from
``rows`` (cells in a ``grid``) through ``layout`` and ``columns`` or ``long_format`` to ``periods``
and ``values``. Both give a ``Panel``, which ``codes``, ``zeros`` and ``plausibility`` check before
``table`` or ``vintage`` hands it out. ``bounds`` has the limits on size.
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
