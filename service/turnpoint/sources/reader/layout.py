"""Sorting a sheet's rows into header, codes, data and remarks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from turnpoint.errors import InputError
from turnpoint.sources.reader.columns import DateColumn, find_dates
from turnpoint.sources.reader.dates import readings
from turnpoint.sources.reader.header import Row, find_header, is_code_label, key, tidy
from turnpoint.sources.reader.messages import place, shown
from turnpoint.sources.reader.numbers import is_missing, parse_number
from turnpoint.sources.reader.rows import Sheet

_CODES = {
    spelling.format(code): code for code in range(1, 8) for spelling in ("{}", "{}.0", "{},0")
}

_ABOUT_SERIES = frozenset({"factors", "group", "groups"})  # FRED-QD has a row of "factors"
_SUMMARIES = frozenset({"total", "totals", "grandtotal", "sum", "average", "mean"})


@dataclass(frozen=True)
class Layout:
    """``header`` is as wide as the widest row; ``body`` has one row for each period."""

    header: Row
    code_row: Row | None
    dates: DateColumn | None
    body: list[Row]
    warnings: list[str]


def find_layout(sheet: Sheet) -> Layout:
    """Find the table. A row with numbers in it is never dropped without a word."""
    rows = [Row(number, cells) for number, cells in enumerate(sheet.rows, 1) if any(cells)]
    warnings: list[str] = []
    position = find_header(rows)
    if position is None:
        header, below = _invent_header(rows), rows
        warnings.append("there is no header row; the columns were named x1, x2 and so on")
        codes_above = []
    else:
        header, below = rows[position], rows[position + 1 :]
        codes_above = [row for row in rows[:position][-1:] if is_code_label(row.cells[0])]
    if sum(bool(readings(c)) and not parse_number(c) for c in header.cells) > max(
        len(header.cells) / 2, 2
    ):
        raise InputError(
            f"row {header.number}: the dates run across; transpose the table so that each "
            "series is a column"
        )
    below = _first_table(header, below, warnings)
    if not below:
        raise InputError(f"row {header.number}: there are no rows of data under the header")
    if _lacks_corner(header, below):
        header = Row(header.number, ["", *header.cells])
    written = len(header.cells)
    width = max(len(row.cells) for row in [header, *below])
    header = Row(header.number, [tidy(header.cell(j)) for j in range(width)])
    dates = find_dates(header, below)
    code_rows, body = _sort_rows(header, codes_above + below, dates, warnings)
    if dates is None and not code_rows and _starts_with_codes(body):
        warnings.append(f"row {body[0].number} was read as transformation codes")
        code_rows, body = body[:1], body[1:]
    if len(code_rows) > 1 and any(row.cells[1:] != code_rows[0].cells[1:] for row in code_rows):
        raise InputError(f"row {code_rows[1].number}: a second, different row of codes")
    if not body:
        raise InputError(f"row {header.number}: there are no rows of data under the header")
    _check_lengths(sheet, header, written, body, warnings)
    return Layout(header, code_rows[0] if code_rows else None, dates, body, warnings)


def _invent_header(rows: Sequence[Row]) -> Row:
    """Names for a bare matrix. A dated table is more likely to have lost its header."""
    first = rows[0]
    header = Row(first.number, [f"x{j + 1}" for j in range(len(first.cells))])
    if not all(is_missing(c) or parse_number(c) for c in first.cells) or find_dates(header, rows):
        raise InputError(f"row {first.number}: there is no header row that names the series")
    return header


def _first_table(header: Row, rows: list[Row], warnings: list[str]) -> list[Row]:
    """Stop where a title and the same names start another table, as in Ken French's files."""
    seen: set[str] = set()
    for position, row in enumerate(rows[:-1]):
        if position > 1 and row.cells == header.cells:
            title, following = rows[position - 1].cells, rows[position + 1].cells[0]
            starts_over = following in seen or len(following) + 2 == len(rows[0].cells[0])
            if starts_over and not any(title[1:]) and not readings(title[0]):
                warnings.append(
                    f"another table starts at row {rows[position - 1].number}; "
                    "only the first was read"
                )
                return rows[: position - 1]
        seen.add(row.cells[0])
    return rows


def _lacks_corner(header: Row, rows: Sequence[Row]) -> bool:
    """R's ``write.table`` numbers the rows but writes no header cell above the numbers."""
    return all(
        len(row.cells) == len(header.cells) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(rows, 1)
    )


