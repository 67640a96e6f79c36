import tracemalloc
from typing import get_args

import numpy as np
import pytest

from regimefactor.errors import PanelError
from regimefactor.panel.components import (
    Criterion,
    column_signs,
    count_factors,
    principal_components,
)


def panel(periods, series, factors=3, noise=1.0, seed=0):
    rng = np.random.default_rng(seed)
    common = rng.normal(size=(periods, factors)) @ rng.normal(size=(factors, series))
    return common + noise * rng.normal(size=(periods, series))


@pytest.mark.parametrize("shape", [(80, 30), (30, 80)])
def test_components_are_the_truncated_singular_value_decomposition(shape):
    values = panel(*shape)
    found = principal_components(values, 3)
    left, singular, right = np.linalg.svd(values)
    best = left[:, :3] * singular[:3] @ right[:3]
    np.testing.assert_allclose(found.factors @ found.loadings.T, best, atol=1e-10)
    np.testing.assert_allclose(found.factors.T @ found.factors / shape[0], np.eye(3), atol=1e-12)
    np.testing.assert_allclose(found.eigenvalues, singular[:3] ** 2 / values.size)


def test_signs_do_not_depend_on_the_order_of_series_or_periods():
    values = panel(60, 20)
    reversed_ = principal_components(values[::-1, ::-1], 4)
    np.testing.assert_allclose(reversed_.loadings[::-1], principal_components(values, 4).loadings)


def test_a_column_that_sums_to_zero_takes_the_sign_of_its_first_entry():
    columns = np.array([[0.0, 0.0], [-1.0, 1.0], [1.0 + 1e-15, -1.0 - 1e-15]])
    assert column_signs(columns).tolist() == [-1.0, 1.0]


def test_a_wide_panel_needs_no_matrix_of_series_by_series():
    values = panel(20, 4000)
    tracemalloc.start()
    principal_components(values, count_factors(values))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4000 * 4000 * 8 / 20


@pytest.mark.parametrize("criterion", get_args(Criterion))
@pytest.mark.parametrize("noise", [0.0, 1.0])
def test_every_criterion_finds_three_factors(criterion, noise):
    assert count_factors(panel(200, 80, noise=noise), criterion) == 3
    assert count_factors(panel(80, 200, noise=noise), criterion) == 3


@pytest.mark.parametrize("seed", range(8))
def test_criteria_match_their_definitions_by_residuals(seed):
    # Factors this weak make the criteria disagree with each other and with the truth.
    values = panel(60, 40, factors=5, noise=2.6, seed=seed)
    fits = [principal_components(values, k) for k in range(10)]
    left = np.array([np.mean((values - fit.factors @ fit.loadings.T) ** 2) for fit in fits])
    gains, growth, k = -np.diff(left), -np.diff(np.log(left)), np.arange(9)
    expected = {
        "eigenvalue-ratio": 1 + np.argmax(gains[:-1] / gains[1:]),
        "growth-ratio": 1 + np.argmax(growth[:-1] / growth[1:]),
        "ic1": np.argmin(np.log(left[:9]) + k * 100 / 2400 * np.log(24)),
        "ic2": np.argmin(np.log(left[:9]) + k * 100 / 2400 * np.log(40)),
        "ic3": np.argmin(np.log(left[:9]) + k * np.log(40) / 40),
    }
    assert {name: count_factors(values, name) for name in expected} == expected


def test_bai_and_ng_find_no_factor_in_noise():
    assert count_factors(panel(200, 80, factors=0), "ic2") == 0


@pytest.mark.parametrize("criterion", get_args(Criterion))
@pytest.mark.parametrize("series", [1, 2, 3])
def test_a_handful_of_series_has_at_most_one_factor(criterion, series):
    assert count_factors(panel(50, series), criterion) <= 1


def test_a_duplicated_series_is_not_taken_for_a_drop_in_the_eigenvalues():
    values = panel(300, 8, factors=1)
    assert count_factors(np.column_stack([values, values[:, 0]])) == 1


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (panel(3, 10), "3 periods of 10 series"),
        (panel(30, 10, noise=0.0), "rank 3"),
        (np.full((30, 10), np.nan), "gaps"),
        (panel(30, 10) * 1e200, "too large"),
    ],
)
def test_impossible_requests_name_their_cause(values, cause):
    with pytest.raises(PanelError, match=cause):
        principal_components(values, 4)
