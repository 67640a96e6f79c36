"""Chronologies as people hold them: read right, or refused, and never shortened in silence."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from regimefactor.cycle.chronology import NBER, Chronology, Recession
from tests.support.saved_files import as_csv, as_xlsx
from turnpoint.errors import InputError, TooLargeError
from turnpoint.files.chronology import read_chronology_file

PAIRS = [("1983-05", "1984-02"), ("1992-10", "1993-06"), ("2004-01", "2005-03")]
DATES = Chronology(tuple(Recession(*pair) for pair in PAIRS))
OPEN = Chronology((*DATES.recessions, Recession("2016-08")))
PLAIN = as_csv([("peak", "trough"), *PAIRS]).decode()
TURNS = [turn for peak, trough in PAIRS for turn in (("peak", peak), ("trough", trough))]


def check(data, expected=DATES, *warned):
    found, warnings = read_chronology_file(data.encode() if isinstance(data, str) else data, "a")
    assert found == expected
    assert len(warnings) == len(warned), warnings
    for words, warning in zip(warned, warnings, strict=True):
        assert words in warning


def spelt(form):
    return [[pd.Period(month).strftime(form) for month in pair] for pair in PAIRS]


def indicator(name="REC", first="1980-01", chronology=DATES, words=(0, 1)):
    states = chronology.states(first, "2017-01")
    months = pd.period_range(first, "2017-01", freq="M").strftime("%Y-%m-01")
    return [["date", name], *([m, words[s]] for m, s in zip(months, states, strict=True))]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "form", ["%B %Y", "%B 1, %Y", "%b %Y (%Y:Q%q)", "%B %Y(II)", "%Y-%m [Q%q]"]
)
def test_months_in_words_and_quarters_in_brackets(form, delimiter):
    check(as_csv([("peak", "trough"), *spelt(form)], delimiter=delimiter))


@pytest.mark.parametrize(
    "header",
    [
        "Troughs,Peaks",
        "Business cycle trough,Business cycle peak",
        "Creux,Sommet",
        "TroughDate,PeakDate",
    ],
)
def test_headings_are_read_by_their_meaning(header):
    check(as_csv([header.split(","), *(pair[::-1] for pair in PAIRS)]))


def test_a_workbook_with_durations_month_numbers_and_averages():
    rows = [
        ["Business cycle reference dates"],
        [
            "Peak month (Peak Quarter)",
            "Trough month (Trough Quarter)",
            "Peak month number",
            "Duration, peak to trough",
        ],
        ["Quarterly dates are in parentheses", None, None, "Peak to Trough"],
        [None, "December 1974 (1974Q4)"],
        *([*pair, 2200 + i, 9] for i, pair in enumerate(spelt("%B %Y (%YQ%q)"))),
        [],
        ["Average, all cycles:"],
        ["1974-2005 (3 cycles)", None, None, 10.3],
        [None, "1983-2005", None, 10.3],
    ]
    check(as_xlsx(Cycles=rows), DATES, "left out: row 10, 11", "1974-12 has no peak")


@pytest.mark.parametrize("mark", ["*", " (provisional)", "†", "¹", " [1]"])
def test_a_footnote_mark_does_not_lose_the_open_peak(mark):
    check(f"{PLAIN}2016-08{mark},\n", OPEN, "mark or note")


@pytest.mark.parametrize("header", ["start,end", "first_month,last_month", "a,b"])
def test_other_headings_are_a_guess(header):
    check(as_csv([header.split(","), *PAIRS]), DATES, "taken as peak and trough")


@pytest.mark.parametrize("step", [0, 1])
def test_both_phases_show_whether_a_row_starts_at_its_turn(step):
    months = ["1975-01", *(month for _, month in TURNS), ""]
    rows = [
        [("Expansion", "Recession")[i % 2], pd.Period(months[i]) + step, months[i + 1]]
        for i in range(7)
    ]
    check(as_csv([["phase", "start", "end"], *rows]), DATES, "marked as expansions")
    with pytest.raises(InputError, match="row 5: this expansion does not follow on"):
        check(as_csv([["phase", "start", "end"], *rows[:3], *rows[4:]]))


def test_one_turning_point_a_row():
    check(as_csv([("turn", "month"), *TURNS, ("peak", "2016-08")]), OPEN)
    check(as_csv((month, kind[0].upper()) for kind, month in TURNS[::-1]))
    staggered = [(month, "") if kind == "peak" else ("", month) for kind, month in TURNS]
    check(as_csv([("peak", "trough"), *staggered]))


def test_turning_points_keep_their_announcements():
    text = "Date,Peak or Trough,Announcement\n2020-04,Trough,2021-07-19\n2020-02,Peak,2020-06-08\n"
    check(text, Chronology(NBER.recessions[-1:]))


def covering(chronology=DATES, through="2017-01"):
    return replace(chronology, through=through)


def test_an_indicator():
    check(as_csv(indicator()), covering())
    check(as_csv(indicator()[:0:-1]), covering())
    unfinished = indicator(chronology=OPEN, words=("FALSE", "TRUE"))
    check(as_csv(unfinished), covering(OPEN), "stops in 2017-01, during a recession")
    later = covering(Chronology(DATES.recessions[1:]))
    check(as_csv(indicator(first="1983-09")), later, "starts in a")


def test_a_daily_indicator():
    days = pd.date_range("2003-11-01", "2005-06-10").strftime("%Y-%m-%d")
    rows = [(day, int("2004-02" <= day < "2005-04")) for day in days]
    check(as_csv(rows), Chronology(DATES.recessions[2:], "2005-06"))


@pytest.mark.parametrize(("name", "ones"), [("USRECM", "2005-03"), ("USRECP", "2005-02")])
def test_freds_other_indicators_include_the_peak(name, ones):
    rows = indicator(name, chronology=Chronology((Recession("2003-12", ones),)))
    check(as_csv(rows), Chronology(DATES.recessions[2:], "2017-01"))


def test_freds_usrec_is_nbers_dates(real_data):
    found, _ = read_chronology_file((real_data / "fred" / "fredgraph_USREC.csv").read_bytes(), "a")
    bare = [replace(one, peak_announced=None, trough_announced=None) for one in NBER.recessions]
    assert list(found.recessions[-len(bare) :]) == bare


def test_notes_and_columns_with_dates_are_named():
    check(f"Updated 3 March 2024\n{PLAIN}Source: our committee, 2024\n", DATES, "row 1, 6")
    rows = [("peak", "trough", "revised"), *((*pair, "2020-01-31") for pair in PAIRS)]
    check(as_csv(rows), DATES, "column 3 were not used")


QUARTERS = Chronology((Recession("2008-03", "2009-06"), Recession("2011-09", "2013-03")))


@pytest.mark.parametrize(
    "text",
    [
        "peak,trough\n2008Q1,2009Q2\n2011Q3,2013Q1\n",
        "Q1 2008;Q2 2009\nQ3 2011;Q1 2013\n",
        "2008-Q1,Peak\n2009-Q2,Trough\n2011-Q3,Peak\n2013-Q1,Trough\n",
    ],
)
def test_a_quarter_is_its_last_month(text):
    check(text, QUARTERS, "the dates are quarters")


@pytest.mark.parametrize("spell", [str, lambda quarter: quarter.start_time.date()])
def test_a_quarterly_indicator(spell):
    ones = {"2008Q2", "2008Q3", "2008Q4", "2009Q1", "2009Q2", "2011Q4", "2013Q1"}
    quarters = pd.period_range("2000Q1", "2020Q4", freq="Q")
    rows = [(spell(q), int(str(q) in ones or q.year == 2012)) for q in quarters]
    found, warnings = read_chronology_file(as_csv([("quarter", "recession"), *rows]), "a")
    assert found.recessions == QUARTERS.recessions
    assert ["the dates are quarters" in warning for warning in warnings] == [True]


def test_months_are_preferred_to_the_quarters_beside_them():
    rows = [(*pair, *(pd.Period(month, "Q") for month in pair)) for pair in PAIRS]
    header = ("peak", "trough", "peak quarter", "trough quarter")
    assert read_chronology_file(as_csv([header, *rows]), "a").chronology == DATES


def test_a_double_dip_alone_is_a_chronology():
    pairs = [("1980-01", "1980-07"), ("1981-07", "1983-11")]
    check(as_csv(pairs), Chronology(tuple(Recession(*pair) for pair in pairs)))


EXPANSIONS = [("1975-01", "1983-05"), ("1984-02", "1992-10"), ("1993-06", "2004-01")]
REFUSED = [
    *((PLAIN.replace("10,", f"10{mark}"), "row 3") for mark in (" ", ";", "\t", "", " to ")),
    (PLAIN.replace("01,", "01 "), "row 4: '2004-01 2005-03' holds a date"),
    (PLAIN + "2016-08 open\n", "row 5"),
    (PLAIN + ",,2016-08\n", "row 5"),
    (PLAIN + "2016-2017\n", "row 5"),
    (PLAIN.replace("06\n", "06,"), "row 3, column 3: '2004-01' is a date in a column without"),
    (as_csv([PAIRS[0], ("peak", "trough"), *PAIRS[1:]]).decode() + "x,2016-08\n", "row 5"),
    (as_csv([("Troughs", "Peaks"), *EXPANSIONS]), "row 2: the trough 1975-01 is not after"),
    (as_csv([("Expansion start", "Expansion end"), *EXPANSIONS]), "dates of expansions"),
    *((as_csv(EXPANSIONS[-n:]), "most months recessions") for n in (1, 2, 3)),
    (as_csv(indicator(words=(1, 0))), "most months recessions"),
    (as_csv(indicator("expansion", words=(1, 0))), "marks expansions"),
    (as_csv(indicator()[:50] + indicator()[51:]), "1984-02 is skipped"),
    (as_csv([*indicator(), ("2017-02-01", 0.4)]), "'0.4' is neither 0 nor 1"),
    (as_csv([*indicator(), ("2017-02-01 1",)]), "holds a date"),
    (as_csv(indicator()[::12]), "a row for each year"),
    (as_csv(TURNS[:1] + TURNS[2:]), "row 2: the peak 1992-10 follows the peak 1983-05"),
    (as_csv([*TURNS, ("top", "2016-08")]), "'top' is neither peak nor trough"),
    ("phase,from,to\nexpansion,1984-03,1992-10\nlull,1992-11,1993-06\n", "'lull' is neither"),
]


@pytest.mark.parametrize(("data", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_refused(data, cause):
    with pytest.raises(InputError, match=f"^a: .*{re.escape(cause)}"):
        check(data)


def test_a_panel_is_too_large_to_be_a_chronology():
    with pytest.raises(TooLargeError, match="is this a panel"):
        check("1," * 200 + "\n1" * 1000)
