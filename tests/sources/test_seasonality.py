import numpy as np
import pandas as pd
import pytest

from turnpoint.monitors.seasonality import calendar_effect, seasonal_series


def noise(months, series=500):
    return np.random.default_rng(0).standard_t(4, (months, series))


def named(values):
    return seasonal_series(pd.DataFrame(values))


@pytest.mark.parametrize("months", [121, 800])
def test_noise_drift_and_a_crash_are_not_seasonal(months):
    crash = noise(months)
    crash[-30:-28] += [[-200], [150]]
    assert named(noise(months)) == named(noise(months).cumsum(axis=0)) == named(crash) == []


def test_a_spike_each_year_is_named_despite_gaps_drift_or_a_crash():
    values = noise(400, 4) + 10 * (np.arange(400) % 12 == 0)[:, None] * [1, 1, 1, 0]
    values[::7, 0] = np.nan
    values[:, 1] += 3 * noise(400, 1)[:, 0].cumsum() / 10
    values[-30, 2] = -500
    assert named(values) == ["0", "1", "2"]


def test_short_empty_and_constant_series_are_not_judged():
    pattern = np.tile(np.arange(12.0), 20)
    assert named(np.c_[pattern, np.ones(240), np.full(240, np.nan)]) == ["0"]
    assert named(pattern[:48, None]) == named(np.empty((0, 2))) == []


def test_the_figures_are_those_of_a_regression_on_months():
    values = noise(200, 1)
    changes = np.diff(values[:, 0])
    changes = changes.clip(*np.sort(changes)[[3, -4]])  # 2% of 199 at each end
    residual = np.linalg.lstsq(np.eye(12)[np.arange(199) % 12], changes)[1][0]
    total = changes.var() * 199
    expected = [1 - (residual / 187) / (total / 198), (total - residual) / 11 / (residual / 187)]
    np.testing.assert_allclose(np.ravel(calendar_effect(values)), expected)
