"""How large a table may be. Each bound keeps a file's cost down and is far beyond a real panel."""

from collections.abc import Iterator

from turnpoint.errors import TooLargeError

#: A FRED-MD vintage has about 100,000 cells, in 800 rows and 130 columns.
MAX_CELLS = 5_000_000
MAX_ROWS = 1_048_576  # as many as a spreadsheet has
MAX_COLUMNS = 50_000
MAX_ROW_BYTES = 2_000_000
MAX_TEXT_BYTES = 64_000_000
#: Texts that differ in more than their digits. Each is looked at by itself.
MAX_SHAPES = 100_000
#: Every day from 1600 to 2300 in the spelling 1959-01-31, and two centuries of days in any other.
MAX_DATES = 260_000
MAX_SPELT_DATES = 75_000
#: Titles, notes and repeated headers, which are also looked at one by one.
MAX_REMARKS = 10_000
MAX_REMARK_CELLS = 300_000


def check_count(count: int, limit: int, what: str) -> None:
    """Refuse a table that has more of ``what`` than the limit."""
    if count > limit:
        raise TooLargeError(f"the table has more {what} than the limit of {limit:,}")


def check_cell_count(count: int) -> None:
    """Refuse a table whose rectangle of cells would take too much memory."""
    check_count(count, MAX_CELLS, "cells")


def blocks(count: int, cells_each: int = 1, cells: int = 200_000) -> Iterator[slice]:
    """Slices of ``count`` rows or columns, of about ``cells`` cells, to keep work arrays small."""
    step = max(cells // max(cells_each, 1), 1)
    return (slice(start, start + step) for start in range(0, count, step))
