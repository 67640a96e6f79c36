"""Any CSV dialect or workbook as rows of text cells."""

import csv
import io
import re
from dataclasses import dataclass

from turnpoint.errors import InputError
from turnpoint.sources.reader.decode import decode
from turnpoint.sources.reader.messages import prefixed
from turnpoint.sources.reader.workbook import check_cell_count, read_workbook

_DECLARED = re.compile(r'"?sep=([,;:|\t ])"?[,;\t]*\n', re.IGNORECASE)
_FIGURE = re.compile(r"[^\w;|\t]{0,3}\d[^;|\t]*")
# Full-width digits and marks become plain ones, and invisible characters go.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)} | dict.fromkeys(
    map(ord, "\u200b\u200e\u200f\u2060")
)


@dataclass(frozen=True)
class Sheet:
    """Cells, with blank rows kept so that ``rows[i]`` is row ``i + 1`` of the file."""

    rows: list[list[str]]
    delimiter: str  # empty for a workbook
    ends_cleanly: bool = True
    guessed_encoding: bool = False
    warnings: tuple[str, ...] = ()


def read_rows(data: bytes, name: str) -> list[list[str]]:
    """The trimmed cells of a CSV file or workbook. Blank rows are kept; lengths may differ."""
    with prefixed(name):
        return read_sheet(data).rows


def read_sheet(data: bytes) -> Sheet:
    """Split a file into cells. Its contents decide the format, since names are often wrong."""
    if data.startswith(b"PK\x03\x04"):
        rows, warnings = read_workbook(data)
        if rows and all(not any(row[1:]) for row in rows):
            # CSV opened in a spreadsheet that expects another separator lands in one column.
            sheet = _split("".join("".join(row) + "\n" for row in rows), guessed_encoding=False)
        else:
            width = max(map(len, rows), default=0)
            check_cell_count(len(rows) * width)
            rows = [_trimmed(row) + [""] * (width - len(row)) for row in rows]
            sheet = Sheet(rows, "", warnings=warnings)
    else:
        sheet = _split(*decode(data))
    if not any(map(any, sheet.rows)):
        raise InputError("the file is empty")
    return sheet


def _split(text: str, guessed_encoding: bool) -> Sheet:
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _find_delimiter(text)
    check_cell_count(text.count(delimiter) + text.count("\n") if delimiter != " " else 0)
    # Padding after a closing quote is harmless, but the strict parser would stop at it.
    tidy = re.sub(rf'(?<=[^"\s{re.escape(delimiter)}]") +(?={re.escape(delimiter)}|\n)', "", text)
    if delimiter == " ":
        tidy = "\n".join(line.strip() for line in text.split("\n"))
    rows: list[list[str]] = []
    try:
        for row in csv.reader(
            io.StringIO(tidy), delimiter=delimiter, skipinitialspace=True, strict=True
        ):
            rows.append(_trimmed(row))
    except csv.Error as error:
        raise InputError(
            f"row {len(rows) + 1}: a quotation mark is unmatched or the file is cut short ({error})"
        ) from None
    check_cell_count(len(rows) * max(map(len, rows), default=0))
    return Sheet(rows, delimiter, text.rstrip(" ").endswith("\n"), guessed_encoding)


def _find_delimiter(text: str) -> str:
    """The separator that yields the most figures; counting marks would fall for decimal commas."""
    lines = [line[:5000] for line in text.split("\n") if line.strip()]
    sample = lines[:: len(lines) // 40 + 1]

    def score(delimiter: str) -> tuple[int, int]:
        split = [next(csv.reader([line], delimiter=delimiter)) for line in sample]
        cells = [cell.strip() for row in split if len(row) > 1 for cell in row]
        return sum(_FIGURE.fullmatch(cell) is not None for cell in cells), len(cells)

    scores = {delimiter: score(delimiter) for delimiter in ",;\t|"}
    best = max(scores, key=scores.__getitem__)
    # Commas inside figures can outnumber the true separator, but then it is on nearly every line.
    for delimiter in "\t;|":
        if best == "," and 2 * scores[delimiter][0] > scores[best][0]:
            best = delimiter
    if scores[best][0] == 0 and score(" ")[0] > len(sample):
        return " "
    return best


def _trimmed(row: list[str]) -> list[str]:
    cells = [(cell if cell.isascii() else cell.translate(_PLAIN)).strip() for cell in row]
    if not any(mark in "".join(cells) for mark in "='"):
        return cells
    # ="..." and a leading apostrophe are how people stop a spreadsheet from converting a cell.
    return [
        cell[2:-1] if cell.startswith('="') and cell.endswith('"') else _unquoted(cell)
        for cell in cells
    ]


def _unquoted(cell: str) -> str:
    return cell[1:].removesuffix("'") if cell.startswith("'") else cell