def _starts_with_codes(body: Sequence[Row]) -> bool:
    """Deleting the dates takes the label "Transform:" with them, and leaves the codes."""
    fits = [all(cell in _CODES for cell in row.cells) for row in body]
    return len(body) > 10 and len(body[0].cells) > 2 and fits[0] and not any(fits[1:])


def _sort_rows(
    header: Row, rows: Sequence[Row], dates: DateColumn | None, warnings: list[str]
) -> tuple[list[Row], list[Row]]:
    code_rows: list[Row] = []
    body: list[Row] = []
    label_column = dates.columns[0] if dates else 0
    named = [j for j, name in enumerate(header.cells) if name and j != label_column]
    for row in rows:
        if dates and dates.holds_date(row):
            body.append(row)
            continue
        label = row.cell(label_column)
        labels = {label, row.cells[0]}
        # Column 1 may hold a row number, which does not make a row data.
        values = [row.cell(j) for j in named if not is_missing(row.cell(j)) and (j or not dates)]
        numbers = [cell for cell in values if parse_number(cell)]
        # Parsing the dates before saving turns the label "Transform:" into a missing date.
        unlabelled = bool(dates and is_missing(label) and values) and not code_rows
        if any(map(is_code_label, labels)) or (
            unlabelled and (not body or len(values) > 5) and all(cell in _CODES for cell in values)
        ):
            code_rows.append(row)
        elif _ABOUT_SERIES & {*map(key, labels)}:
            continue
        elif all(tidy(row.cell(j)) == header.cells[j] for j in named) and named:
            continue  # the header again, where files were joined or a page began
        elif numbers and _SUMMARIES & {*map(key, labels)}:
            warnings.append(f"row {row.number} is a summary and was left out")
        elif dates is None:
            if numbers or parse_number(label) or (not values and is_missing(label)):
                body.append(row)
            elif body and row is not rows[-1]:
                body.append(row)  # with no dates to show the gap, text must be refused
        elif numbers or (label[:1].isdigit() and len(label) < 11 and " " not in label):
            cause = "the date is missing" if is_missing(label) else f"{shown(label)} is not a date"
            where = place(row.number, label_column, header.cells[label_column])
            raise InputError(f"{where}: {cause}")
        elif 2 * len(values) > len(named):
            warnings.append(f"row {row.number} holds text and no date, and was left out")
    return code_rows, body


def _check_lengths(
    sheet: Sheet, header: Row, written: int, body: Sequence[Row], warnings: list[str]
) -> None:
    """A cell lost or gained moves the rest of its row under the wrong names."""
    lengths = Counter(len(row.cells) for row in body)
    usual = lengths.most_common(1)[0][0]
    needed = max((j + 1 for j, name in enumerate(header.cells) if name), default=0)
    for row in body:
        if len(row.cells) <= max(usual, written):
            continue
        extra = [cell for cell in row.cells[written:] if cell]
        # A stray separator at the end is harmless unless it could be a blank pushed out.
        pushed = not extra and not all(other.cell(needed - 1) for other in (*body[:2], *body[-2:]))
        if any(map(parse_number, extra)) or (pushed and lengths[len(row.cells)] < 3):
            raise InputError(
                f"{place(row.number, written)}: the row has {len(row.cells)} cells and the header "
                f"{written}; a number may hold the separator {shown(sheet.delimiter)}"
            )
    short = [row for row in body if len(row.cells) < needed]
    if not short:
        return
    # Some programs drop empty cells at the end of a row. That shows in several rows, and only
    # before the last series starts or after it ends.
    full = [row.number for row in body if not is_missing(row.cell(needed - 1))]
    inside = [row for row in short if full and full[0] < row.number < full[-1]]
    cut = [row for row in short if row.number == len(sheet.rows) and not sheet.ends_cleanly]
    for row in cut or inside or (short if len(short) == 1 or sheet.delimiter == " " else []):
        cause = "the file is cut short" if row is body[-1] else "a cell was lost"
        length = len(row.cells)
        raise InputError(
            f"{place(row.number, length, header.cells[length])}: the row has {length} cells and "
            f"the header {needed}; {cause}, or empty cells need their separators"
        )
    warnings.append(
        f"{len(short)} rows are shorter than the header, first row {short[0].number}; "
        "their last cells were taken as missing"
    )
