"""What is ambiguous or corrupt is refused with its place and cause."""

import gzip
import io
import random
import re
import zipfile

import numpy as np
import pytest

from tests.support.saved_files import FILE, FRAME, as_csv, as_rows, as_xlsx, with_cell
from turnpoint.errors import InputError, TooLargeError
from turnpoint.files.tables import read_table, read_vintage, workbook

ROWS = as_rows()
HEAD, BODY = ROWS[:2], ROWS[2:]
CLEAN = as_csv(ROWS)
DATES = [row[0] for row in BODY]
GROWTH = as_rows(FRAME.pct_change().replace([np.inf, -np.inf], np.nan))


def cell(row, column, text):
    return as_csv(with_cell(ROWS, row, column, text))


def redated(dates, body=BODY):
    return as_csv(HEAD + [[date, *row[1:]] for date, row in zip(dates, body, strict=True)])


def replacing(row, cells):
    return as_csv([*ROWS[: row - 1], cells, *ROWS[row:]])


def moved_recession():
    frame = FRAME.copy()
    frame.loc["2020-03":"2020-05", "UNRATE"] = [3.5, 4.4, 14.7]
    return as_csv(as_rows(frame))


REFUSED = [
    (b"", "the file is empty"),
    (b"\n,,\n", "the file is empty"),
    (as_csv(ROWS[:1]), "no rows of numbers"),
    (as_csv(HEAD), "no rows of"),
    (b"\xef\xbb\xbf\n<!DOCTYPE html><html>Not found</html>", "an HTML page"),
    (b"<!-- x -->\n<HTML lang=en>", "an HTML page"),
    (b'{"error": 1}', "XML or JSON"),
    (gzip.compress(CLEAN), "gzip"),
    (b"\xd0\xcf\x11\xe0 old", "damaged, cut short or password-protected"),
    (CLEAN + bytes(100), "binary or damaged"),
    (as_csv(ROWS, "utf-16")[:-1], "UTF-16 text is damaged"),
    (as_xlsx(Data=ROWS[:9])[:-50], "workbook is damaged"),
    (as_xlsx(Data=with_cell(ROWS[:9], 4, 2, "=B3*2")), "row 4, column 2: the cell holds a formula"),
    (replacing(5, ["<<<<<<< HEAD"]), "row 5, column 1: a merge conflict marker"),
    (as_csv(BODY), "row 1: there is no header"),
    (as_csv([["", *DATES[:7]], *BODY]), "row 1: the dates run across as well as down"),
    (as_csv([[*row[:2], *row[3:], ""] for row in HEAD] + BODY), "column 8: the header ends in an"),
    (as_csv([[*row[:2], *row[3:]] for row in HEAD] + BODY), "column 8: the header ends in an"),
    (cell(1, 3, ""), "row 1, column 3: a column of data has no name"),
    (cell(1, 3, "rpi"), "row 1, column 3: the name 'rpi' is repeated (first in column 2)"),
    (cell(2, 3, "9"), "row 2, column 3 ('INDPRO'): '9' is not a transformation code"),
    (replacing(2, ROWS[1][:-1]), "row 2, column 8 ('VIXCLSx'): the row of codes is shorter"),
    (replacing(2, [ROWS[1][0], *ROWS[1][2:], ""]), "column 4: the row of codes stops short"),
    (as_csv([*ROWS, ["Transform:", *"1111111"]]), "row 809: a second, different row of codes"),
    (cell(50, 3, "see note"), "row 50, column 3 ('INDPRO'): 'see note' is text among numbers"),
    (cell(3, 3, "tbd"), "row 3, column 3 ('INDPRO'): 'tbd' is text"),
    *((cell(50, 3, text), "is text among") for text in ("inf", "#REF!", "1_0", "12²", "1.2.3.4")),
    (cell(50, 5, "5-Jan"), "'5-Jan' is a date among numbers"),
    (cell(50, 3, "1e999"), "too large"),
    (cell(50, 5, "5%"), "row 50, column 5 ('UNRATE'): '5%' is not in the unit"),
    (cell(50, 5, "5,1"), "row 50, column 5 ('UNRATE'): '5,1' has another decimal mark"),
    (cell(50, 5, "5,125"), "row 50, column 5 ('UNRATE'): the mark in '5,125' could"),
    (b"date;a\n2020-01;1.234\n2020-02;1.250\n", "row 2, column 2 ('a'): the mark in '1.234'"),
    (b'date,a\n2020-01,"1,234"\n2020-02,"1,250"\n', "could separate thousands or decimals"),
    (replacing(50, ROWS[49][:2] + ROWS[49][3:]), "row 50, column 8 ('VIXCLSx'): the row has 7"),
    (replacing(50, [ROWS[49][0], "1", *ROWS[49][1:]]), "row 50, column 9: the row has 9 cells"),
    (replacing(4, [ROWS[3][0], "1", *ROWS[3][1:]]), "row 4, column 9: the row has 9 cells"),
    (CLEAN[:-20], "the file is cut short"),
    (CLEAN[: CLEAN.rindex(b",") + 2], "row 808, column 8 ('VIXCLSx'): the file seems cut short"),
    (CLEAN + b"3/1/20", "row 809"),
    (CLEAN + b'3/1/2026,"12', "row 809: a quotation mark is unmatched"),
    (cell(50, 1, ""), "row 50, column 1 ('sasdate'): the date is missing"),
    (cell(808, 1, "soon"), "row 808, column 1 ('sasdate'): 'soon' is not a date"),
    (cell(50, 1, "1962Q4"), "row 50, column 1 ('sasdate'): a quarter among months"),
    (cell(50, 1, "11/1/1962"), "1962-11 is repeated (first at row 49"),
    (as_csv(ROWS[:49] + ROWS[50:]), "row 50, column 1 ('sasdate'): the month 1962-12 is skipped"),
    (as_csv(ROWS[:5] + ROWS[6:12]), "the month 1959-04 is skipped"),
    (as_csv(HEAD + BODY + BODY), "1959-01 is repeated"),
    (redated([re.sub(r"/19(59|6[0-8])", r"/20\1", d) for d in DATES]), "the wrong century"),
    (redated(sorted(DATES)), "do not belong to their values: the values run smoothly"),
    (redated(DATES, sorted(BODY)), "do not belong to their values"),
    (redated(DATES, random.Random(0).sample(BODY, len(BODY))), "do not belong to their values"),
    (moved_recession(), "rates from 2020-02 on stand at 2020-03"),
    (as_csv(as_rows(date="{d:%Y-%m}-{d.days_in_month}T23:00:00Z")), "local midnight"),
    (as_csv(HEAD + BODY[2::3]), "the dates are quarterly, from 1959Q1; a monitor needs monthly"),
    (as_csv(HEAD + BODY[::12]), "the dates are annual"),
    (as_csv(HEAD + BODY[::6]), "days apart"),
    (as_csv(row[1:] for row in [ROWS[0], *BODY]), "no column of dates"),
    (as_csv(GROWTH), "look already transformed"),
    (as_csv(as_rows(FRAME - FRAME.mean())).replace(as_csv(ROWS[1:2]), b""), "neither raw levels"),
    (as_csv([*ROWS, ["3/1/2026", *ROWS[-1][1:]]]), "row 809: vintage 2026-03 cannot hold values"),
]


