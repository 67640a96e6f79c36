"""Telling the rows of data under a header from codes, notes, totals and blank rows."""

import re
from collections import defaultdict

import numpy as np

from regimefactor.arrays import Bools, Ints
from turnpoint.errors import InputError
from turnpoint.files.tables import bounds
from turnpoint.files.tables.code_rows import ABOUT_SERIES, is_code
from turnpoint.files.tables.date_column import Dates
from turnpoint.files.tables.dates import readings
from turnpoint.files.tables.grid import Grid, Row
from turnpoint.files.tables.header import is_code_label, key, tidy
from turnpoint.files.tables.messages import place, shown
from turnpoint.files.tables.numbers import is_missing, parse_number
from turnpoint.files.tables.shapes import CellKind

_SUMMARIES = frozenset({"total", "totals", "grandtotal", "sum", "average", "mean"})
_WORDS = re.compile(r"[^\W\d]{2}\D*")
_NOTE_NUMBER = re.compile(r"\d\d?[.)]?")
_DATE_THEN_NUMBER = re.compile(r"([^\s,;|]{4,30})[\s,;|]+[-+]?[\d.,]+(?:[\s,;|]|$)")


def sort_rows(
    grid: Grid, header: Row, rows: Ints, dates: Dates | None, warnings: list[str]
) -> tuple[list[Row], Ints]:
    """The rows of codes, and the indices of the rows of data."""
    label_column = dates.column.columns[0] if dates else 0
    named = [j for j, name in enumerate(header.cells) if name and j != label_column]
    is_data = dates.held_by(rows) if dates else _plainly_data(grid, rows, named)
    first_data = int(is_data.argmax()) if is_data.any() else len(rows)
    code_rows: list[Row] = []
    left_out: dict[str, list[int]] = defaultdict(list)
    looked_at = size = 0
    for position in np.flatnonzero(~is_data):
        row = grid.row(int(rows[position]))
        looked_at, size = looked_at + 1, size + len(header.cells)
        bounds.check_count(looked_at, bounds.MAX_REMARKS, "rows that are not data")
        bounds.check_count(size, bounds.MAX_REMARK_CELLS, "cells in rows that are not data")
        label = row.cell(label_column)
        labels = {label, row.cells[0]}
        # Column 1 may hold a row number, which does not make a row data.
        held = [j for j in named if not is_missing(row.cell(j)) and (j or not dates)]
        values = [row.cell(j) for j in held]
        numbers = any(grid.kinds[row.number - 1, j] >= CellKind.WHOLE for j in held)
        # Parsing the dates before saving turns the label "Transform:" into a missing date.
        unlabelled = bool(dates and is_missing(label) and values) and not code_rows
        if any(map(is_code_label, labels)) or (
            unlabelled and (position < first_data or len(values) > 5) and all(map(is_code, values))
        ):
            code_rows.append(row)
        elif ABOUT_SERIES & {*map(key, labels)}:
            continue
        elif named and all(tidy(row.cell(j)) == header.cells[j] for j in named):
            continue  # the header again, where files were joined or a page began
        elif numbers and _SUMMARIES & {*map(key, labels)}:
            left_out["is a summary and was left out"].append(row.number)
        elif dates is None:
            # With no dates to show the gap, text between the rows must be refused.
            inside = first_data < position < len(rows) - 1
            if numbers or parse_number(label) or (not values and is_missing(label)) or inside:
                is_data[position], first_data = True, min(first_data, int(position))
            elif _DATE_THEN_NUMBER.match(label) and label[0] in "-0123456789":
                left_out["is not split like the rest, and was left out"].append(row.number)
        elif numbers and position < first_data < len(rows) and _WORDS.fullmatch(label):
            left_out["stands above the first date, and was left out"].append(row.number)
        elif not numbers and values and _NOTE_NUMBER.fullmatch(label):
            continue  # a numbered footnote
        elif numbers or (label[:1].isdigit() and len(label) < 11 and " " not in label):
            cause = "the date is missing" if is_missing(label) else f"{shown(label)} is not a date"
            where = place(row.number, label_column, header.cells[label_column])
            raise InputError(f"{where}: {cause}")
        elif (start := _DATE_THEN_NUMBER.match(row.cells[0])) and readings(start[1]):
            raise InputError(
                f"{place(row.number, 0)}: {shown(row.cells[0])} is a date and values in one "
                "cell; separate them as in the other rows"
            )
        elif 2 * len(values) > len(named):
            left_out["holds text and no date, and was left out"].append(row.number)
    for what, (first, *more) in left_out.items():
        others = f" (and {len(more)} more like it, the last row {more[-1]})" if more else ""
        warnings.append(f"row {first} {what}{others}")
    return code_rows, rows[is_data]


def _plainly_data(grid: Grid, rows: Ints, named: list[int]) -> Bools:
    """Find the rows of an undated table that hold numbers or gaps, and are not codes or totals."""
    kinds = grid.kinds[rows]
    columns = [j for j in [0, *named] if j < kinds.shape[1]]
    plain = np.asarray((kinds[:, columns] >= CellKind.WHOLE).any(axis=1))
    plain |= (kinds <= CellKind.MISSING).all(axis=1)
    worded = np.flatnonzero(kinds[:, 0] == CellKind.WORD)
    labels, which = grid.distinct(rows[worded], 0, bounds.MAX_SHAPES, "different texts")
    special = [is_code_label(label) or key(label) in ABOUT_SERIES | _SUMMARIES for label in labels]
    plain[worded[np.array(special, bool)[which]]] = False
    return plain


def with_empty_periods(grid: Grid, header: Row, body: Ints, warnings: list[str]) -> Ints:
    """Count a row of empty cells as a period, since dropping it would shift an undated table."""
    between = np.arange(header.number, body[-1])
    blank = between[~grid.kinds[between].any(axis=1)]
    # An empty line has no cells at all, unless the table has just one column.
    has_cells = (grid.lengths[blank] > 1) | (grid.kinds.shape[1] == 1)
    is_spacing = len(blank) >= len(body) - 1 and (np.diff(body) > 1).all()
    periods = blank[has_cells & (not is_spacing)]
    skipped = np.setdiff1d(blank[blank > body[0]], periods)
    if len(periods):
        warnings.append(
            f"empty rows were read as periods without values ({len(periods)}, first row "
            f"{periods[0] + 1}); delete them if they are not periods"
        )
    if len(skipped):
        warnings.append(
            f"blank lines were not counted as periods ({len(skipped)}, first row "
            f"{skipped[0] + 1}); write NA in the cells of a period without values"
        )
    return np.sort(np.concatenate([body, periods]))
