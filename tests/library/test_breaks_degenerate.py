"""Awkward panels give the right answer or an error that names the cause."""

import json

import numpy as np
import pandas as pd
import pytest

from regimefactor.breaks import detect_break
from regimefactor.errors import PanelError
from regimefactor.simulate.cheng_liao_schorfheide import simulate

NEW_FACTOR = {"factors_before": 1, "factors_after": 2}


def draw(n_series=60, n_periods=160, **design):
    return simulate(n_series, n_periods, **design).values


def edited(values, where, value):
    values = values.copy()
    values[where] = value
    return values


def model(values, candidates=79, **settings):
    """The selected triplet, from a result without NaN, which JSON would show as null."""
    found = detect_break(values, candidates, **settings)
    numbers = {key: value for key, value in found.to_dict().items() if value is not None}
    assert "null" not in json.dumps(numbers, allow_nan=False)
    return found.has_break, found.factors_before, found.factors_after


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (edited(draw(), np.s_[:, 4], 2.5), "constant series: 4"),
        (edited(draw(), (9, 4), np.inf), "series 4 is infinite in period 9"),
        (edited(draw(), (9, 4), np.nan), "missing values in 4"),
        (draw()[:35], "too few periods: 35, and this model needs 36"),
        (draw()[:, :11], "too few series: 11, and these settings need 12"),
        (draw()[:, 0], "not shape"),
        (np.tile(draw()[:, :5], 8), "first 80 periods.*rank 5.*duplicated"),
        (np.tile(draw()[:, :8], 5), "without any noise: drop duplicated"),
        (np.tile(draw()[:, :10], 4), "held out for cross-validation.*duplicated"),
        (edited(draw(), np.s_[80:], 0.0), "last 80 periods.*rank 1"),
        (pd.DataFrame(draw(), np.arange(160) // 2), "periods listed twice"),
    ],
)
def test_an_unusable_panel_is_refused(values, message):
    with pytest.raises(PanelError, match=message):
        detect_break(values, 79)


@pytest.mark.parametrize(
    ("candidates", "message"),
    [
        ([], "no candidate dates"),
        (["2031-01"], "2031-01 is not among the periods 2000-01 to 2013-04"),
        (["soon"], "soon is not among"),
        ([79], "79 is not among"),
        ([["2005-01"]], "is not among"),
        (["2005"], "2005 matches 12 periods"),
        (["2001-05", "2005-01"], "17 up to it.*choose from 2001-06 to 2011-10"),
        (["2005-01", "2013-04"], "0 after"),
    ],
)
def test_unusable_candidates_are_refused(candidates, message):
    frame = pd.DataFrame(draw(), pd.period_range("2000-01", periods=160, freq="M"))
    with pytest.raises(PanelError, match=message):
        detect_break(frame, candidates)


@pytest.mark.parametrize(
    "setting",
    [
        {"max_factors": 0},
        {"max_factors": 2.5},
        {"n_folds": 1},
        {"n_windows": 0},
        *({"constants": c} for c in [(1, 0), (1, np.nan), (1, 2, 3), [], "auto", [(1, 1), (2,)]]),
    ],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(ValueError, match=f"{next(iter(setting))} must be"):
        detect_break(draw(), 79, **setting)


def test_the_smallest_accepted_panel_gives_numbers():
    assert model(draw(12, 36, **NEW_FACTOR), None)[2] >= 1


def test_a_duplicated_series_changes_nothing():
    assert model(draw(**NEW_FACTOR)[:, [*range(60), 0]]) == (True, 1, 2)


def test_more_series_than_periods():
    assert model(draw(400, 60, **NEW_FACTOR), 29) == (True, 1, 2)


def test_two_identical_halves_have_no_break():
    assert model(np.tile(draw(60, 80), (2, 1))) == (False, 3, 3)


def test_noise_has_no_factors_until_one_appears():
    noise = np.random.default_rng(0).normal(size=(160, 60))
    assert model(noise) == (False, 0, 0)
    one = draw(factors_before=1, factors_after=1)
    assert model(np.vstack([noise[:80], one[80:]])) == (True, 0, 1)


def test_a_series_that_rests_at_its_mean_after_the_break():
    values = edited(draw(**NEW_FACTOR), np.s_[:, 0], np.r_[np.tile([1.0, -1.0], 40), np.zeros(80)])
    assert model(values) == (True, 1, 2)


def test_a_lost_factor_shows_as_changed_loadings():
    assert model(draw(**NEW_FACTOR)[::-1]) == (True, 2, 2)


@pytest.mark.parametrize("period", [20, 150])
@pytest.mark.parametrize(("design", "expected"), [({}, (False, 3, 3)), (NEW_FACTOR, (True, 1, 2))])
def test_a_fifty_sigma_outlier_leaves_the_answer_and_is_named(design, expected, period):
    values = draw(**design)
    values[period, 3] += 50 * values[:, 3].std()
    assert model(values) == expected
    assert detect_break(values, 79).outliers == ((3, period),)


def test_a_whole_period_of_outliers_is_named():
    values = draw()
    values[150] += 50 * values.std(axis=0)
    assert (
        "clip or drop 0 in 150, 1 in 150, 2 in 150 and 57 more"
        in detect_break(values, 79).summary()
    )
