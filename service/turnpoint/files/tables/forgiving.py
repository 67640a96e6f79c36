"""The general parser, which finds a file's cells, then its layout, dates, codes and numbers."""

import re

import numpy as np

from regimefactor.arrays import Floats
from turnpoint.errors import InputError
from turnpoint.files.tables.across import turned, turned_back
from turnpoint.files.tables.code_rows import read_code
from turnpoint.files.tables.columns import find_series
from turnpoint.files.tables.date_column import undated_because
from turnpoint.files.tables.file_layout import FileLayout
from turnpoint.files.tables.layout import Layout, find_layout
from turnpoint.files.tables.long_format import parse_long
from turnpoint.files.tables.messages import listed, place, shown
from turnpoint.files.tables.panel import ParsedTable
from turnpoint.files.tables.rows import Sheet, read_sheet
from turnpoint.files.tables.stack import Stack
from turnpoint.files.tables.values import read_columns


def parse_any(data: bytes, given: FileLayout | None = None) -> ParsedTable:
    """Parse a table however it was saved, or say why not."""
    given = given or FileLayout()
    sheet = read_sheet(data, given.sheet)
    if not (down := turned(sheet, given)):
        return _parse(sheet, given)
    try:
        panel = _parse(down, FileLayout())
    except InputError as error:
        # Lines for [file] would describe the turned table, which the user does not have.
        cause = re.sub(r"(?s),? or if [^;]*\[file\].*", "", str(error))
        raise type(error)(turned_back(cause)) from None
    panel.warnings, panel.across = [*map(turned_back, panel.warnings)], True
    return panel


def _parse(sheet: Sheet, given: FileLayout) -> ParsedTable:
    layout = find_layout(sheet, given)
    if stack := Stack.of(sheet, layout, given):
        raise InputError(
            f"this table holds vintages from {stack.labels[0]} to {stack.labels[-1]}, and one is "
            "needed here; 'turnpoint backtest' replays them all"
        )
    panel = parse_long(sheet, layout, given) or _parse_wide(sheet, layout)
    warnings = [*sheet.warnings, *layout.warnings]
    if sheet.guessed_encoding and (foreign := [name for name in panel.names if not name.isascii()]):
        warnings.append(
            f"the file is not UTF-8; names were read as Windows-1252: {listed(foreign)}"
        )
    panel.warnings[:0] = warnings
    return panel


def _parse_wide(sheet: Sheet, layout: Layout) -> ParsedTable:
    """Parse a table that has a row for each period and a column for each series."""
    header, body, dates, code_rows = layout.header, layout.body, layout.dates, layout.code_rows
    for row in code_rows[1:]:
        if row.cells[1:] != code_rows[0].cells[1:]:
            raise InputError(f"row {row.number}: a second, different row of codes")
    series, warnings = find_series(sheet.grid, layout)
    names = [header.cells[j] for j in series]
    periods, rows, why_undated = None, body, ""
    if dates:
        periods, order = dates.calendar(body, header, warnings)
        rows = body[order]
    else:
        warnings.append("there is no column of dates; the first row was taken as the oldest")
        why_undated = undated_because(sheet.grid, header, body)
    values, doubts = read_columns(sheet, header, rows, series)
    if not sheet.ends_cleanly and body[-1] == len(sheet.grid.lengths) - 1:
        _check_last_number(sheet, values[rows.argsort()[-13:], -1], series[-1], names[-1])
    codes = [read_code(code_rows[0], j, header.cells[j]) for j in series] if code_rows else None
    return ParsedTable(
        names, values, periods, codes, rows + 1, series, warnings + doubts, why_undated=why_undated
    )


def _check_last_number(sheet: Sheet, recent: Floats, column: int, name: str) -> None:
    """Refuse a last value far below those before it, since the file may be cut inside it."""
    last, sizes = sheet.grid.row(len(sheet.grid.lengths) - 1), np.abs(recent)
    if column == len(last.cells) - 1 and len(sizes) > 3:
        least = sizes[:-1].min()
        if sizes[:-1].max() / 3 < least and sizes[-1] < least / 5:
            raise InputError(
                f"{place(last.number, column, name)}: the file seems cut short inside "
                f"{shown(last.cells[-1])}; if that value is right, end the line"
            )
