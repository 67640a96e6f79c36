"""Putting fresh series in a vintage: what is replaced, what is left out, and what is out yet."""

import hashlib

import numpy as np
import pandas as pd
import pytest

from tests.support.fred_api import as_vintage, invented_levels
from turnpoint.early.splice import checksum, splice
from turnpoint.files.tables import read_vintage
from turnpoint.sources.fred_api.definitions import JOBS, SERIES

MARCH = invented_levels("2020-03")
OTHER = invented_levels("2020-03", seed=1)["PAYEMS"]
VINTAGE = as_vintage(MARCH.assign(RPI=OTHER).iloc[:-1])
PAYEMS = MARCH["PAYEMS"]


def awaited(spliced):
    return {(found.release, found.month): found.awaited for found in spliced.released}


def test_series_are_replaced_whole_over_the_vintages_months():
    vintage = as_vintage(VINTAGE.frame.iloc[12:])
    before = vintage.frame.copy()
    rebased = 0.8 * MARCH[list(JOBS.series)]
    spliced = splice(vintage, rebased.rename(columns=str.lower), "2020-04")
    expected = before.reindex(MARCH.index[12:]).assign(**rebased)
    pd.testing.assert_frame_equal(spliced.vintage.frame, expected)
    pd.testing.assert_frame_equal(vintage.frame, before)
    assert (spliced.replaced, spliced.left_out) == (list(JOBS.series), {})
    assert (spliced.vintage.label, spliced.vintage.codes) == (vintage.label, vintage.codes)
    assert awaited(spliced) == {("jobs", "2020-03"): []}


def test_only_the_releases_named_are_used():
    assert splice(VINTAGE, MARCH, "2020-04", [JOBS]).replaced == list(JOBS.series)


def test_the_current_month_and_later_ones_are_dropped():
    spliced = splice(VINTAGE, invented_levels("2020-06"), "2020-04")
    assert str(spliced.vintage.frame.index[-1]) == "2020-03"


def test_no_fresh_series_change_nothing():
    spliced = splice(VINTAGE, pd.DataFrame(), "2020-04")
    pd.testing.assert_frame_equal(spliced.vintage.frame, VINTAGE.frame)
    assert (spliced.replaced, spliced.left_out, spliced.released) == ([], {}, [])


@pytest.mark.parametrize("rows", [[0], [0, 1], [90], [0, 90]])
def test_a_cell_or_two_may_be_empty_anywhere(rows):
    spliced = splice(VINTAGE, MARCH.assign(PAYEMS=PAYEMS.drop(PAYEMS.index[rows])), "2020-04")
    assert (spliced.replaced, spliced.left_out) == (list(SERIES), {})


def test_the_checksum_is_the_one_in_stored_readings():
    months = pd.period_range("2019-12", periods=5, freq="M")
    expected = hashlib.sha256(b'["2020-01", [1.0, null, 2.5]]').hexdigest()
    assert checksum(pd.Series([np.nan, 1, np.nan, 2.5, np.nan], months)) == expected


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (OTHER, "RPI"),
        (invented_levels(seed=2)["PAYEMS"], "correlate"),
        (PAYEMS * 0 + 1, "too little history"),
        (PAYEMS.shift(1).bfill(), "1 month late"),
        (PAYEMS.shift(-12).ffill(), "12 months early"),
        (PAYEMS.pct_change().bfill(), "growth rates"),
        (np.log(PAYEMS), "transformed"),
        (PAYEMS.where(PAYEMS.index.year < 2012, PAYEMS * 0.7), "levels"),
        (PAYEMS["2015-03":], "starts in 2015-03"),
        (PAYEMS.drop(PAYEMS.index[40:50]), "lacks 10 months"),
        (PAYEMS[:"2020-01"], "ends in 2020-01"),
        (PAYEMS * np.nan, "no values"),
    ],
)
def test_a_series_that_disagrees_is_left_out_and_named(column, words):
    spliced = splice(VINTAGE, MARCH.assign(PAYEMS=column), "2020-04")
    assert (list(spliced.left_out), spliced.replaced) == (["PAYEMS"], list(SERIES[1:]))
    assert words in spliced.left_out["PAYEMS"]
    kept = VINTAGE.frame["PAYEMS"].reindex(MARCH.index)
    pd.testing.assert_series_equal(spliced.vintage.frame["PAYEMS"], kept)
    may_catch_up = words in ("ends in 2020-01", "no values")
    assert awaited(spliced)["jobs", "2020-03"] == ["PAYEMS"] * may_catch_up


@pytest.mark.parametrize("fresh", [MARCH.drop(columns="UNRATE"), MARCH.assign(UNRATE=np.nan)])
def test_a_half_appeared_release_says_what_is_awaited(fresh):
    jobs, production = splice(VINTAGE, fresh, "2020-04").released
    assert (jobs.awaited, production.awaited) == (["UNRATE"], [])


def test_series_that_the_vintage_lacks_or_that_have_stopped_are_not_awaited():
    fresh = MARCH.assign(UNRATE=MARCH["UNRATE"][:"2019-12"])
    spliced = splice(as_vintage(fresh.iloc[:-1].drop(columns="USTPU")), fresh, "2020-04")
    assert spliced.left_out == {"USTPU": "is not in the vintage"}
    jobs = spliced.released[0]
    assert (jobs.awaited, set(JOBS.series) - set(jobs.gained)) == ([], {"USTPU", "UNRATE"})


def read(real_data, label):
    return read_vintage((real_data / "vintages" / f"{label}.csv").read_bytes(), f"{label}.csv")


def test_the_months_of_the_2025_shutdown_are_filled_in(real_data):
    vintage, later = read(real_data, "2025-10"), read(real_data, "2025-12").frame
    spliced = splice(vintage, later, "2025-12", [JOBS])
    september, october, november = spliced.released
    assert [found.awaited for found in spliced.released] == [[]] * 3
    assert (september.month, november.month) == ("2025-09", "2025-11")
    assert september.gained == list(JOBS.series)
    blank = [name for name in JOBS.series if name not in october.gained]
    assert (len(blank), "UNRATE" in blank) == (9, True)
    # Without November, nothing shows that the household survey's October will never come.
    waiting = splice(vintage, later.loc[:"2025-10"], "2025-12", [JOBS]).released[-1]
    assert waiting.awaited == blank


def test_real_series_under_a_neighbours_name_are_left_out(real_data):
    old, new = read(real_data, "2020-03"), read(real_data, "2020-04").frame[list(SERIES)]
    assert splice(old, new.set_axis(np.roll(SERIES, 1), axis=1), "2020-04").replaced == []
