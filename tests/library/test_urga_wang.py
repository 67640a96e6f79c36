"""The estimator against textbook formulas, SciPy and scikit-learn."""

import json
import pickle
import tracemalloc
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import multivariate_normal
from sklearn.decomposition import PCA, FactorAnalysis

from regimefactor import markov
from regimefactor.models.urga_wang import UrgaWang, select_model, spectra
from regimefactor.simulate.urga_wang import TRANSITION, simulate

NOISES = [1.0, "common", "per-series"]


def panel(counts, n_periods=180, n_series=14, missing=0.0, seed=0):
    """Spells of 15 periods in which regime 0 comes most often, with unequal noise."""
    rng = np.random.default_rng(seed)
    states = np.arange(n_periods) // 15 % (len(counts) + 1) % len(counts)
    values = rng.normal(size=(n_periods, n_series)) * rng.uniform(0.7, 1.3, n_series)
    for regime, count in enumerate(counts):
        common = rng.normal(size=(n_periods, count)) @ rng.normal(size=(count, n_series))
        values[states == regime] += common[states == regime]
    if missing:
        values[rng.random(values.shape) < missing] = np.nan
        values[:20, 1] = values[40] = values[41, 1:] = np.nan
    return values, states


def covariances(result):
    noise = np.diag(np.broadcast_to(result.noise_variance, len(result.loadings[0])))
    return [frame.to_numpy() @ frame.to_numpy().T + noise for frame in result.loadings]


def expected_moment(values, weights, covariance):
    """The weighted mean of E(x x' | observed cells), by the partitioned normal."""
    total = np.zeros(covariance.shape)
    for row, weight in zip(values, weights, strict=True):
        seen = ~np.isnan(row)
        gain = np.linalg.solve(covariance[np.ix_(seen, seen)], covariance[seen]).T
        mean = gain @ row[seen]
        total += weight * (np.outer(mean, mean) + covariance - gain @ covariance[seen])
    return total / weights.sum()


@pytest.mark.parametrize("noise", NOISES)
def test_densities_and_factors_are_those_of_the_observed_cells(noise):
    values, states = panel((1, 3), n_periods=60, missing=0.05)
    result = UrgaWang(n_factors=(1, 3), noise_variance=noise, max_iter=5).fit(values, states)
    densities, factors = np.zeros((60, 2)), np.zeros((60, 3))
    for j, covariance in enumerate(covariances(result)):
        loadings = result.loadings[j].to_numpy()
        for t, row in enumerate(values):
            if (seen := ~np.isnan(row)).any():
                part = covariance[np.ix_(seen, seen)]
                densities[t, j] = multivariate_normal(cov=part).logpdf(row[seen])
                mean = loadings[seen].T @ np.linalg.solve(part, row[seen])
                factors[t, : len(mean)] += result.smoothed.iloc[t, j] * mean
    assert_allclose(result.log_densities(values), densities, atol=1e-8)
    assert_allclose(result.factors, factors, atol=1e-8)
    path = markov.smooth_states(result.start, result.transition, densities)
    assert_allclose(result.smoothed, path.smoothed, atol=1e-8)
    assert result.loglikelihood == pytest.approx(path.loglikelihood, rel=1e-10)
    assert_allclose(result.filtered.iloc[40], result.filtered.iloc[39] @ result.transition)


@pytest.mark.parametrize("missing", [0.0, 0.1])
@pytest.mark.parametrize("noise", [1.0, "common"])
def test_an_iteration_is_the_papers(noise, missing):
    counts = (2, 1, 3)
    values, states = panel(counts, missing=missing)
    before, after = (
        UrgaWang(n_regimes=3, n_factors=counts, noise_variance=noise, max_iter=n).fit(
            values, states
        )
        for n in (2, 3)
    )
    unexplained = 0.0
    for j, covariance in enumerate(covariances(before)):
        moment = expected_moment(values, before.smoothed[j].to_numpy(), covariance)
        loadings = after.loadings[j].to_numpy()
        eigenvalues = np.linalg.eigvalsh(moment)[::-1][: counts[j]]
        assert_allclose(moment @ loadings, loadings * eigenvalues, atol=1e-7)
        assert_allclose((loadings**2).sum(axis=0) + after.noise_variance, eigenvalues)
        unexplained += before.smoothed[j].mean() * np.trace(moment - loadings @ loadings.T)
    assert after.noise_variance == pytest.approx(1.0 if noise == 1.0 else unexplained / 14)
    assert_allclose(after.transition, before.implied_transition)
    assert_allclose(after.start, before.smoothed.iloc[0])


