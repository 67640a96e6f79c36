"""However the panel is saved, it reads as the frame it was written from."""

import csv
import random

import pandas as pd
import pytest

from tests.support.saved_files import (
    CODES,
    FILE,
    NAMES,
    as_csv,
    as_rows,
    as_xlsx,
    simulate_frame,
)
from turnpoint.files.tables import read_rows, read_vintage

FRAME = simulate_frame("2021-01")
LONG = simulate_frame("1959-01")
ROWS = as_rows(FRAME)
HEAD, BODY = ROWS[:2], ROWS[2:]
CLEAN = as_csv(ROWS)


def check(data, warning=None, frame=FRAME):
    vintage = read_vintage(data, FILE)
    pd.testing.assert_frame_equal(vintage.frame, frame, check_exact=True)
    assert (vintage.label, vintage.codes) == ("2026-03", CODES)
    assert [warning in text for text in vintage.warnings] == ([True] if warning else [])


def marks(thousands, decimal):
    return lambda value: f"{value:,.10g}".translate({ord(","): thousands, ord("."): decimal})


def serial(day):
    return str((day - pd.Timestamp("1899-12-30")).days)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"],
)
def test_encodings(encoding):
    check(as_csv([["Données für März"], *ROWS], encoding))


@pytest.mark.parametrize(
    "dialect",
    [
        {},
        {"delimiter": ";"},
        {"delimiter": "\t"},
        {"delimiter": "|"},
        {"delimiter": " ", "quoting": csv.QUOTE_ALL},
        {"lineterminator": "\r\n"},
        {"lineterminator": "\r"},
        {"lineterminator": "\r\r\n"},
        {"quoting": csv.QUOTE_ALL},
    ],
    ids=str,
)
def test_dialects(dialect):
    check(as_csv(ROWS, **dialect))


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("thousands", "decimal"), [("", ","), (",", "."), (".", ","), ("\u202f", ","), ("'", ".")]
)
def test_decimal_marks_and_thousands(delimiter, thousands, decimal):
    check(as_csv(as_rows(FRAME, number=marks(thousands, decimal)), delimiter=delimiter))


@pytest.mark.parametrize(
    "number",
    [
        "{:.9E}".format,
        "{:+.10g}".format,
        "{:16.9f}".format,
        '="{:.10g}"'.format,
        "{:.10g}%".format,
        lambda value: "".join(chr(ord(mark) + 0xFEE0) for mark in f"{value:.10g}"),
        "${:,.4f}".format,
        lambda value: f"{value:.10g}".replace("-", "\u2212"),
        lambda value: f"({-value:.10g})" if value < 0 else f"{value:.10g}",
    ],
)
def test_number_formats(number):
    check(as_csv(as_rows(FRAME, number=number)))


@pytest.mark.parametrize("missing", ["NA", "NaN", "#N/A", ".", "..", "-", "null", "n/a", " ", ":"])
def test_spellings_of_missing(missing):
    check(as_csv(as_rows(FRAME, missing=missing)))


@pytest.mark.parametrize(
    "date",
    [
        *(
            f"{{d:{pattern}}}"
            for pattern in (
                *("%Y-%m-%d", "%Y-%m", "%Y/%m/%d", "%Y%m", "%Y%m%d", "%YM%m", "%Y:%m", "%Y.%m"),
                *("%m/%d/%y", "%d/%m/%Y", "%d/%m/%y", "%d.%m.%Y", "%y-%m-%d", "%m/%Y", "%m/%y"),
                *("%b-%y", "%y-%b", "%B %Y", "%d%b%Y", "%d-%b-%y", "%A, %B %d, %Y", "%Y年%m月"),
                *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y 12:00:00 AM", "%Y%m.0"),
            )
        ),
        "{d.year}m{d.month}",
        "1/{d.month}/{d.year}",
        "{d.days_in_month}/{d.month}/{d.year}",
        serial,
        lambda day: f"{day.year + (day.month - 1) / 12:.3f}",
        lambda day: f"{day.year + day.month / 100:g}",
        lambda day: f"{day:%Y-%m-%d}" if day.year < 2000 else f"{day:%m/%d/%Y}",
    ],
)
def test_date_spellings(date):
    check(as_csv(as_rows(LONG, date=date)), frame=LONG)


def test_two_digit_years_that_run_back_past_1959():
    frame = simulate_frame("1947-01")
    check(as_csv(as_rows(frame, date="{d:%m/%d/%y}")), frame=frame)


def numbered(rows, heading="", first=1):
    return [[heading, *rows[0]], *([i, *row] for i, row in enumerate(rows[1:], first))]


def shuffled(rows):
    return random.Random(1).sample(rows, len(rows))


