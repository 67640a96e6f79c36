"""The cells of a workbook's sheets (ECMA-376, part 1, section 18).

openpyxl knows the date formats. Its own cell reader is several times too slow for a large panel.
"""

import datetime
import posixpath
import zipfile
from functools import lru_cache

from turnpoint.errors import InputError
from turnpoint.files.tables.bounds import MAX_ROWS, MAX_TEXT_BYTES, check_cell_count, check_count
from turnpoint.files.tables.xlsx_parts import Attributes, Parts, local

#: Rows without the empty cells at their end. Numbers with decimals are floats, all else is text.
Cells = list[list[str | float]]

_DAY_ZERO = datetime.date(1899, 12, 30).toordinal()


def visible_sheets(archive: zipfile.ZipFile) -> dict[str, Cells]:
    """The cells of each worksheet that is not hidden, by its title."""
    parts = Parts(archive)
    by_id, by_type = {}, {}
    for _, link in parts.elements("xl/_rels/workbook.xml.rels", "Relationship"):
        path = posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
        by_type[kind := posixpath.basename(link["Type"])] = path
        if kind == "worksheet":
            by_id[link["Id"]] = path
    book = parts.elements("xl/workbook.xml", "workbookPr", "sheet")
    reader = _SheetReader(
        _shared_strings(parts, by_type["sharedStrings"]) if "sharedStrings" in by_type else [],
        _date_styles(parts, by_type["styles"]) if "styles" in by_type else set(),
        from_1904=any(element.get("date1904") in ("1", "true") for _, element in book),
    )
    return {
        sheet["name"]: reader.read(parts, by_id[sheet["id"]])
        for _, sheet in book
        if sheet.get("id") in by_id and sheet.get("state", "visible") == "visible"
    }


def _shared_strings(parts: Parts, path: str) -> list[str]:
    strings: list[str] = []
    pieces: list[str] = []
    wanted = phonetic = False

    def start(name: str, _: Attributes) -> None:
        nonlocal wanted, phonetic
        if (name := local(name)) == "si":
            strings.append("".join(pieces))
            pieces.clear()
        phonetic = name == "rPh" or (phonetic and name != "si")
        wanted = name == "t" and not phonetic

    size = 0

    def text(piece: str) -> None:
        nonlocal size
        if wanted:
            pieces.append(piece)
            size += _size(piece)
            check_count(size, MAX_TEXT_BYTES, "bytes of text")

    parts.parse(path, start, text)
    return [*strings[1:], "".join(pieces)]


def _size(text: str) -> int:
    """The most memory that the characters take."""
    return len(text) if text.isascii() else 4 * len(text)


def _date_styles(parts: Parts, path: str) -> set[str]:
    """The numbers of the styles that show a number as a date."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

    is_date = lru_cache(maxsize=None)(is_date_format)
    formats = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    # The built-in date formats of East Asian editions, which have no code of their own.
    formats |= dict.fromkeys(map(str, (*range(27, 32), 36, *range(50, 59))), "yyyy")
    styles: list[str] | None = None
    for name, element in parts.elements(path, "numFmt", "cellXfs", "xf"):
        if name == "cellXfs":
            styles = []
        elif name == "numFmt" and styles is None:
            formats[element["numFmtId"]] = element.get("formatCode", "")[:255]
        elif name == "xf" and styles is not None:
            styles.append(formats.get(element.get("numFmtId", "0"), ""))
    return {str(number) for number, code in enumerate(styles or []) if is_date(code)}


@lru_cache(maxsize=20_000)
def _column(letters: str) -> int:
    if not 0 < len(letters) <= 3 or not letters.isalpha():
        raise ValueError(f"{letters[:9]} is not a column")
    return sum(26**power * (ord(c) - 64) for power, c in enumerate(letters.upper()[::-1])) - 1


class _SheetReader:
    """Turns a sheet's elements into rows. A cell is complete when the next cell or row starts."""

    def __init__(self, strings: list[str], date_styles: set[str], *, from_1904: bool) -> None:
        self._strings, self._date_styles = strings, date_styles
        self._day_zero = _DAY_ZERO + 1462 * from_1904
        self._n_cells = self._n_rows = self._n_bytes = 0

    def read(self, parts: Parts, path: str) -> Cells:
        rows: Cells = []
        cell: Attributes | None = None
        pieces: list[str] = []
        formula = wanted = False
        column = -1

        def start(name: str, attributes: Attributes) -> None:
            nonlocal cell, formula, wanted, column
            if ":" in name:
                name = local(name)
            wanted = name == "v" or name == "t"
            if wanted:
                return
            if name == "c" or name == "row":
                if cell is not None and (pieces or formula):
                    self._put(rows[-1], column, cell, "".join(pieces), formula)
                pieces.clear()
                cell, formula, at = None, False, attributes.get("r")
                if name == "c":
                    cell = attributes
                    column = _column(at.rstrip("0123456789")) if at else column + 1
                else:
                    column = -1
                    self._add_rows(rows, int(at) - len(rows) if at else 1)
            elif name == "f":
                formula = True
            elif name == "extLst":  # what follows the cells has formulas of its own
                start("c", {})
                cell = None

        def text(piece: str) -> None:
            if wanted:
                pieces.append(piece)

        parts.parse(path, start, text)
        start("c", {})
        return rows

    def _add_rows(self, rows: Cells, count: int) -> None:
        if count < 1:
            raise ValueError("its rows are out of order")
        self._n_rows += count
        check_count(self._n_rows, MAX_ROWS, "rows")
        rows += [[] for _ in range(count)]

    def _put(
        self, row: list[str | float], column: int, cell: Attributes, text: str, formula: bool
    ) -> None:
        kind = cell.get("t", "n")
        value: str | float = text
        if not text or text.isspace():
            if formula and kind != "str":  # it would otherwise pass for a missing value
                raise InputError(
                    f"cell {cell.get('r', '')[:10]} holds a formula with no saved result; "
                    "open the workbook in a spreadsheet and save it again"
                )
            return
        if kind == "n":
            value = float(text)
            if cell.get("s", "0") in self._date_styles and -6e5 < value < 2e6:
                value = datetime.date.fromordinal(self._day(value)).isoformat()
            elif value.is_integer() and abs(value) < 1e15:
                value = str(int(value))
        else:
            if kind == "s":
                text = self._strings[int(text)]
            elif kind == "b":
                text = str(bool(int(text)))
            value = text.partition("T")[0] if kind == "d" else text
            self._n_bytes += _size(text)
            check_count(self._n_bytes, MAX_TEXT_BYTES, "bytes of text")
            if not text:
                return
        if gap := column - len(row):
            if gap < 0:
                raise ValueError("its cells are out of order")
            self._n_cells += gap
            check_cell_count(self._n_cells)
            row += [""] * gap
        row.append(value)

    def _day(self, serial: float) -> int:
        # Excel counts a 29 February 1900, which never was.
        early = self._day_zero == _DAY_ZERO and 0 < serial < 60
        return self._day_zero + int((serial + 1e-8) // 1) + early
