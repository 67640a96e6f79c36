"""Damaged files give a result or an InputError, and lose no recession or period in silence.

Each file is first read undamaged, and a fair share of the damaged ones must be read too, so that
a reader which refused everything would fail.
"""

import math
import random
import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.support.saved_files import as_csv, as_rows, as_xlsx, simulate_frame
from turnpoint.errors import InputError
from turnpoint.files.chronology import read_chronology_file
from turnpoint.files.monitors_file import parse_monitors_file
from turnpoint.files.tables import read_table, read_vintage
from turnpoint.files.tables.numbers import parse_number
from turnpoint.files.tables.rows import read_sheet

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

PIECES = [
    *',;\t \n"*#.-/()019Q',
    *("", "", ",,", "\n\n", "NA", "é", "\0", "1e999", "peak", "trough", "expansion", "date"),
    *("2013-05", "May 2013", " (note)", "Transform:", "Total", "1990-2020"),
]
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


def survivors(read, data, count, least=0.05):
    """The damaged copies that are read, each with its result. At least that share must be."""
    rng, found = random.Random(0), []
    for _ in range(count):
        copy = bytearray(data)
        for _ in range(rng.choice([1, 1, 2, 3])):
            at = rng.randrange(len(copy) + 1)
            copy[at : at + rng.choice([0, 0, 1, 1, 3, 8, 30])] = rng.choice(PIECES).encode()
        try:
            found.append((bytes(copy), read(bytes(copy), "a")))
        except InputError:
            continue
    assert least * count <= len(found) < count
    return found


def turns(file):
    return [(one.peak, one.trough or "") for one in file.chronology.recessions]


@pytest.mark.parametrize("rows", SPANS)
def test_no_row_of_dates_is_lost_in_silence(rows):
    assert turns(read_chronology_file(as_csv(rows), "a")) == PAIRS
    for data, file in survivors(read_chronology_file, as_csv(rows), 150):
        dated = sum(bool(re.search(rb"(19|20)\d\d-[01]\d", line)) for line in data.split(b"\n"))
        assert len(turns(file)) >= dated or file.warnings, data


@pytest.mark.parametrize(
    ("rows", "expected"),
    [*zip(OTHER_CHRONOLOGIES, [PAIRS[:3], [("2001-03", "2001-06")], PAIRS[:1]], strict=True)],
)
def test_other_chronologies_are_read_or_refused(rows, expected):
    assert turns(read_chronology_file(as_csv(rows), "a")) == expected
    for data, file in survivors(read_chronology_file, as_csv(rows), 100):
        assert turns(file), data


def dated_values(frame):
    return {pair for pair in frame.stack().droplevel(1).items() if not math.isnan(pair[1])}


@pytest.mark.parametrize("rows", PANELS)
def test_panels_are_read_or_refused(rows):
    read = read_table if rows[0] == ROWS[0][1:] and len(rows[1]) == 3 else read_vintage
    whole = read(as_csv(rows), "a").frame
    assert whole.shape in [(8, 3), (9, 3), (8, 2), (6, 1), (5, 1)]
    for data, table in survivors(read_table, as_csv(rows), 60):
        frame = table.frame
        assert frame.index.is_monotonic_increasing
        assert frame.index.is_unique
        assert frame.columns.is_unique
        if frame.index.equals(whole.index):  # three edits cannot change more than a few values
            assert len(dated_values(frame) - dated_values(whole)) <= 6, data


def test_damaged_workbooks_are_read_whole_or_refused():
    data = as_xlsx(Data=ROWS)
    whole = read_table(data, "a").frame
    assert whole.shape == (8, 3)
    for _, table in survivors(read_table, data, 20, least=0):  # checksums catch most damage
        assert table.frame.equals(whole)


def test_monitors_files_are_read_or_refused():
    data = b'[monitors.a]\nchronology = "a\\\\b"\nthresholds = { recession = 0.9 }\n'
    assert "a\\\\b" in repr(parse_monitors_file(data))
    for _, found in survivors(lambda data, _: parse_monitors_file(data), data, 300):
        assert isinstance(found, dict)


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
