"""Tables with one value a row, beside its date and the name of its series."""

import numpy as np

from regimefactor.arrays import Ints
from turnpoint.errors import InputError
from turnpoint.files.catalog import identity
from turnpoint.files.tables.bounds import MAX_COLUMNS, check_cell_count
from turnpoint.files.tables.code_rows import read_code
from turnpoint.files.tables.date_column import Dates
from turnpoint.files.tables.grid import Grid
from turnpoint.files.tables.header import COUNTER_NAMES, DATE_NAMES, is_code_label, key, tidy
from turnpoint.files.tables.layout import Layout
from turnpoint.files.tables.messages import listed, place, shown
from turnpoint.files.tables.numbers import is_missing
from turnpoint.files.tables.panel import Panel
from turnpoint.files.tables.rows import Sheet
from turnpoint.files.tables.shapes import Kind
from turnpoint.files.tables.values import read_values

# Where several columns could name the series, the earlier of these is taken.
_SERIES_NAMES = ("seriesid", "series", "variable", "symbol", "ticker", "mnemonic", "id", "name")
_VALUE_NAMES = frozenset({"value", "values", "obsvalue", "val", "wert", "valeur", "valor"})
_WIDEST = 50


def parse_long(sheet: Sheet, layout: Layout) -> Panel | None:
    """The panel with a column for each series, or None if the table is not in long format."""
    grid, header, dates, body = sheet.grid, layout.header, layout.dates, layout.body
    if dates is None or len(header.cells) > _WIDEST:
        return None
    _, firsts, period = np.unique(dates.which[body], return_index=True, return_inverse=True)
    if len(firsts) > 0.9 * len(body) or not (columns := _find_columns(grid, layout, dates)):
        return None
    name_column, value_column = columns
    names, series = _series(grid, layout, name_column)
    if len(names) < 2 or 2 * len(names) > len(body):
        return None
    check_cell_count(len(firsts) * len(names))
    dated, first_date = body[firsts], dates.column.columns[0]
    calendar = dates.calendar(
        dated, lambda i: place(dated[i] + 1, first_date, header.cells[first_date])
    )
    order = calendar.periods.argsort()
    period = order.argsort()[period]
    rows = np.zeros((len(firsts), len(names)), np.int32)
    rows[period, series] = body + 1
    for at in np.flatnonzero(rows[period, series] != body + 1)[:1]:
        raise InputError(
            f"row {rows[period[at], series[at]]}: {shown(names[series[at]])} has a second value "
            f"for {calendar.periods[order][period[at]]} (the other is in row {body[at] + 1}); "
            "keep one, or give each series a column of its own"
        )
    ids = np.zeros(rows.shape, np.int32)
    ids[period, series] = grid.ids(body, [value_column])[:, 0]
    values, doubts = read_values(
        sheet,
        (len(firsts), len(names)),
        lambda block: ids[:, block],
        lambda i, j: place(rows[i, j], value_column, names[j]),
    )
    code_column = next(
        (j for j, name in enumerate(header.cells) if is_code_label(name) and j not in columns), None
    )
    used = {*dates.column.columns, *columns, code_column}
    warnings = [*calendar.warnings, *doubts]
    if unused := [name for j, name in enumerate(header.cells) if name and j not in used]:
        warnings.append(f"beside date, series and value, columns were left out: {listed(unused)}")
    if code_column is None:
        codes = _codes_in_rows(layout, names, name_column, value_column)
    else:
        codes = _codes_in_column(grid, layout, names, series, code_column)
    periods, places = calendar.periods[order], [value_column] * len(names)
    return Panel(names, values, periods, codes, dated[order] + 1, places, warnings, rows)


def _find_columns(grid: Grid, layout: Layout, dates: Dates) -> tuple[int, int] | None:
    """The columns of names and of values."""
    kinds = grid.kinds[layout.body]
    keys = {
        j: key(name)
        for j, name in enumerate(layout.header.cells[: kinds.shape[1]])
        if j not in dates.column.columns and key(name) not in DATE_NAMES
    }
    numbers, filled = (kinds >= Kind.WHOLE).sum(axis=0), (kinds >= Kind.WORD).sum(axis=0)
    textual = [j for j in keys if 2 * (filled[j] - numbers[j]) > len(kinds)]
    numeric = [j for j in keys if 2 * numbers[j] > filled[j] and not is_code_label(keys[j])]
    headed = [j for name in _SERIES_NAMES for j in keys if keys[j] == name]
    # A column that is the same throughout, such as the country or the unit, names nothing.
    ends = layout.body[np.linspace(0, len(kinds) - 1, 200).astype(int)], layout.body[:200]
    varied = [
        j
        for j in [*sorted(headed, key=lambda j: j not in textual), *textual]
        if len({*grid.texts(grid.ids(np.concatenate(ends), [j]))}) > 1
    ]
    if not varied:
        return None
    numeric = [j for j in numeric if j != varied[0] and keys[j] not in COUNTER_NAMES]
    values = [j for j in numeric if keys[j] in _VALUE_NAMES] or numeric
    if len(values) > 1 and varied[0] in textual:
        raise InputError(
            f"row {layout.header.number}: the dates repeat for each "
            f"{shown(layout.header.cells[varied[0]])}, and several columns hold numbers; give "
            "each series a column of its own, or name the one column to read 'value'"
        )
    return (varied[0], values[0]) if len(values) == 1 else None


def _series(grid: Grid, layout: Layout, column: int) -> tuple[list[str], Ints]:
    """The series in order of appearance, and which of them each row belongs to."""
    texts, which = grid.distinct(layout.body, column, MAX_COLUMNS, "series")
    names = [tidy(text[:200]) for text in texts]
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        first = seen.setdefault(identity(name), index)
        if first != index or is_missing(name):
            where = place(layout.body[(which == index).argmax()] + 1, column)
            twice = f"{shown(texts[index])} is elsewhere spelt {shown(texts[first])}"
            raise InputError(f"{where}: {twice if first != index else 'the series has no name'}")
    return names, which


def _codes_in_rows(
    layout: Layout, names: list[str], name_column: int, value_column: int
) -> list[int | None] | None:
    """Melting a FRED-MD table leaves one row "Transform:" for each series."""
    codes: dict[str, int | None] = {}
    for row in layout.code_rows:
        name = tidy(row.cell(name_column))
        code = read_code(row, value_column, name)
        if codes.setdefault(name, code) != code:
            raise InputError(f"row {row.number}: a second, different code for {shown(name)}")
    return [codes.get(name) for name in names] if codes else None


def _codes_in_column(
    grid: Grid, layout: Layout, names: list[str], series: Ints, column: int
) -> list[int | None] | None:
    if 2 * np.isin(grid.kinds[layout.body, column], (Kind.WORD, Kind.TEXT)).sum() > len(series):
        return None  # a code for the series' name, not for its transformation
    _, which = grid.distinct(layout.body, column, MAX_COLUMNS, "different codes")
    _, firsts = np.unique(series, return_index=True)
    for at in np.flatnonzero(which != which[firsts][series])[:1]:
        raise InputError(
            f"row {layout.body[at] + 1}: a second, different code for {shown(names[series[at]])}"
        )
    rows = map(grid.row, layout.body[firsts].tolist())
    return [read_code(row, column, name) for row, name in zip(rows, names, strict=True)]
