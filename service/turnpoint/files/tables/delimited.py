"""Text with any separator as rows of cells, a piece at a time."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain

from turnpoint.errors import InputError
from turnpoint.files.tables.bounds import MAX_ROW_BYTES, MAX_ROWS, check_count
from turnpoint.files.tables.dates import readings
from turnpoint.files.tables.grid import Batch

_DECLARED = re.compile(rb'"?sep=([,;:|\t ])"?[,;\t]*\n', re.IGNORECASE)
_FIGURE = re.compile(r"[^\w;|\t]{0,3}\d[^;|\t]*")
_LINE = re.compile(rb"\S[^\n]{0,4999}")
_PIECE = 65_536


def split(text: bytes) -> tuple[str, Iterator[Batch]]:
    """The separator of text in UTF-8, and its rows."""
    check_count(text.count(b"\n"), MAX_ROWS, "rows")
    if declared := _DECLARED.match(text):
        return declared[1].decode(), _batches(text, declared[1].decode(), declared.end() - 1)
    delimiter = _find_delimiter(text)
    return delimiter, _batches(text, delimiter, 0)


def _batches(text: bytes, delimiter: str, start: int) -> Iterator[Batch]:
    # Padding after a closing quote is harmless, but the strict parser would stop at it.
    padding = re.compile(rf'"(?<=[^"\s{re.escape(delimiter)}]") +(?={re.escape(delimiter)}|\n)')
    # So are the footnote marks after a quoted title, which are moved inside its quotes.
    marks = re.compile(rf'^("[^"\n]+)"( [^"\n{re.escape(delimiter)}]*)$', re.MULTILINE)
    taken = handed_on = start

    def pieces() -> Iterator[Iterator[str]]:
        nonlocal taken
        while taken < len(text):
            end = text.find(b"\n", taken + _PIECE) + 1 or len(text)
            check_count(end - handed_on - 2 * _PIECE, MAX_ROW_BYTES, "bytes in one row")
            piece, taken = text[taken:end].decode(), end
            if delimiter == " ":
                yield io.StringIO("\n".join(map(str.strip, piece.split("\n"))))
            elif '" ' in piece:
                yield io.StringIO(marks.sub(r'\1\2"', padding.sub('"', piece)))
            else:
                yield io.StringIO(piece)

    lines = chain.from_iterable(pieces())
    cells: list[str] = []
    lengths: list[int] = []
    done = 0
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            cells += row
            lengths.append(len(row))
            if taken > handed_on:
                yield Batch(cells, lengths)
                done, cells, lengths, handed_on = done + len(lengths), [], [], taken
    except csv.Error as error:
        raise InputError(
            f"row {done + len(lengths) + 1}: a quotation mark is unmatched or the file is cut "
            f"short, or a cell is too long ({error})"
        ) from None
    yield Batch(cells, lengths)


def _find_delimiter(text: bytes) -> str:
    """Choose the separator that gives the most figures, since commas may be decimal marks."""
    sample = _some_lines(text)

    def score(delimiter: str) -> tuple[int, int]:
        split = [next(csv.reader([line], delimiter=delimiter)) for line in sample]
        cells = [cell.strip() for row in split if len(row) > 1 for cell in row[:200]]
        return sum(bool(_FIGURE.fullmatch(cell) or readings(cell)) for cell in cells), len(cells)

    scores = {delimiter: score(delimiter) for delimiter in ",;\t|"}
    best = max(scores, key=scores.__getitem__)
    # Commas inside figures can outnumber the true separator, but then it is on nearly every line.
    for delimiter in "\t;|":
        if best == "," and 2 * scores[delimiter][0] > scores[best][0]:
            best = delimiter
    if scores[best][0] == 0 and scores[best][1] <= len(sample) < score(" ")[0]:
        return " "
    return best


def _some_lines(text: bytes) -> list[str]:
    """The beginnings of up to 40 lines that are not blank, spread evenly."""
    lines: list[str] = []
    at = 0
    while line := _LINE.search(text, at):
        start = max(text.rfind(b"\n", 0, line.start()) + 1, line.start() - 100)
        lines.append(text[start : line.end()].decode(errors="ignore"))
        at = text.find(b"\n", line.start() + len(text) // 40) + 1 or len(text)
    return lines
