import re
from datetime import date

import pandas as pd
import pytest

from regimefactor.cycle.chronology import NBER, Chronology, Recession
from tests.support.saved_files import as_csv, as_xlsx
from turnpoint.errors import InputError
from turnpoint.files.chronology import read_chronology

HEADER = ["peak", "trough", "peak_announced", "trough_announced"]


def rows(month="%Y-%m", day="%Y-%m-%d", recessions=NBER.recessions):
    return [
        [
            *(pd.Timestamp(turn).strftime(month) for turn in (one.peak, one.trough)),
            *(d.strftime(day) if d else "" for d in (one.peak_announced, one.trough_announced)),
        ]
        for one in recessions
    ]


SAVED = {
    "plain": as_csv([HEADER, *rows()]),
    "no header": as_csv(rows()),
    "short rows": as_csv([cell for cell in row if cell] for row in rows()),
    "newest first": as_csv([HEADER, *rows()[::-1]], "utf-16", delimiter="\t"),
    "month first": as_csv([HEADER, *rows("%m/%d/%Y", "%m/%d/%Y")]),
    "day first": as_csv([HEADER, *rows("%d.%m.%Y", "%d.%m.%Y")], delimiter=";"),
    "in words": as_csv(
        [["Peak month", "Trough month", *HEADER[2:]], *rows("%B %Y (IV)", "%d %b %Y")]
    ),
    "columns in another order": as_csv(row[::-1] for row in [HEADER, *rows()]),
    "titles and notes": as_csv([["Cycles, 1945-2020"], [], HEADER, *rows(), ["Source: NBER"]]),
    "row numbers": as_csv([number, *row] for number, row in enumerate(rows())),
    "opening trough": as_csv([HEADER, ["", "1938-06", "", ""], *rows()]),
    "workbook": as_xlsx(Cycles=[HEADER, *rows("%YM%m")]),
}


@pytest.mark.parametrize("how", SAVED)
def test_however_it_is_saved(how):
    assert read_chronology(SAVED[how], "cycles") == NBER


@pytest.mark.parametrize("last", [b"2/1/2020", b"2/1/2020,", b"2/1/2020,NA"])
def test_the_last_trough_may_be_open(last):
    expected = Chronology((Recession("2007-12", "2009-06"), Recession("2020-02")))
    assert read_chronology(b"12/1/2007,6/1/2009\n" + last, "a.csv") == expected


def test_an_announcement_follows_the_order_of_the_other_dates():
    (recession,) = read_chronology(b"1/2/2020,1/4/2020,8/6/2020,\n", "a.csv").recessions
    assert recession == Recession("2020-02", "2020-04", date(2020, 6, 8))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("peak,trough\n", "no recessions"),
        ("2020-04,2020-02\n", "row 1: the trough 2020-02 is not after"),
        ("2001-03,\n2007-12,2009-06\n", "row 2: the peak 2001-03 has no trough"),
        ("2001-03,2008-11\n2007-12,2009-06\n", "row 2: the peak 2007-12 is not after"),
        ("2001-03,2001-11\n,2009-06\n", "row 2, column 1: the peak is missing"),
        (
            "2001-03,2001-11\n2007-13,2009-14\n",
            "row 2, column 1 ('peak'): '2007-13' is not a month",
        ),
        ("2001-03,2001-11\nDecmber 2007,Jnue 2009\n", "row 2, column 1 ('peak')"),
        ("2001-03,later\n", "row 1, column 2 ('trough'): 'later' is not a month"),
        ("2001Q1,2001Q5\n", "'2001Q5' is not a month"),
        ("2020-02,2020-04,6/8/2020\n", "column 3 ('peak_announced'): '6/8/2020' could have"),
        ("2020-02,2020-04,2020-06\n", "'2020-06' is not a day"),
        ("Feb-45,Oct-45\n", "either century"),
        ("trough,top\n2001-11,2007-12\n", "row 1: the header must name"),
        ("peak,trough,announced\n2020-02,2020-04,2020-06-08\n", "row 1, column 3: 'announced'"),
        ("<html></html>", "an HTML page"),
    ],
)
def test_refused(text, cause):
    with pytest.raises(InputError, match=f"^a.csv: .*{re.escape(cause)}"):
        read_chronology(text.encode(), "a.csv")
