"""The way in for any file: cells, then layout, dates, codes and numbers."""

import numpy as np

from turnpoint.errors import InputError
from turnpoint.sources.reader.columns import find_series
from turnpoint.sources.reader.header import Row
from turnpoint.sources.reader.layout import find_layout
from turnpoint.sources.reader.messages import listed, place, shown
from turnpoint.sources.reader.numbers import is_missing, parse_number, read_numbers
from turnpoint.sources.reader.panel import Panel
from turnpoint.sources.reader.periods import read_periods
from turnpoint.sources.reader.rows import read_sheet


def parse_any(data: bytes) -> Panel:
    """Parse a table however it was saved, or say why not."""
    sheet = read_sheet(data)
    layout = find_layout(sheet)
    header, body, dates = layout.header, layout.body, layout.dates
    series, warnings = find_series(header, body, dates, layout.code_row)
    warnings = [*sheet.warnings, *layout.warnings, *warnings]
    names = [header.cells[j] for j in series]
    if sheet.guessed_encoding and (foreign := [name for name in names if not name.isascii()]):
        warnings.append(
            f"the file is not UTF-8; names were read as Windows-1252: {listed(foreign)}"
        )

    def where(i: int, column: int) -> str:
        return place(body[i].number, column, header.cells[column])

    periods, order = None, np.arange(len(body))
    if dates:
        calendar = read_periods([*map(dates.text, body)], lambda i: where(i, dates.columns[0]))
        order = calendar.periods.argsort()
        periods = calendar.periods[order]
        warnings += calendar.warnings
    else:
        warnings.append("there is no column of dates; the first row was taken as the oldest")
    values, doubts = read_numbers(
        [[row.cell(j) for row in body] for j in series],
        sheet.delimiter,
        lambda i, j: where(i, series[j]),
    )
    warnings += doubts
    last = body[-1]
    if not sheet.ends_cleanly and last.number == len(sheet.rows):
        # A file cut inside its very last number still has all its cells.
        recent = np.abs(values[-13:, -1])
        if series[-1] == len(last.cells) - 1 and len(recent) > 3:
            steady = recent[:-1].max() < 3 * recent[:-1].min()
            if steady and 5 * recent[-1] < recent[:-1].min():
                raise InputError(
                    f"{where(-1, series[-1])}: the file seems cut short inside "
                    f"{shown(last.cells[-1])}; if that value is right, end the line"
                )
    code_row = layout.code_row
    codes = [_code(code_row, j, header.cells[j]) for j in series] if code_row else None
    rows = np.array([row.number for row in body])
    return Panel(names, values[order], periods, codes, rows[order], series, warnings)


def _code(row: Row, column: int, name: str) -> int | None:
    cell = row.cell(column)
    where = place(row.number, column, name)
    if column >= len(row.cells):
        raise InputError(f"{where}: the row of codes is shorter than the header; one was lost")
    if is_missing(cell):
        return None
    # A column's number format shows a code as 5.000 or 5,00.
    number = parse_number(cell)
    for code in range(1, 8):
        if number and code in (number.point, number.comma):
            return code
    raise InputError(f"{where}: {shown(cell)} is not a transformation code (1 to 7)")
