"""Dating turning points, on simulated cycles whose turns are known."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from regimefactor import PanelError, date_turning_points
from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.cycle.months import between

TRUE = Chronology(
    (
        Recession("1985-03", "1986-06"),
        Recession("1994-09", "1995-06"),
        Recession("2003-12", "2005-03"),
    )
)
MONTHS = pd.period_range("1980-01", "2009-12", freq="M")


def level(seed):
    states = np.array(TRUE.states("1980-01", "2009-12"))
    growth = 0.003 - 0.011 * states + 0.002 * np.random.default_rng(seed).normal(size=len(states))
    return pd.Series(100 * np.exp(growth.cumsum()), MONTHS)


def zigzag(*legs):
    """A level that moves by so much in each of so many periods, leg after leg."""
    return np.concatenate([np.full(length, step) for length, step in legs]).cumsum()


def turns(dated):
    return [(peak, trough) for peak, trough, _ in dated.recessions.itertuples(index=False)]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("is_quarterly", [False, True])
def test_it_finds_each_recession_and_no_other(seed, is_quarterly):
    series = level(seed)
    if is_quarterly:
        series = series[2::3].set_axis(MONTHS[2::3].asfreq("Q"))
    found = date_turning_points(series).chronology.recessions
    assert len(found) == len(TRUE.recessions)
    # An expansion grows by 1.5 standard deviations a month. Noise outweighs that over a whole
    # quarter at one turn in 200, and over two quarters at one in 8,000.
    for ours, true in zip(found, TRUE.recessions, strict=True):
        assert abs(between(ours.peak, true.peak)) <= 3
        assert abs(between(ours.trough, true.trough)) <= 3


@pytest.mark.parametrize(
    ("months", "fall", "is_recession"),
    [(5, 6.1, True), (5, 5.9, False), (4, 11.9, False), (4, 12.1, True), (1, 12.1, True)],
)
def test_a_fall_must_be_deep_and_long_or_else_very_deep(months, fall, is_recession):
    dated = date_turning_points(zigzag((20, 2), (months, -fall / months), (30, 2)), unit=1)
    assert turns(dated) == [(19, 19 + months)] * is_recession
    assert dated.labels.sum() == months * is_recession


def test_of_two_turns_of_a_kind_in_a_row_the_more_extreme_is_kept():
    # The rally is too short to have a peak, but each trough is the lowest within five months.
    legs = (20, 2), (8, -3), (3, 1), (2, -1), (1, -3), (2, -3), (30, 2)
    assert turns(date_turning_points(zigzag(*legs), unit=1)) == [(19, 35)]


def test_the_second_month_can_be_a_peak_and_the_first_cannot():
    assert turns(date_turning_points(zigzag((2, 1), (10, -1), (30, 1)), unit=1)) == [(1, 11)]
    assert turns(date_turning_points(zigzag((11, -1), (30, 1)), unit=1)) == []


def test_months_that_could_still_be_redated_have_no_label():
    closed = date_turning_points(zigzag((20, 1), (10, -1), (30, 1)), unit=1)
    assert_array_equal(closed.labels, [0] * 20 + [1] * 10 + [0] * 18 + [np.nan] * 12)
    falling = date_turning_points(pd.Series(zigzag((20, 1), (25, -1)), MONTHS[:45]), unit=1)
    assert_array_equal(falling.labels, [0] * 20 + [np.nan] * 25)
    assert falling.chronology.open_peak == "1981-08"
    assert "none yet" in falling.summary()


def test_the_result_is_labelled_and_drawn():
    series = level(0).to_timestamp().rename("Output in $")
    series.iloc[:2] = np.nan
    dated = date_turning_points(series)
    assert dated.chronology == date_turning_points(level(0)[2:]).chronology
    assert str(dated.recessions["peak"][0].date()) in dated.summary()
    (ax,) = dated.plot().axes
    peaks = next(line for line in ax.lines if line.get_gid() == "peaks")
    assert_array_equal(peaks.get_ydata(), series[dated.recessions["peak"]])
    assert (len(ax.patches), ax.get_ylabel()) == (3, "Output in $")


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (level(0).mask(MONTHS == "1990-01"), "missing or infinite in period 1990-01"),
        (level(0)[:10], "too few periods"),
        (level(0)[::-1], "backwards"),
        (level(0).set_axis(pd.period_range("1600", periods=360, freq="Y")), "monthly or quarterly"),
        (level(0).to_frame(), "one series"),
        (["high"] * 20, "not numeric"),
        (np.ones(50), "hardly vary"),
    ],
)
def test_a_bad_level_names_the_cause(bad, words):
    with pytest.raises(PanelError, match=words):
        date_turning_points(bad)
