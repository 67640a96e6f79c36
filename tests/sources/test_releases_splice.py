"""Putting fresh series in a vintage: what is replaced, what is left out, and what is out yet."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from tests.support.fred_api import as_vintage, invented_levels
from turnpoint.early.left_out import Cause
from turnpoint.early.splice import splice
from turnpoint.errors import InputError
from turnpoint.files.tables import read_vintage
from turnpoint.sources.fred_api.definitions import JOBS, SERIES
from turnpoint.sources.fred_api.history import as_frame

MARCH = invented_levels("2020-03")
OTHER = invented_levels("2020-03", seed=1)["PAYEMS"]
VINTAGE = as_vintage(MARCH.assign(RPI=OTHER).iloc[:-1])
PAYEMS = MARCH["PAYEMS"]


def states(spliced):
    return {(found.release, found.month): found.state for found in spliced.appearances}


def test_series_are_replaced_whole_over_the_vintages_months():
    vintage = as_vintage(VINTAGE.frame.iloc[12:])
    before = vintage.frame.copy()
    rebased = 0.8 * MARCH[list(JOBS.series)]
    spliced = splice(vintage, rebased.rename(columns=str.lower), "2020-04")
    expected = before.reindex(MARCH.index[12:]).assign(**rebased)
    pd.testing.assert_frame_equal(spliced.vintage.frame, expected)
    pd.testing.assert_frame_equal(vintage.frame, before)
    assert (spliced.replaced, spliced.left_out) == (JOBS.series, ())
    assert (spliced.vintage.label, spliced.vintage.codes) == (vintage.label, vintage.codes)
    assert states(spliced) == {("jobs", "2020-03"): "whole", ("production", "2020-03"): "absent"}


def test_only_the_releases_named_are_used():
    assert splice(VINTAGE, MARCH, "2020-04", [JOBS]).replaced == JOBS.series


def test_the_current_month_and_later_ones_are_dropped():
    spliced = splice(VINTAGE, invented_levels("2020-06"), "2020-04")
    assert str(spliced.vintage.frame.index[-1]) == "2020-03"


def test_no_fresh_series_change_nothing():
    spliced = splice(VINTAGE, as_frame([]), "2020-04")
    pd.testing.assert_frame_equal(spliced.vintage.frame, VINTAGE.frame)
    assert (spliced.replaced, spliced.left_out, spliced.appearances) == ((), (), ())


def test_other_frequencies_are_refused():
    with pytest.raises(InputError, match="monthly"):
        splice(VINTAGE, MARCH.iloc[::3].asfreq("Q"), "2020-04")


@pytest.mark.parametrize(
    ("column", "cause", "words"),
    [
        (OTHER, Cause.UNLIKE, "RPI"),
        (invented_levels(seed=2)["PAYEMS"], Cause.UNLIKE, "correlate"),
        (PAYEMS * 0 + 1, Cause.UNLIKE, "too little history"),
        (PAYEMS.shift(1).bfill(), Cause.SHIFTED, "1 month late"),
        (PAYEMS.shift(-12).ffill(), Cause.SHIFTED, "12 months early"),
        (PAYEMS.pct_change().bfill(), Cause.NOT_LEVELS, "growth rates"),
        (np.log(PAYEMS), Cause.NOT_LEVELS, "transformed"),
        (PAYEMS.where(PAYEMS.index.year < 2012, PAYEMS * 0.7), Cause.UNLIKE, "levels"),
        (PAYEMS["2015-03":], Cause.CUT, "starts in 2015-03"),
        (PAYEMS.drop(PAYEMS.index[40:50]), Cause.CUT, "lacks 10 months"),
        (PAYEMS[:"2020-01"], Cause.STALE, "ends in 2020-01"),
        (PAYEMS * np.nan, Cause.STALE, "no values"),
    ],
)
def test_a_series_that_disagrees_is_left_out_and_named(column, cause, words):
    spliced = splice(VINTAGE, MARCH.assign(PAYEMS=column), "2020-04")
    [fault] = spliced.left_out
    assert (fault.series, fault.cause, spliced.replaced) == ("PAYEMS", cause, SERIES[1:])
    assert words in fault.reason
    kept = VINTAGE.frame["PAYEMS"].reindex(MARCH.index)
    pd.testing.assert_series_equal(spliced.vintage.frame["PAYEMS"], kept)
    assert states(spliced)["jobs", "2020-03"] == ("half" if cause is Cause.STALE else "whole")


@pytest.mark.parametrize("fresh", [MARCH.drop(columns="UNRATE"), MARCH.assign(UNRATE=np.nan)])
def test_a_half_appeared_release_says_what_is_awaited(fresh):
    jobs, production = splice(VINTAGE, fresh, "2020-04").appearances
    assert (jobs.state, jobs.awaited, production.state) == ("half", ("UNRATE",), "whole")


def test_series_that_the_vintage_lacks_or_that_have_stopped_are_not_awaited():
    fresh = MARCH.assign(UNRATE=MARCH["UNRATE"][:"2019-12"])
    spliced = splice(as_vintage(fresh.iloc[:-1].drop(columns="USTPU")), fresh, "2020-04")
    assert [(f.series, f.cause) for f in spliced.left_out] == [("USTPU", Cause.NOT_IN_VINTAGE)]
    jobs = spliced.appearances[0]
    assert (jobs.state, jobs.excluded) == ("whole", ("USTPU", "UNRATE"))


def read(real_data, label):
    return read_vintage((real_data / "vintages" / f"{label}.csv").read_bytes(), f"{label}.csv")


def test_the_months_of_the_2025_shutdown_are_filled_in(real_data):
    vintage, later = read(real_data, "2025-10"), read(real_data, "2025-12").frame
    spliced = splice(vintage, later, "2025-12", [JOBS])
    september, october, november = spliced.appearances
    assert [found.state for found in spliced.appearances] == ["whole"] * 3
    assert (september.month, september.present, november.month) == (
        "2025-09",
        JOBS.series,
        "2025-11",
    )
    assert (len(october.blank), "UNRATE" in october.blank) == (9, True)
    # Without November, nothing shows that the household survey's October will never come.
    waiting = splice(vintage, later.loc[:"2025-10"], "2025-12", [JOBS]).appearances[-1]
    assert (waiting.state, waiting.awaited) == ("half", october.blank)


def test_no_real_revision_is_left_out(real_data):
    labels = sorted(path.stem for path in (real_data / "vintages").glob("*.csv"))
    assert len(labels) >= 320
    for old, new in pairwise(read(real_data, label) for label in labels):
        shared = [name for name in SERIES if name in old.frame and name in new.frame]
        spliced = splice(old, new.frame, new.label)
        assert list(spliced.replaced) == shared, (old.label, spliced.left_out)
        expected = old.frame.reindex(new.frame.index)
        expected[shared] = new.frame[shared]
        got = spliced.vintage.frame.reindex(new.frame.index)
        assert np.array_equal(got, expected, equal_nan=True), old.label


def test_real_series_under_a_neighbours_name_are_left_out(real_data):
    old, new = read(real_data, "2020-03"), read(real_data, "2020-04").frame[list(SERIES)]
    assert splice(old, new.set_axis(np.roll(SERIES, 1), axis=1), "2020-04").replaced == ()
