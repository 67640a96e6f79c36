"""Damaged files give a result or an InputError, and lose no recession or period in silence."""

import contextlib
import math
import re

from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.support.saved_files import as_csv, as_rows, as_xlsx, simulate_frame
from turnpoint.errors import InputError
from turnpoint.files.chronology import read_chronology_file
from turnpoint.files.monitors_file import parse_monitors_file
from turnpoint.files.tables import read_table, read_vintage
from turnpoint.files.tables.numbers import parse_number
from turnpoint.files.tables.rows import read_sheet

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)

PIECES = [
    *',;\t \n"*#.-/()019Q',
    *("", "", ",,", "\n\n", "NA", "é", "\0", "1e999", "peak", "trough", "expansion", "date"),
    *("2013-05", "May 2013", " (note)", "Transform:", "Total", "1990-2020"),
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10_000), st.sampled_from([0, 0, 1, 1, 3, 8, 30]), st.sampled_from(PIECES)
    ),
    min_size=1,
    max_size=3,
)
PAIRS = [("1983-05", "1984-02"), ("1992-10", "1993-06"), ("2004-01", "2005-03"), ("2016-08", "")]
SPANS = [
    [("peak", "trough"), *PAIRS],
    PAIRS,
    [("name", "Peak month", "Trough month", "months"), *(("slump", *pair, 9) for pair in PAIRS)],
]
OTHER_CHRONOLOGIES = [
    [turn for pair in PAIRS[:3] for turn in zip(("peak", "trough"), pair, strict=True)],
    [("date", "REC"), *((f"2001-{month:02}", int(3 < month < 7)) for month in range(1, 13))],
    [("phase", "start", "end"), ("recession", *PAIRS[0]), ("expansion", "1984-02", "1992-10")],
]
ROWS = as_rows(simulate_frame("2025-07").iloc[:, :3], date="{d:%Y-%m}")
PANELS = [
    ROWS,
    [ROWS[1], ROWS[0], *ROWS[2:]],
    [ROWS[0][1:], *ROWS[2:]],
    [row[1:] for row in ROWS],
    [["mdate", "a"], *([780 + i, i / 2] for i in range(6))],
    [["year", "month", "a"], *([2025, i, i / 2] for i in range(1, 6))],
    [["date", "id", "value"], *([row[0], ROWS[0][j], row[j]] for j in (1, 2) for row in ROWS[1:])],
]


def damaged(text, edits):
    for at, length, piece in edits:
        at %= len(text) + 1
        text = text[:at] + piece + text[at + length :]
    return text


def saved(rows, edits):
    return damaged(as_csv(rows).decode(), edits).encode()


@seeded
@given(st.sampled_from(SPANS), EDITS)
def test_no_row_of_dates_is_lost_in_silence(rows, edits):
    data = saved(rows, edits)
    try:
        chronology, warnings = read_chronology_file(data, "a")
    except InputError:
        return
    dated = sum(bool(re.search(rb"(19|20)\d\d-[01]\d", line)) for line in data.split(b"\n"))
    assert len(chronology.recessions) >= dated or warnings


@seeded
@given(st.sampled_from(OTHER_CHRONOLOGIES), EDITS)
def test_other_chronologies_are_read_or_refused(rows, edits):
    with contextlib.suppress(InputError):
        assert read_chronology_file(saved(rows, edits), "a").chronology.recessions


@seeded
@given(st.sampled_from(PANELS), EDITS, st.sampled_from([read_table, read_vintage]))
def test_panels_are_read_or_refused(rows, edits, read):
    with contextlib.suppress(InputError):
        frame = read(saved(rows, edits), "a").frame
        assert frame.index.is_monotonic_increasing
        assert frame.index.is_unique
        assert frame.columns.is_unique


WORKBOOK = as_xlsx(Data=ROWS).decode("latin-1")


@settings(seeded, max_examples=50)
@given(EDITS)
def test_damaged_workbooks_are_read_whole_or_refused(edits):
    with contextlib.suppress(InputError):
        assert read_table(damaged(WORKBOOK, edits).encode("latin-1"), "a").frame.shape == (8, 3)


@seeded
@given(EDITS)
def test_monitors_files_are_read_or_refused(edits):
    text = damaged('[monitors.a]\nchronology = "a\\\\b"\nthresholds = { recession = 0.9 }\n', edits)
    with contextlib.suppress(InputError):
        assert isinstance(parse_monitors_file(text.encode()), dict)


@seeded
@given(st.lists(st.text("0123456789" * 2 + "...,,-+e()%€\u2212 ", max_size=9), max_size=30))
@example(["1e\u22121", "(1.234,5)", "-,5e+2", "1 234,5 €", "7-"])
def test_numbers_in_bulk_are_those_read_one_by_one(cells):
    grid = read_sheet(b"sep=;\n" + as_csv([["1", *cells]], delimiter=";")).grid
    ids = grid.ids([1], range(len(cells) + 1))
    for text, value in zip(grid.texts(ids), grid.numbers(ids)[0], strict=True):
        if number := parse_number(text):
            assert value == min((one for one in number[:2] if one is not None), key=abs)
        else:
            assert math.isnan(value)
