"""The simulators of Barigozzi-Massacci and Liu-Chen have the moments that the papers state."""

import numpy as np
import pytest

from regimefactor.simulate import barigozzi_massacci, liu_chen


def autocorrelation(columns):
    return (columns[1:] * columns[:-1]).sum(axis=0) / np.square(columns).sum(axis=0)


@pytest.mark.parametrize("design", [barigozzi_massacci, liu_chen])
def test_a_seed_fixes_the_sample(design):
    first, again, other = (design.simulate(5, 30, seed=seed).values for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_barigozzi_massacci_chain_factors_and_loadings():
    sample = barigozzi_massacci.simulate(20, 20_000, n_factors=2, factor_persistence=0.7)
    stays = [np.mean(sample.states[1:][sample.states[:-1] == j] == j) for j in (0, 1)]
    np.testing.assert_allclose(stays, [0.9, 0.7], atol=0.02)
    np.testing.assert_allclose(sample.factors.T @ sample.factors / 20_000, np.eye(2), atol=1e-10)
    np.testing.assert_allclose(autocorrelation(sample.factors), 0.7, atol=0.02)
    np.testing.assert_allclose((sample.loadings.mT @ sample.loadings)[:, 0, 1], 0, atol=1e-10)


def test_barigozzi_massacci_noise_is_banded_and_half_the_signal():
    sample = barigozzi_massacci.simulate(60, 20_000, noise_correlation=0.5)
    noise = sample.values - sample.common
    assert np.square(noise).sum() / np.square(sample.common).sum() == pytest.approx(0.5)
    covariances = [np.cov(noise[sample.states == j].T) for j in (0, 1)]
    bands = np.array([[np.diag(matrix, k).mean() for k in range(4)] for matrix in covariances])
    expected = np.array([[1.25, 0.25, 0, 0], [2.25, 0.5, 0.25, 0]])
    np.testing.assert_allclose(bands / bands[1, 1] * 0.5, expected, rtol=0.08, atol=0.01)


def test_barigozzi_massacci_noise_persistence_is_spread_up_to_its_bound():
    sample = barigozzi_massacci.simulate(100, 5000, noise_persistence=0.5)
    quartiles = np.quantile(autocorrelation(sample.values - sample.common), [0.25, 0.75])
    np.testing.assert_allclose(quartiles, [0.125, 0.375], atol=0.06)


def test_liu_chen_moments():
    sample = liu_chen.simulate(100, 20_000, weakness=(0, 1), factor_persistence=(0.6, -0.5))
    np.testing.assert_allclose(np.abs(sample.loadings).max(axis=(1, 2)), [1, 0.1], rtol=0.03)
    np.testing.assert_allclose(autocorrelation(sample.factors), [0.6, -0.5], atol=0.02)
    np.testing.assert_allclose(sample.factors.var(axis=0), [4 / 0.64, 4 / 0.75], rtol=0.05)
    noise = np.cov((sample.values - sample.common)[:, :3].T)
    np.testing.assert_allclose(noise, 0.95 + 0.05 * np.eye(3), atol=0.03)
    assert sample.states.mean() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("design", [barigozzi_massacci, liu_chen])
@pytest.mark.parametrize(
    ("setting", "cause"),
    [({"noise_correlation": 2}, "noise_correlation"), ({"transition": np.eye(3)}, "2 by 2")],
)
def test_impossible_designs_are_named(design, setting, cause):
    with pytest.raises(ValueError, match=cause):
        design.simulate(5, 30, **setting)