@pytest.mark.parametrize("missing", [0.0, 0.15])
@pytest.mark.parametrize("noise", [*NOISES, 6.0])
@pytest.mark.parametrize(
    "chain",
    [
        {},
        {"transition": np.full((3, 3), 0.1) + 0.7 * np.eye(3)},
        {"algorithm": "unsmoothed"},
        {"algorithm": "unsmoothed", "start": [0.5, 0.3, 0.2]},
    ],
)
def test_the_likelihood_never_falls(chain, noise, missing):
    values, _ = panel((2, 1, 3), missing=missing)
    model = UrgaWang(
        n_regimes=3, n_factors=(2, 1, 3), noise_variance=noise, max_iter=25, tol=0, **chain
    )
    result = model.fit(values, initial=np.random.default_rng(1).integers(3, size=len(values)))
    history = result.loglikelihood_history
    assert np.diff(history).min() > -1e-8
    assert history[-1] > history[0] + 1
    assert (result.n_iter, result.converged) == (25, False)


@pytest.mark.parametrize("shape", [(200, 12), (320, 300)])
def test_one_regime_is_probabilistic_pca(shape):
    values = panel((3,), *shape)[0]
    values -= values.mean(axis=0)
    result = UrgaWang(n_regimes=1, n_factors=3).fit(values)
    # scikit-learn divides by T - 1, where maximum likelihood divides by T.
    peer = PCA(3, svd_solver="full").fit(values * np.sqrt(1 - 1 / len(values)))
    assert result.converged
    assert result.noise_variance == pytest.approx(peer.noise_variance_)
    assert_allclose(covariances(result)[0], peer.get_covariance(), atol=1e-7)
    assert result.loglikelihood == pytest.approx(peer.score_samples(values).sum())


def test_one_regime_with_noise_by_series_is_factor_analysis():
    values = panel((2,))[0]
    values -= values.mean(axis=0)
    result = UrgaWang(n_regimes=1, n_factors=2, noise_variance="per-series", tol=1e-14).fit(values)
    peer = FactorAnalysis(2, tol=1e-10, svd_method="lapack").fit(values)
    assert_allclose(result.noise_variance, peer.noise_variance_, atol=1e-4)
    assert result.loglikelihood == pytest.approx(peer.score_samples(values).sum())


def test_unsmoothed_probabilities_ignore_the_neighbours():
    values, states = panel((1, 1))
    result = UrgaWang(algorithm="unsmoothed", tol=1e-13).fit(values, states)
    joint = result.start * np.exp(result.log_densities(values))
    assert_allclose(result.smoothed, joint / joint.sum(axis=1, keepdims=True), atol=1e-12)
    assert_allclose(result.start, result.smoothed.mean(), atol=1e-6)


@pytest.mark.parametrize("missing", [0.0, 0.05])
@pytest.mark.parametrize("noise", NOISES)
def test_the_wide_panels_method_takes_the_same_steps(noise, missing, monkeypatch):
    values, states = panel((1, 2), n_periods=90, n_series=60, missing=missing)
    # A factor too many, so that one eigenvalue has no gap below it.
    model = UrgaWang(n_factors=(2, 2), noise_variance=noise, max_iter=4, tol=0)
    dense = model.fit(values, np.roll(states, 4))
    monkeypatch.setattr(spectra, "MOST_DENSE_SERIES", 0)
    wide = model.fit(values, np.roll(states, 4))
    assert_allclose(wide.loglikelihood_history, dense.loglikelihood_history, rtol=1e-9)
    assert_allclose(wide.loadings, dense.loadings, atol=1e-6)


def test_far_more_series_than_periods_need_no_square_matrix():
    values, states = panel((2, 2), n_periods=45, n_series=3000, missing=0.01)
    model = UrgaWang(n_factors=2, noise_variance="per-series", max_iter=3)
    model.fit(values[:, :300], states)  # Compiling takes memory too.
    tracemalloc.start()
    result = model.fit(values, states)
    result.factor_standard_errors(), result.loading_standard_errors()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3000**2 / 4
    assert_array_equal(result.smoothed.to_numpy().argmax(axis=1)[:40], states[:40])


@pytest.mark.parametrize("counts", [(1, 1), (1, 3), (2, 2, 2)])
def test_every_seed_finds_the_regimes_under_the_same_labels(counts):
    values, states = panel(counts, n_periods=165, n_series=25)
    fits = [
        UrgaWang(n_regimes=len(counts), n_factors=counts, seed=seed, tol=1e-10).fit(values)
        for seed in (0, 0, 1, 2)
    ]
    assert fits[0].to_dict() == fits[1].to_dict()
    for fit in fits:
        assert_allclose(fit.smoothed, fits[0].smoothed, atol=1e-3)
        assert_allclose(fit.factors, fits[0].factors, atol=1e-3)
        found = fit.smoothed.to_numpy().argmax(axis=1)
        assert np.mean((found == 0) == (states == 0)) > 0.95
        assert pd.crosstab(found, states).max().sum() > 0.95 * len(states)


