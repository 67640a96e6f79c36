"""Month arithmetic, dated recessions, and what was known when."""

from datetime import date

import pandas as pd
import pytest

from regimefactor.cycle.chronology import NBER, Chronology, Recession
from regimefactor.cycle.months import between, checked_month, month_of, shift, span

OPEN = Chronology((Recession("2000-03"),))


def spelt(states):
    return "".join("?" if state is None else str(state) for state in states)


def dates(chronology):
    return [month for r in chronology.recessions for month in (r.peak, r.trough) if month]


def test_month_arithmetic_agrees_with_pandas():
    for start in pd.period_range("1999-01", "1999-12", freq="M"):
        assert month_of(start.end_time.date()) == str(start)
        for step in range(-26, 27):
            other = str(start + step)
            assert shift(str(start), step) == other
            assert between(str(start), other) == step
            assert span(str(start), other) == [str(start + k) for k in range(step + 1)]


@pytest.mark.parametrize(
    "text", ["2020-13", "2020-00", "2020-3", "2020-03-01", "2020-03\n", "", None, "2020Q1"]
)
def test_what_is_no_month_is_refused(text):
    with pytest.raises(ValueError, match="write YYYY-MM"):
        checked_month(text)


def test_periods_are_held_as_text():
    periods = Recession(pd.Period("2020-02", "M"), pd.Period("2020-04", "M"))
    assert periods == Recession("2020-02", "2020-04")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (("2000-03", "2000-03"), "not after its peak"),
        (("2000-03", None, None, date(2001, 1, 1)), "announcement but no trough"),
        (("2000-03", None, date(2000, 2, 29)), "2000-03 is announced before it"),
        (("2000-03", "2000-09", None, date(2000, 8, 31)), "2000-09 is announced before it"),
    ],
)
def test_an_impossible_recession_is_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        Recession(*fields)


@pytest.mark.parametrize(
    ("trough", "next_peak", "cause"),
    [
        (None, "2005-01", "has no trough, yet another follows"),
        ("2000-09", "2000-09", "not after the trough"),
        ("2000-09", "1990-01", "not after the trough"),
    ],
)
def test_recessions_out_of_order_are_refused(trough, next_peak, cause):
    with pytest.raises(ValueError, match=cause):
        Chronology((Recession("2000-03", trough), Recession(next_peak)))


def test_a_recession_runs_from_the_month_after_its_peak_through_its_trough():
    assert spelt(NBER.states("2020-01", "2020-06")) == "001100"
    assert spelt(OPEN.states("2000-01", "2000-06")) == "000111"


def test_the_states_of_every_window_are_those_of_its_months():
    chronology = Chronology((Recession("2000-03", "2000-06"), Recession("2000-09")))
    months, truth = span("2000-01", "2000-12"), "000111000111"
    assert spelt(int(any(r.holds(m) for r in chronology.recessions)) for m in months) == truth
    for i, first in enumerate(months):
        for j, last in enumerate(months[i:], start=i):
            assert spelt(chronology.states(first, last)) == truth[i : j + 1]


def test_the_built_in_recessions_have_the_lengths_that_nber_gives():
    lengths = [between(r.peak, r.trough) for r in NBER.recessions]
    assert lengths == [8, 11, 10, 8, 10, 11, 16, 6, 16, 8, 8, 18, 2]


@pytest.mark.parametrize(
    ("month", "newest", "open_peak"),
    [
        ("2008-11", "2001-11", None),
        ("2008-12", "2007-12", "2007-12"),
        ("2010-08", "2007-12", "2007-12"),
        ("2010-09", "2009-06", None),
    ],
)
def test_a_date_is_known_from_the_month_of_its_announcement(month, newest, open_peak):
    known = NBER.known_in(month)
    assert (dates(known)[-1], known.open_peak) == (newest, open_peak)


def test_dates_with_no_announcement_never_label_the_newest_year():
    for month in span("1973-10", "1976-06"):
        states = NBER.known_in(shift(month, 1)).settled_states("1960-01", month)
        assert states == [*NBER.states("1960-01", month)[:-12], *[None] * 12]


def test_knowledge_only_grows_and_never_holds_the_future():
    before = []
    for month in span("1975-03", "2022-01"):
        known = NBER.known_in(month)
        days = [d for r in known.recessions for d in (r.peak_announced, r.trough_announced) if d]
        assert max([*dates(known), *map(month_of, days)], default=month) <= month
        assert dates(known)[: len(before)] == before
        before = dates(known)
    assert known == NBER


def test_the_newest_year_is_unsettled():
    assert spelt(NBER.settled_states("2020-01", "2021-06")) == "001100" + "?" * 12
    assert spelt(NBER.settled_states("2020-01", "2020-06", unsettled=0)) == "001100"
    assert spelt(NBER.settled_states("2020-01", "2020-06")) == "??????"


@pytest.mark.parametrize(
    ("first", "last", "states"),
    [
        ("2000-01", "2001-08", "00011" + "?" * 15),
        ("2000-01", "2000-07", "???11??"),
        ("2000-01", "2000-04", "???1"),
        ("2000-05", "2001-08", "1" + "?" * 15),
        ("2000-07", "2001-08", "?" * 14),
        ("1999-01", "2000-02", "00" + "?" * 12),
    ],
)
def test_only_two_months_after_an_open_peak_are_settled(first, last, states):
    assert spelt(OPEN.settled_states(first, last)) == states