@pytest.mark.parametrize(("data", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_refused(data, cause):
    with pytest.raises(InputError, match=f"^{FILE}: .*{re.escape(cause)}"):
        read_vintage(data, FILE)


def test_a_cell_is_quoted_short_and_harmless():
    with pytest.raises(InputError) as refusal:
        read_table(cell(50, 3, "\x1b[2J" + "x" * 5000), FILE)
    assert str(refusal.value).isprintable()
    assert len(str(refusal.value)) < 200


def test_a_workbook_may_not_unpack_without_bound():
    saved = io.BytesIO(as_xlsx(Data=ROWS[:9]))
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/media/padding", bytes(workbook.MAX_UNPACKED_BYTES))
    with pytest.raises(TooLargeError, match="limit of 64 MB"):
        read_table(saved.getvalue(), "a.xlsx")


def test_a_sparse_table_may_not_grow_without_bound():
    rows = [["x"] * 3000, *[["1", "2"]] * 3000]
    for data in (as_csv(rows), as_xlsx(Data=rows)):
        with pytest.raises(TooLargeError, match="5,000,000"):
            read_table(data, "a")


def test_random_damage_is_read_or_refused_but_never_crashes():
    rng = random.Random(0)
    sample = as_csv(ROWS[:8])
    outcomes = set()
    for _ in range(200):
        data = bytearray(sample)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 5, 60])] = rng.choices(b',;\n"-./ 019eQ\xff', k=1)
        try:
            outcomes.add(read_vintage(bytes(data), "a.csv").frame.index.freqstr)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"M", "refused"}
