"""Tables with one value a row, beside its date and the name of its series."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from regimefactor.arrays import Ints
from turnpoint.errors import InputError
from turnpoint.files.catalog import identity
from turnpoint.files.tables.bounds import MAX_COLUMNS, check_cell_count, check_count
from turnpoint.files.tables.code_rows import read_code
from turnpoint.files.tables.file_layout import FileLayout, column_headed, file_lines
from turnpoint.files.tables.grid import Grid
from turnpoint.files.tables.header import (
    COUNTER_NAMES,
    DATE_NAMES,
    JOINT,
    is_code_label,
    is_spelt_date,
    key,
    tidy,
)
from turnpoint.files.tables.layout import Layout
from turnpoint.files.tables.messages import listed, place, shown
from turnpoint.files.tables.numbers import is_missing
from turnpoint.files.tables.panel import ParsedTable
from turnpoint.files.tables.rows import Sheet
from turnpoint.files.tables.shapes import CellKind
from turnpoint.files.tables.values import read_values

# Where several columns could name the series, the earlier of these is taken.
_SERIES_NAMES = ("seriesid", "series", "variable", "symbol", "ticker", "mnemonic", "id", "name")
_VALUE_NAMES = frozenset({"value", "values", "obsvalue", "val", "wert", "valeur", "valor"})
_WIDEST = 50


class Long(NamedTuple):
    """The series of a table in long format, and which of them each row of its body belongs to."""

    names: list[str]
    series: Ints
    value_column: int
    codes: list[int | None] | None
    unused: list[str]


def find_long(
    grid: Grid, layout: Layout, given: FileLayout, moments: Ints, skipped: Collection[int] = ()
) -> Long | None:
    """Find the series, each with at most one row for a moment. Return None for a wide table."""
    header, body = layout.header, layout.body
    is_repeated = len(np.unique(moments)) <= 0.9 * len(body) and len(header.cells) <= _WIDEST
    # Among vintages, a series may have its months of publication to itself.
    is_headed = skipped and {*_SERIES_NAMES} & {*map(key, header.cells)}
    if not layout.dates or not (is_repeated or is_headed or given.names or given.value):
        return None
    skipped = {*skipped, *layout.dates.column.columns}
    candidates, value_column = _find_columns(grid, layout, given, skipped)
    if value_column is None:
        return None
    columns = candidates if given.names else _naming(grid, body, candidates, moments)
    names, series = [header.cells[value_column]], np.zeros(len(body), np.int64)
    if columns:
        names, series = _series(grid, layout, columns)
    if (len(names) < 2 or 2 * len(names) > len(body)) and not (given.names or given.value):
        return None
    used = {*skipped, *columns, value_column}
    coded = [j for j, name in enumerate(header.cells) if is_code_label(name) and j not in used][:1]
    if coded:
        codes = _codes_in_column(grid, layout, names, series, coded[0])
    else:
        codes = _codes_in_rows(layout, names, columns, value_column)
    unused = [name for j, name in enumerate(header.cells) if name and j not in {*used, *coded}]
    return Long(names, series, value_column, codes, unused)


def parse_long(sheet: Sheet, layout: Layout, given: FileLayout) -> ParsedTable | None:
    """The panel with a column for each series, or None if the table is not in long format."""
    grid, header, dates, body = sheet.grid, layout.header, layout.dates, layout.body
    if dates is None or not (found := find_long(grid, layout, given, dates.which[body])):
        return None
    names, series, value_column, codes, unused = found
    _, firsts, period = np.unique(dates.which[body], return_index=True, return_inverse=True)
    check_cell_count(len(firsts) * len(names))
    warnings: list[str] = []
    periods, order = dates.calendar(body[firsts], header, warnings)
    period = order.argsort()[period]
    rows = np.zeros((len(firsts), len(names)), np.int32)
    rows[period, series] = body + 1
    for at in np.flatnonzero(rows[period, series] != body + 1)[:1]:
        raise InputError(
            f"row {rows[period[at], series[at]]}: {shown(names[series[at]])} has a second value "
            f"for {periods[period[at]]} (the other is in row {body[at] + 1}); "
            "keep one, or if other columns tell the series apart, "
            + file_lines(names=[*given.names, *unused] or ["series", "unit"])
        )
    ids = np.zeros(rows.shape, np.int32)
    ids[period, series] = grid.ids(body, [value_column])[:, 0]
    values, doubts = read_values(sheet, ids, lambda i, j: place(rows[i, j], value_column, names[j]))
    warnings += doubts
    if unused:
        warnings.append(f"beside date, series and value, columns were left out: {listed(unused)}")
    places = [value_column] * len(names)
    return ParsedTable(
        names, values, periods, codes, body[firsts[order]] + 1, places, warnings, rows
    )


def _find_columns(
    grid: Grid, layout: Layout, given: FileLayout, skipped: Collection[int]
) -> tuple[list[int], int | None]:
    """The columns that could name the series, the likeliest first, and the column of values."""
    header, kinds = layout.header, grid.kinds[layout.body]
    keys = {
        j: key(name)
        for j, name in enumerate(header.cells[: kinds.shape[1]])
        if j not in skipped and key(name) not in DATE_NAMES
    }
    numbers, filled = (kinds >= CellKind.WHOLE).sum(axis=0), (kinds >= CellKind.WORD).sum(axis=0)
    textual = [j for j in keys if 2 * (filled[j] - numbers[j]) > len(kinds)]
    numeric = [j for j in keys if 2 * numbers[j] > filled[j] and not is_code_label(keys[j])]
    headed = [j for name in _SERIES_NAMES for j in keys if keys[j] == name]
    ends = [*layout.body[np.linspace(0, len(kinds) - 1, 200).astype(int)], *layout.body[:200]]

    def varies(column: int) -> bool:
        """A column names nothing if it is the same throughout, or holds dates."""
        texts = {*grid.texts(grid.ids(ends, [column]))}
        return len(texts) > 1 and not all(map(is_spelt_date, texts))

    likely = dict.fromkeys([*sorted(headed, key=lambda j: j not in textual), *textual])
    naming = [column_headed(header, name) for name in given.names] or [*filter(varies, likely)]
    if given.value:
        return naming, column_headed(header, given.value)
    if not naming:
        return [], None
    numeric = [j for j in numeric if j not in (naming if given.names else naming[:1])]
    values = [j for j in numeric if keys[j] in _VALUE_NAMES]
    values = values or [j for j in numeric if keys[j] not in COUNTER_NAMES] or numeric
    if len(values) > 1 and (given.names or naming[0] in textual):
        raise InputError(
            f"row {header.number}: the dates repeat for each {shown(header.cells[naming[0]])}, "
            f"and several columns hold numbers ({listed([header.cells[j] for j in values])}); "
            "give each series a column of its own, or if one column holds the values, "
            + file_lines(value=header.cells[values[0]])
        )
    return naming, values[0] if len(values) == 1 else None


def _naming(grid: Grid, body: Ints, candidates: list[int], moments: Ints) -> list[int]:
    """Choose the columns that name a series: the first, and any that separates rows of one date."""
    columns: list[int] = []
    groups = np.unique(moments, return_inverse=True)[1]
    for j in candidates:
        if columns and groups.max() + 1 == len(body):
            break
        if columns and not grid.kinds[body, j].all():
            continue  # a flag or a note, which only some rows have
        texts, which = grid.distinct(body, j, MAX_COLUMNS, "series")
        finer = np.unique(groups * len(texts) + which, return_inverse=True)[1]
        if not columns or finer.max() > groups.max():
            columns, groups = [*columns, j], finer
    return columns


def _name(cells: list[str]) -> str:
    return JOINT.join(tidy(cell[:200]) for cell in cells if cell)


def _series(grid: Grid, layout: Layout, columns: list[int]) -> tuple[list[str], Ints]:
    """The series in order of appearance, and which of them each row belongs to."""
    which = np.zeros(len(layout.body), np.int64)
    for column in columns:
        texts, part = grid.distinct(layout.body, column, MAX_COLUMNS, "series")
        which = pd.factorize(which * len(texts) + part)[0]
    firsts = layout.body[np.unique(which, return_index=True)[1]]
    check_count(len(firsts), MAX_COLUMNS, "series")
    names = [_name(grid.texts(cells)) for cells in grid.ids(firsts, columns)]
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        first = seen.setdefault(identity(name), index)
        if first != index or is_missing(name):
            where = place(firsts[index] + 1, columns[0])
            twice = f"{shown(name)} is elsewhere spelt {shown(names[first])}"
            raise InputError(f"{where}: {twice if first != index else 'the series has no name'}")
    return names, which


def _codes_in_rows(
    layout: Layout, names: list[str], columns: list[int], value_column: int
) -> list[int | None] | None:
    """Read the codes of a reshaped FRED-MD table, which has a row "Transform:" for each series."""
    codes: dict[str, int | None] = {}
    for row in layout.code_rows:
        name = _name([row.cell(j) for j in columns]) if columns else names[0]
        code = read_code(row, value_column, name)
        if codes.setdefault(name, code) != code:
            raise InputError(f"row {row.number}: a second, different code for {shown(name)}")
    return [codes.get(name) for name in names] if codes else None


def _codes_in_column(
    grid: Grid, layout: Layout, names: list[str], series: Ints, column: int
) -> list[int | None] | None:
    if 2 * np.isin(grid.kinds[layout.body, column], (CellKind.WORD, CellKind.TEXT)).sum() > len(
        series
    ):
        return None  # a code for the series' name, not for its transformation
    _, which = grid.distinct(layout.body, column, MAX_COLUMNS, "different codes")
    _, firsts = np.unique(series, return_index=True)
    for at in np.flatnonzero(which != which[firsts][series])[:1]:
        raise InputError(
            f"row {layout.body[at] + 1}: a second, different code for {shown(names[series[at]])}"
        )
    rows = map(grid.row, layout.body[firsts].tolist())
    return [read_code(row, column, name) for row, name in zip(rows, names, strict=True)]
