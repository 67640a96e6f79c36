"""Files of every kind that is costly to read, each as large as the size limit allows."""

import datetime
import io
import itertools
import random
import zipfile
from collections.abc import Callable, Iterable, Iterator

import openpyxl

from turnpoint.sources.limits import MAX_FILE_BYTES


def _filled(lines: Iterable[str], encoding: str = "utf-8") -> bytes:
    """As many whole lines as fit."""
    saved = io.BytesIO()
    for line in lines:
        if saved.tell() + len(piece := f"{line}\n".encode(encoding)) > MAX_FILE_BYTES:
            break
        saved.write(piece)
    return saved.getvalue()


def _months() -> Iterator[str]:
    return (f"{1700 + n // 12}-{n % 12 + 1:02}" for n in range(7200))


def _days(form: str = "%Y-%m-%d", count: int = 255_000) -> Iterator[str]:
    first = datetime.date(1600, 1, 1)
    return (f"{first + datetime.timedelta(n):{form}}" for n in range(count))


def _table(
    dates: Iterable[str] | None,
    width: int,
    number: Callable[[float], str] = "{:.4f}".format,
    delimiter: str = ",",
) -> Iterator[str]:
    rng = random.Random(0)
    pool = [number(rng.uniform(1, 99)) for _ in range(50_000)]
    yield delimiter.join(["date"] * (dates is not None) + [f"s{j}" for j in range(width)])
    for date in itertools.repeat("") if dates is None else dates:
        yield delimiter.join([date] * bool(date) + rng.choices(pool, k=width))


def _shuffled(lines: Iterable[str]) -> bytes:
    header, *body = _filled(lines).splitlines(keepends=True)
    random.Random(0).shuffle(body)
    return header + b"".join(body)


def _long() -> Iterator[str]:
    yield "date,series,value"
    for j, (n, month) in ((j, pair) for j in range(9000) for pair in enumerate(_months())):
        yield f"{month},s{j},{(n * j) % 89}.5"


def _workbook(rows: Iterable[str], strings: str = "") -> bytes:
    """An empty workbook, with its sheet's rows and its shared strings written by hand."""
    empty, saved = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(empty)
    link = b'<Relationship Id="s" Type="/sharedStrings" Target="sharedStrings.xml"/>'
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as out:
        for name in source.namelist():
            content = source.read(name)
            if name.endswith("sheet1.xml"):
                content = f"<worksheet><sheetData>{''.join(rows)}</sheetData></worksheet>".encode()
            elif name.endswith("workbook.xml.rels"):
                content = content.replace(b"</Relationships>", link + b"</Relationships>")
            out.writestr(name, content, compresslevel=1)
        out.writestr("xl/sharedStrings.xml", f"<sst>{strings}</sst>", compresslevel=1)
    return saved.getvalue()


def _sheet(n_rows: int, width: int) -> Iterator[str]:
    rng = random.Random(0)
    letters = [openpyxl.utils.get_column_letter(j + 1) for j in range(width)]
    for i in range(1, n_rows + 1):
        cells = (f'<c r="{at}{i}" s="0"><v>{rng.random()!r}</v></c>' for at in letters)
        yield f'<row r="{i}">{"".join(cells)}</row>'


def _repeated(piece: bytes, start: bytes = b"") -> bytes:
    return start + piece * ((MAX_FILE_BYTES - len(start)) // len(piece))


def _words() -> Iterator[str]:
    letters = map("".join, itertools.product("abcdfghijklmnopqrstuvwxyz", repeat=5))
    return (",".join(itertools.islice(letters, 10)) for _ in itertools.count())


def _comma(value: float) -> str:
    return f"{value:.3f}".replace(".", ",")


FILES: dict[str, Callable[[], bytes]] = {
    "plain": lambda: _filled(_table(_months(), 1000)),
    "most cells": lambda: _filled(_table(itertools.islice(_months(), 4990), 1000, "{:.0f}".format)),
    "most cells, shuffled": lambda: _shuffled(
        _table(_days(count=49_000), 100, lambda value: f"{value - 1:.0f}")
    ),
    "wide": lambda: _filled(_table(_months(), 49_000)),
    "daily": lambda: _filled(_table(_days(), 7)),
    "undated": lambda: _filled(_table(None, 2, "{:.5f}".format)),
    "long format": lambda: _filled(_long()),
    "quoted": lambda: _filled(_table(_months(), 1000, '"{:.0f}" '.format)),
    "apostrophes": lambda: _filled(_table(_months(), 1000, "'{:.0f}".format)),
    "decimal commas": lambda: _filled(_table(_months(), 1000, _comma, ";")),
    "spaces": lambda: _filled(_table(_months(), 1000, delimiter=" ")),
    "UTF-16": lambda: _filled(_table(_months(), 1000, delimiter="\t"), "utf-16-le"),
    "Windows-1252": lambda: _filled(_table(_months(), 1000, "{:.0f}€".format), "cp1252"),
    "one rare character": lambda: _filled(itertools.chain(["📈"], _table(_months(), 1000))),
    "dates in words": lambda: _filled(_table(_days("%d %B %Y", 74_000), 25)),
    "too many dates in words": lambda: _filled(_table(_days("%d %B %Y"), 5)),
    "lines of 1,": lambda: _repeated(b"1,\n"),
    "one line": lambda: _repeated(b"12,"),
    "one row over many lines": lambda: _repeated(b'"1\n2345678901234",'),
    "one cell": lambda: _repeated(b"1", b"date,a\n2020-01,"),
    "long cells": lambda: _repeated(b"1" * 100_000 + b",1\n", b"a,b\n"),
    "different words": lambda: _filled(_words()),
    "notes": lambda: _repeated(b"a note,and more words\n", b"date,a\n2020-01,1\n2020-02,2\n"),
    "one date": lambda: _repeated(b"2020-01-01,1.2345\n", b"date,a\n"),
    "workbook": lambda: _workbook(_sheet(7400, 100)),
    "workbook, too many cells": lambda: _workbook(
        ["<row>" + "<c><v>1</v></c>" * 100 + "</row>"] * 40_000
    ),
    "workbook, far corner": lambda: _workbook(
        ['<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>']
    ),
    "workbook, one text repeated": lambda: _workbook(
        ['<row><c t="s"><v>0</v></c></row>'] * 400_000, f"<si><t>{'1' * 30_000}</t></si>"
    ),
    "workbook, many texts": lambda: _workbook(
        [], "".join(f"<si><t>{n:040}</t></si>" for n in range(740_000))
    ),
    "chronology, a panel": lambda: _filled(_table(_months(), 1000)),
    "chronology, daily": lambda: _filled(
        f"{day},{int(day[-1] == '5')}" for day in _days("%d %b %Y", 74_000)
    ),
}