LAYOUTS = {
    "newest first": HEAD + BODY[::-1],
    "shuffled with the codes": ROWS[:1] + shuffled(ROWS[1:]),
    "sorted as text": ROWS[:1] + sorted(ROWS[1:]),
    "titles": [["FRED-MD, monthly"], ["Saved", "2026-03-28"], ["March 2026"], [], *ROWS],
    "footer": [*ROWS, [], ["Source: a simulation, 2026"], ["1) provisional"]],
    "blank rows": [row for cells in ROWS for row in (cells, [], [""] * 8)],
    "blank columns": [["", *row[:3], "", *row[3:], "", ""] for row in ROWS],
    "row numbers": numbered(ROWS),
    "row numbers from zero": numbered(ROWS, "Unnamed: 0", 0),
    "named row numbers": numbered(ROWS, "X"),
    "row numbers twice": numbered(numbered(ROWS, "Unnamed: 0", 0), "", 0),
    "row numbers without a heading": [ROWS[0], *numbered(ROWS)[1:]],
    "dates last": [[*row[1:], row[0]] for row in ROWS],
    "dates unnamed": [["", *NAMES], *ROWS[1:]],
    "lower case": [[cell.lower() for cell in row] for row in ROWS],
    "upper case": [[cell.upper() for cell in row] for row in ROWS],
    "names as R spells them": [[name.replace("S&P 5", "S.P.5") for name in ROWS[0]], *ROWS[1:]],
    "padded": [[f" {cell} " for cell in row] for row in ROWS],
    "codes as floats": [ROWS[0], ["tcode", *(f"{c}.0" for c in CODES.values())], *BODY],
    "codes without their label": [ROWS[0], ["NaT", *ROWS[1][1:]], *BODY],
    "codes on top": [ROWS[1], ROWS[0], *BODY],
    "header repeated": [*ROWS[:30], *HEAD, *ROWS[30:]],
    "empty months at the end": [*ROWS, ["3/1/2026", *[""] * 7], ["4/1/2026", *["NA"] * 7]],
    "year and month apart": [
        ["Year", "Month", *NAMES],
        ["Transform:", "", *ROWS[1][1:]],
        *([row[0][-4:], row[0].split("/")[0], *row[1:]] for row in BODY),
    ],
    "year beside the date": [
        [*row, "year" if row is ROWS[0] else row[0][-4:] * (row is not ROWS[1])] for row in ROWS
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    check(as_csv(LAYOUTS[layout]))


@pytest.mark.parametrize(
    "data",
    [CLEAN.rstrip(), CLEAN + b"\x1a", b"sep=;\n" + as_csv(ROWS, delimiter=";"), b"\n\n" + CLEAN],
    ids=["no last newline", "ctrl-z", "declared separator", "blank start"],
)
def test_edges_of_the_file(data):
    check(data)


WARNED = {
    "FRED-MD's own were used": as_csv([ROWS[0], *BODY]),
    "code was used for 'RPI'": as_csv([ROWS[0], ["Transform:", "", *ROWS[1][2:]], *BODY]),
    "left out: 'Note'": as_csv([[*ROWS[0], "Note"], ROWS[1], *([*r, "a; b, c"] for r in BODY)]),
    "row 2 holds text": as_csv([ROWS[0], ["Units", *["Index"] * 7], *ROWS[1:]]),
    "row 65 is a summary": as_csv([*ROWS, ["Average", *"1234567"]]),
    "swaps day and month": as_csv(as_rows(FRAME, date="{d:%Y-%d-%m}")),
    "Excel serial": as_csv(as_rows(FRAME, date=lambda day: serial(day + pd.offsets.MonthEnd()))),
    "-999 was read as missing in 4 cells": as_csv(as_rows(FRAME, missing="-999")),
    "3 rows are shorter": CLEAN.replace(b",\n", b"\n"),
}


@pytest.mark.parametrize("warning", WARNED)
def test_repairs_come_with_a_warning(warning):
    check(WARNED[warning], warning)


def test_workbooks():
    typed = [
        ROWS[0],
        ["Transform:", *CODES.values()],
        *(
            [month.to_timestamp().to_pydatetime(), *(None if v != v else v for v in values)]
            for month, values in zip(FRAME.index, FRAME.to_numpy().tolist(), strict=True)
        ),
    ]
    check(as_xlsx(Notes=[["Saved in", 2026]], Data=[["A title"], [], *typed]))
    check(as_xlsx(Text=ROWS, Copy=typed), "only 'Text' was read")
    check(as_xlsx(OneColumn=[[",".join(row)] for row in ROWS]))


def test_rows_keep_their_place_and_their_text():
    data = 'a; =SUM(1) \n\n"x;\ny" ;1,5\n'.encode("utf-16")
    assert read_rows(data, "a.csv") == [["a", "=SUM(1)"], [], ["x;\ny", "1,5"]]
