"""Awkward panels and settings give a right answer or an error that names the cause."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from regimefactor.errors import EstimationError, PanelError
from regimefactor.models.urga_wang import UrgaWang, select_model
from regimefactor.simulate.urga_wang import simulate

NOISES = [1.0, "common", "per-series"]


@pytest.fixture
def truth():
    return simulate(design=3, pattern=3, n_series=30, n_periods=120)


def assert_recovers(result, states, share=0.93):
    for table in (result.filtered, result.smoothed, result.factors, *result.loadings):
        assert np.isfinite(table).all(axis=None)
    assert np.mean(result.smoothed[1].round() == states) >= share


@pytest.mark.parametrize(
    ("cells", "value", "cause"),
    [
        (np.s_[:, 4], 2.0, "constant series: 4"),
        (np.s_[:, 4], np.nan, "no values: 4"),
        (np.s_[7, 4], np.inf, "series 4 is infinite in period 7"),
        (np.s_[7, 4], 1e200, "series 4 are too large"),
        (np.s_[:, 4], 1e-200 * np.arange(120), "series 4 are too small"),
    ],
)
def test_unusable_series(truth, cells, value, cause):
    truth.values[cells] = value
    with pytest.raises(PanelError, match=cause):
        UrgaWang().fit(truth.values)


def test_too_few_periods_or_series(truth):
    with pytest.raises(PanelError, match="too few periods: 5"):
        UrgaWang(n_factors=2).fit(truth.values[:5])
    with pytest.raises(PanelError, match="too few series: 2"):
        UrgaWang(n_factors=2).fit(truth.values[:, :2])


@pytest.mark.parametrize("noise", NOISES)
def test_a_duplicated_series_gets_the_same_loadings(truth, noise):
    values = np.column_stack([truth.values, truth.values[:, 0]])
    result = UrgaWang(noise_variance=noise, n_starts=4).fit(values)
    assert_recovers(result, truth.states)
    for loadings in result.loadings:
        assert_allclose(loadings.iloc[0], loadings.iloc[-1], atol=1e-7)


def test_nothing_but_duplicates(truth):
    with pytest.raises(EstimationError, match="leave no noise"):
        UrgaWang().fit(np.tile(truth.values[:, :1], 5))


@pytest.mark.parametrize("noise", NOISES)
def test_more_series_than_periods(noise):
    truth = simulate(design=3, pattern=3, n_series=90, n_periods=30)
    assert_recovers(UrgaWang(noise_variance=noise, n_starts=4).fit(truth.values), truth.states)


@pytest.mark.parametrize("noise", NOISES)
def test_a_fifty_sigma_cell_leaves_the_regimes_and_is_named(noise):
    truth = simulate(design=1, pattern=3, n_series=50)
    truth.values[17, 4] = 50 * truth.values[:, 4].std()
    result = UrgaWang(n_factors=2, noise_variance=noise).fit(truth.values)
    assert_recovers(result, truth.states, share=0.98)
    assert list(result.outliers()) == [17]


def test_a_cell_that_takes_a_regime_of_a_small_panel_is_named(truth):
    truth.values[17, 4] = 50 * truth.values[:, 4].std()
    with pytest.raises(ValueError, match=r"outlier in row 17|period 17 is an outlier"):
        UrgaWang().fit(truth.values)


@pytest.mark.parametrize("noise", NOISES)
def test_a_fifty_sigma_period_is_named(truth, noise):
    model = UrgaWang(n_factors=2, noise_variance=noise)
    assert model.fit(truth.values, truth.states).outliers().empty
    truth.values[17] = 50 * truth.values.std(axis=0)
    with pytest.raises(PanelError, match="period 17 is an outlier"):
        model.fit(truth.values)
    result = model.fit(truth.values, truth.states)
    assert np.isfinite(result.smoothed).all(axis=None)
    assert result.to_dict()["outliers"] == ["17"]
    assert "17 (these may decide the regimes" in result.summary()


def test_filtering_through_an_outlier_recovers(truth):
    result = UrgaWang().fit(truth.values, truth.states)
    truth.values[17] = 1e6
    filtered = result.filter(truth.values)
    assert_allclose(filtered.sum(axis=1), 1.0)
    assert_allclose(filtered[30:], result.filtered[30:], atol=1e-6)


def test_an_emptied_regime(truth):
    with pytest.raises(EstimationError, match="regime 1 is empty in the initial states"):
        UrgaWang().fit(truth.values, initial=np.zeros(120))
    unreachable = UrgaWang(transition=[[1.0, 0.0], [0.5, 0.5]], start=[1.0, 0.0])
    for initial in (truth.states, None):
        with pytest.raises(EstimationError, match="regime 1 emptied"):
            unreachable.fit(truth.values, initial)


def test_a_factor_below_the_noise_has_zero_loadings_and_no_error_bars(truth):
    result = UrgaWang(n_factors=2, noise_variance=8.0).fit(truth.values, truth.states)
    assert_recovers(result, truth.states)
    assert not result.loadings[0][1].any()
    with pytest.raises(EstimationError, match="no larger than the noise"):
        result.loading_standard_errors()


@pytest.mark.parametrize("noise", ["common", "per-series"])
@pytest.mark.parametrize("unit", [1e-30, 0.6, 1e30])
def test_units_do_not_matter_when_the_noise_is_estimated(truth, noise, unit):
    model = UrgaWang(noise_variance=noise, tol=1e-12)
    scaled, usual = (model.fit(truth.values * k, truth.states) for k in (unit, 1.0))
    assert scaled.converged
    assert_allclose(scaled.smoothed, usual.smoothed, atol=1e-4)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"n_regimes": 0}, "n_regimes must be"),
        ({"n_factors": 1.5}, "n_factors must be"),
        ({"n_factors": "many"}, "n_factors must be"),
        ({"n_factors": [1, 2, 3]}, "lists 3 regimes"),
        ({"n_factors": [1, 2], "n_regimes": "auto"}, "n_regimes is auto"),
        ({"noise_variance": 0.0}, "positive number"),
        ({"noise_variance": np.nan}, "noise_variance must be"),
        ({"noise_variance": np.ones(3)}, "noise_variance must be"),
        ({"noise_variance": "each"}, "per-series"),
        ({"transition": np.eye(3)}, "has 3 regimes"),
        ({"transition": [[0.95, 0.28], [0.05, 0.72]]}, "sum to one"),
        ({"transition": np.eye(2), "n_regimes": "auto"}, "needs a number"),
        ({"transition": np.eye(2), "algorithm": "unsmoothed"}, "no transition"),
        ({"start": [1.0, 1.0]}, "start must be"),
        ({"algorithm": "fast"}, "algorithm must be"),
        ({"max_iter": 0}, "max_iter must be"),
        ({"tol": -1.0}, "tol must be"),
        ({"penalty": 1.0}, "penalty must lie"),
    ],
)
def test_bad_settings(settings, cause):
    with pytest.raises(ValueError, match=cause):
        UrgaWang(**settings)


@pytest.mark.parametrize(
    ("initial", "cause"),
    [
        ([0, 1], "each of 120 periods"),
        (np.arange(120) % 3, "from 0 to 1, not 2"),
        (["boom"] * 120, "regimes' numbers"),
        (pd.Series(0, index=[f"p{t}" for t in range(120)]), "other periods"),
    ],
)
def test_bad_initial_states(truth, initial, cause):
    with pytest.raises(ValueError, match=cause):
        UrgaWang().fit(truth.values, initial=initial)


def test_selection_needs_something_open(truth):
    with pytest.raises(ValueError, match="nothing to select"):
        select_model(truth.values, n_regimes=2, n_factors=1)
    with pytest.raises(ValueError, match="need a number for n_regimes"):
        UrgaWang(n_regimes="auto").fit(truth.values, truth.states)