def test_of_two_equal_regimes_the_earlier_comes_first():
    truth = simulate(pattern=2, n_series=40, n_periods=80)
    for seed in range(3):
        smoothed = UrgaWang(n_factors=2, n_starts=2, seed=seed).fit(truth.values).smoothed
        assert_array_equal(smoothed[1].round(), truth.states)


def test_a_fixed_transition_gives_the_long_spells_to_its_persistent_regime():
    truth = simulate(pattern=1, n_series=30)
    for seed in range(4):
        model = UrgaWang(n_factors=2, transition=np.flip(TRANSITION), n_starts=2, seed=seed)
        result = model.fit(truth.values)
        assert np.mean(result.smoothed[0].round() == truth.states) > 0.97
    assert_array_equal(result.transition, np.flip(TRANSITION))
    assert_array_equal(result.start, [0.5, 0.5])


def test_initial_states_keep_their_meaning_and_may_have_gaps():
    values, states = panel((1, 1))
    initial = np.where(np.arange(len(states)) % 2, 1 - states, np.nan)
    result = UrgaWang().fit(values, initial=initial)
    assert np.mean(result.smoothed[0].round() == states) > 0.95


def test_the_result_is_labelled_frozen_and_portable():
    values, _ = panel((1, 2), missing=0.02)
    months = pd.period_range("2000-01", periods=len(values), freq="M")
    frame = pd.DataFrame(values, months, list("abcdefghijklmn"))
    result = UrgaWang(n_factors="auto", noise_variance="per-series", n_starts=2).fit(frame[:-5])
    longer = pickle.loads(pickle.dumps(result)).filter(frame.iloc[:, ::-1])
    assert longer.index.equals(months)
    assert_allclose(longer[:-5], result.filtered, atol=1e-12)
    assert result.noise_variance.index.equals(frame.columns)
    assert "2000-01 to 2014-07" in result.summary()
    exported = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert exported["selection"]["n_factors"] == exported["n_factors"] == [1, 2]
    with pytest.raises(FrozenInstanceError):
        result.n_iter = 0
    with pytest.raises(ValueError, match="read-only"):
        result.transition[0, 0] = 0.0


@pytest.mark.parametrize("counts", [(2,), (1, 3), (3, 1), (2, 1, 1)])
def test_selection_finds_the_numbers_of_regimes_and_factors(counts):
    values, _ = panel(counts, n_periods=180, n_series=40)
    found = select_model(values, max_factors=4, n_starts=4)
    assert (found.n_regimes, found.n_factors) == (len(counts), counts)
    assert found.candidates[0].n_factors == counts
    for candidate in found.candidates:
        cost = sum(found.penalty ** (count ** (-1 / 3)) for count in candidate.n_factors)
        assert candidate.criterion == pytest.approx(candidate.loglikelihood / values.size - cost)
        assert candidate.criterion <= found.candidates[0].criterion


def test_either_number_can_be_selected_alone():
    values, states = panel((2, 2), n_series=30)
    assert UrgaWang(n_regimes="auto", n_factors=2, n_starts=2).fit(values).n_factors == (2, 2)
    assert select_model(values, n_regimes=1).n_factors == (4,)
    values, states = panel((1, 3), n_series=30)
    assert UrgaWang(n_factors="auto").fit(values, initial=1 - states).n_factors == (3, 1)


def test_loading_errors_without_lags_are_the_jackknifes():
    values = panel((2,), n_periods=60, missing=0.05)[0]
    result = UrgaWang(n_regimes=1, n_factors=2).fit(values)
    seen = ~np.isnan(values[:, 3])
    factors, series = result.factors.to_numpy()[seen], values[seen, 3]
    # Give the series the residuals that the fit leaves, and see what each period moves.
    residuals = series - factors @ result.loadings[0].to_numpy()[3]
    moves = []
    for t in range(len(series)):
        others = np.delete(factors, t, axis=0)
        moves.append(np.linalg.solve(others.T @ others, factors[t] * residuals[t]))
    errors = result.loading_standard_errors(lags=0)[0]
    assert_allclose(errors.iloc[3], np.sqrt(np.square(moves).sum(axis=0)))


def test_errors_say_when_the_data_say_nothing():
    values, states = panel((1, 2), n_series=40, missing=0.01)
    values[states == 1, 5] = np.nan
    result = UrgaWang(n_factors=(1, 2)).fit(values, states)
    errors = result.loading_standard_errors()
    assert np.isinf(errors[1].iloc[5]).all()
    assert np.isfinite(errors[1].drop(5)).all(axis=None)
    assert result.factor_standard_errors(neighbours=2).iloc[40, 0] == pytest.approx(1.0)
