"""The documented way to read a data file from Python. The code is in ``turnpoint.files``."""

from turnpoint.files.tables import (
    FileLayout,
    Table,
    Vintage,
    parse_day,
    parse_month,
    read_rows,
    read_table,
    read_vintage,
)

__all__ = [
    "FileLayout",
    "Table",
    "Vintage",
    "parse_day",
    "parse_month",
    "read_rows",
    "read_table",
    "read_vintage",
]
