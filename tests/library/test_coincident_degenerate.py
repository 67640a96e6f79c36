"""What the coincident index model refuses, and the awkward input that it takes."""

import numpy as np
import pandas as pd
import pytest

from regimefactor import CoincidentIndexModel, EstimationError, PanelError

MONTHS = pd.period_range("1990-01", periods=120, freq="M")
LABELS = (np.arange(120) % 40 >= 30).astype(float)
NOISE = np.random.default_rng(0).normal(size=(120, 3))
PANEL = pd.DataFrame(NOISE - 3 * LABELS[:, None], MONTHS, ["a", "b", "c"])
SPREAD = pd.Series(NOISE[::-1, 0], MONTHS)


@pytest.mark.parametrize(
    ("panel", "labels", "error", "words"),
    [
        (PANEL.assign(b=2.0), LABELS, PanelError, "constant series: b"),
        (PANEL.assign(b=np.nan), LABELS, PanelError, "no values: b"),
        (PANEL.assign(b=np.inf), LABELS, PanelError, "b is infinite"),
        (PANEL.assign(b=np.eye(120)[5]), LABELS, PanelError, "hardly ever move: b"),
        (PANEL * [1, 1e200, 1], LABELS, PanelError, "too large in b"),
        (PANEL.iloc[:4], LABELS[:4], PanelError, "too few periods"),
        (PANEL, None, PanelError, "pass initial"),
        (PANEL, 0 * LABELS, EstimationError, "regime 1 is empty"),
        (PANEL, np.eye(120)[5], EstimationError, "two periods labelled recession"),
        (PANEL.mul(np.where(LABELS, np.nan, 1), axis=0), LABELS, EstimationError, "any data"),
        (PANEL.assign(a=LABELS, b=LABELS, c=-LABELS), LABELS, EstimationError, "no noise"),
        (PANEL, 2 * LABELS, ValueError, "run from 0 to 1"),
        (PANEL, LABELS[1:], ValueError, "each of 120 periods"),
    ],
)
def test_a_bad_panel_or_labels_name_the_cause(panel, labels, error, words):
    with pytest.raises(error, match=words):
        CoincidentIndexModel().fit(panel, labels)


def test_an_index_that_ignores_the_labels_is_refused():
    labels = np.r_[0, 0, 1, 1, np.full(116, np.nan)]
    panel = NOISE.copy()
    panel[:4] = np.median(panel[4:], axis=0)
    with pytest.raises(EstimationError, match="same on average"):
        CoincidentIndexModel().fit(panel, labels)


@pytest.mark.parametrize(
    ("spread", "words"),
    [
        (SPREAD.to_numpy()[1:], "each of 120 periods"),
        (PANEL, "one series"),
        (["wide"] * 120, "not numeric"),
        (SPREAD * np.nan, "too short, or has gaps"),
        (SPREAD[:8], "too short, or has gaps"),
        (SPREAD * np.inf, "infinite"),
        (SPREAD.set_axis(MONTHS + 500), "other periods"),
        (SPREAD.rename(lambda month: f"m{month}"), "other periods"),
        (pd.concat([SPREAD, SPREAD]), "more than one value"),
        (SPREAD.set_axis(pd.date_range("1990-01-01", periods=120)), "more than one value"),
    ],
)
def test_a_bad_spread_names_the_cause(spread, words):
    with pytest.raises(PanelError, match=words):
        CoincidentIndexModel().fit(PANEL, LABELS, spread)


def test_a_spread_needs_labelled_neighbours():
    with pytest.raises(EstimationError, match="no labelled period follows"):
        CoincidentIndexModel().fit(PANEL, np.where(np.arange(120) % 2, np.nan, LABELS), SPREAD)


@pytest.mark.parametrize(
    "setting",
    [
        {"half_life": 0},
        {"clip": np.nan},
        {"sum_periods": 2.5},
        {"noise_cap": "9"},
        {"depths": ()},
        {"depths": 1.0},
        {"depths": (1.0, 0.5)},
        {"depths": (-1.0, 1.0)},
        {"exit": 1.0},
        {"entry": 0.0},
        {"keep_depth": 1.5},
        {"entry_bounds": (0.1,)},
        {"entry_bounds": (0.3, 0.1)},
    ],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(ValueError, match=f"{next(iter(setting))} must"):
        CoincidentIndexModel(**setting)


@pytest.mark.parametrize(
    ("panel", "settings"),
    [
        (PANEL[["a"]], {}),
        (PANEL.assign(b=PANEL["a"], c=-PANEL["a"]), {}),
        (PANEL, {"keep_depth": 1.0}),
        (PANEL, {"depths": [1.0]}),
    ],
)
def test_awkward_input_still_finds_the_recessions(panel, settings):
    result = CoincidentIndexModel(**settings).fit(panel, LABELS, SPREAD)
    assert np.mean((result.smoothed[1] > 0.5) == LABELS) > np.mean(LABELS == 0)
    for t in (0, 35, 119):
        drivers = result.drivers(t)
        total = drivers.predicted + drivers.constant + drivers.shares.sum()
        assert total == pytest.approx(result.log_odds.iloc[t], abs=1e-9)


def test_a_result_refuses_what_it_was_not_fitted_on():
    result = CoincidentIndexModel().fit(PANEL, LABELS)
    with pytest.raises(PanelError, match="without a spread"):
        result.filter(PANEL, SPREAD)
    with pytest.raises(IndexError, match="outside the 120 periods"):
        result.drivers(120)
    with pytest.raises(KeyError, match="12 periods"):
        result.drivers("1995")
