import itertools
import tracemalloc

import numpy as np
import pytest
from scipy import linalg, stats
from sklearn.covariance import ledoit_wolf_shrinkage

from benchmarks.replication import liu_chen as replication
from regimefactor.errors import EstimationError, PanelError
from regimefactor.models.liu_chen import LiuChen, loading_space_distance
from regimefactor.models.liu_chen.partition import best_partition, partition_states
from regimefactor.models.liu_chen.spaces import ratio_estimate
from regimefactor.simulate.liu_chen import simulate

THREE_FACTORS = {"factor_persistence": (0.6, -0.5, 0.8), "noise_correlation": 0.2}


@pytest.mark.parametrize("widths", [(1, 1), (3, 3), (2, 4), (4, 2)])
def test_the_distance_matches_the_principal_angles(widths):
    rng = np.random.default_rng(0)
    first, second = (rng.normal(size=(9, width)) for width in widths)
    overlap = np.sum(np.cos(linalg.subspace_angles(first, second)) ** 2)
    assert loading_space_distance(first, second) == pytest.approx(
        np.sqrt(1 - overlap / max(widths))
    )


def test_the_distance_runs_from_equal_spaces_to_orthogonal_ones():
    matrix = np.random.default_rng(0).normal(size=(6, 2))
    assert loading_space_distance(matrix, matrix @ [[2, 1], [0, -3]]) < 1e-14
    assert loading_space_distance([1, 0, 0], [[0, 0], [1, 1], [0, 1]]) == pytest.approx(1)


@pytest.mark.parametrize("other", [[1, 2], [0, 0, 0], [1, np.nan, 0]])
def test_the_distance_refuses_what_is_no_comparable_space(other):
    with pytest.raises(ValueError, match="loadings"):
        loading_space_distance([1, 2, 3], other)


@pytest.mark.parametrize(("series", "lags"), [(8, 1), (8, 3), (70, 2)])
def test_spaces_match_a_term_by_term_sum_of_3_3(series, lags):
    sample = simulate(series, 60, seed=0, **THREE_FACTORS)
    values, states = sample.values + 5 * sample.states[:, None], sample.states
    fit = LiuChen(n_factors=2, lags=lags).fit_observed(values, states)
    means = [values[states == k].mean(axis=0) for k in (0, 1)]
    for k in (0, 1):
        total = np.zeros((series, series))
        for lag in range(1, lags + 1):
            terms = [
                np.outer(values[t] - means[k], values[t + lag] - means[states[t + lag]])
                for t in range(60 - lag)
                if states[t] == k
            ]
            total += np.mean(terms, axis=0) @ np.mean(terms, axis=0).T
        eigenvalues, vectors = np.linalg.eigh(total)
        np.testing.assert_allclose(fit.eigenvalues[k][:5], eigenvalues[::-1][:5])
        assert loading_space_distance(fit.loadings[k], vectors[:, -2:]) < 1e-9
        common = (values[states == k] - means[k]) @ vectors[:, -2:] @ vectors[:, -2:].T
        np.testing.assert_allclose(fit.common_component()[states == k], common, atol=1e-8)
        assert fit.transition[k, 1] == pytest.approx(states[1:][states[:-1] == k].mean())


@pytest.mark.parametrize(("series", "shrink"), [(8, False), (8, True), (70, True)])
def test_the_density_is_gaussian_in_the_complement(series, shrink):
    sample = simulate(series, 60, seed=1, **THREE_FACTORS)
    fit = LiuChen(n_factors=2, shrink=shrink).fit_observed(sample.values, sample.states)
    for k in (0, 1):
        outside = sample.values @ linalg.null_space(fit.loadings[k].T)
        own = outside[sample.states == k]
        weight, covariance = ledoit_wolf_shrinkage(own) * shrink, np.cov(own.T)
        target = np.trace(covariance) / (series - 2) * np.eye(series - 2)
        law = stats.multivariate_normal(
            own.mean(axis=0), covariance + weight * (target - covariance)
        )
        assert fit.shrinkage[k] == pytest.approx(weight)
        np.testing.assert_allclose(fit.log_densities(sample.values)[:, k], law.logpdf(outside))


def test_the_states_are_the_best_of_all_paths():
    values = simulate(3, 14, noise_correlation=0.0, seed=4).values
    fit = LiuChen(n_factors=1).fit(values)
    paths = np.array(list(itertools.product((0, 1), repeat=14)))
    objective = fit.log_densities(values)[np.arange(14), paths].sum(axis=1)
    with np.errstate(divide="ignore"):
        objective += np.log(fit.start[paths[:, 0]])
        objective += np.log(fit.transition[paths[:, :-1], paths[:, 1:]]).sum(axis=1)
    assert fit.states.tolist() == paths[objective.argmax()].tolist()
    assert fit.loglikelihood == pytest.approx(objective.max())
    held = LiuChen(n_factors=1).fit_observed(values, fit.states)
    assert held.loglikelihood == pytest.approx(fit.loglikelihood)


def test_the_ratio_estimator_listens_to_the_strongest_regime():
    weak, strong = np.array([9, 0.1, 0.09, 0.08, 0.07, 0.06]), np.array([50, 30, 20, 1, 0.9, 1e-6])
    assert ratio_estimate([weak]) == 1
    assert ratio_estimate([weak, strong]) == ratio_estimate([strong, weak]) == 3
    assert ratio_estimate([strong], max_factors=2) == 1


@pytest.mark.parametrize("n_groups", [2, 3])
def test_the_partition_is_the_best_of_all_orderings(n_groups):
    squares = np.random.default_rng(n_groups).chisquare(1, size=(40, 6))

    def closeness(order):
        return squares[:, np.ravel(order)].reshape(40, n_groups, -1).sum(axis=2).max(axis=1).sum()

    found = best_partition(squares, n_groups, np.random.default_rng(0))
    assert closeness(found) == pytest.approx(max(map(closeness, itertools.permutations(range(6)))))


def test_swaps_find_a_planted_partition_among_too_many_to_try():
    rng = np.random.default_rng(0)
    owner, states = rng.permutation(np.arange(15) % 3), rng.integers(3, size=300)
    squares = rng.chisquare(1, size=(300, 15)) * (0.05 + (owner == states[:, None]))
    assert (np.ptp(owner[best_partition(squares, 3, rng)], axis=1) == 0).all()


def test_the_papers_start_separates_orthogonal_spaces_of_unequal_strength():
    rng = np.random.default_rng(0)
    states = np.arange(400) % 2
    values = np.array([[3, 0, 0], [0, 1, 0]])[states] * rng.normal(size=(400, 1))
    found = partition_states(values + 0.01 * rng.normal(size=(400, 3)), 2, 1, rng)
    assert np.mean(found == states) > 0.9


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shift", [0.0, 5.0])
def test_equally_strong_regimes_are_told_apart_with_or_without_means(seed, shift):
    sample = simulate(30, 500, seed=seed)
    means = shift * np.random.default_rng(seed).normal(size=(2, 30))
    fit = LiuChen(n_factors=1).fit(sample.values + means[sample.states])
    assert replication.errors(sample, fit)[2] < 0.04


def test_three_regimes_and_their_two_factors_are_recovered():
    transition = [[0.9, 0.06, 0.04], [0.1, 0.85, 0.05], [0.15, 0.15, 0.7]]
    design = {"factor_persistence": (0.8, 0.7), "noise_correlation": 0.2, "transition": transition}
    sample = simulate(25, 1200, weakness=(0, 0, 0), seed=0, **design)
    fit = LiuChen(n_regimes=3).fit(sample.values)
    assert np.mean(fit.states == sample.states) > 0.98
    assert max(map(loading_space_distance, fit.loadings, sample.loadings)) < 0.15
    np.testing.assert_allclose(fit.transition, transition, atol=0.07)


def test_one_regime_is_a_plain_factor_model():
    sample = simulate(30, 800, weakness=(0,), seed=0, **THREE_FACTORS)
    fit = LiuChen(n_regimes=1).fit(sample.values)
    assert fit.converged
    assert loading_space_distance(fit.loadings[0], sample.loadings[0]) < 0.1


def test_a_wide_panel_needs_no_matrix_of_series_by_series():
    values = simulate(2000, 40, seed=0).values
    LiuChen(n_factors=1).fit(values[:, :50])  # Compiling takes memory too.
    tracemalloc.start()
    LiuChen(n_factors=1).fit(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * 2000 * 8 / 3


def test_a_singular_covariance_is_shrunk_or_named():
    tall, wide = simulate(10, 200, seed=0).values, simulate(100, 60, seed=0).values
    assert not LiuChen(n_factors=1).fit(tall).shrinkage.any()
    for values, cause in [(wide, "too few periods"), (np.c_[tall, tall[:, 0]], "duplicated")]:
        assert LiuChen(n_factors=1).fit(values).shrinkage.all()
        with pytest.raises(EstimationError, match=cause):
            LiuChen(n_factors=1, shrink=False).fit(values)


def test_a_period_that_outweighs_the_rest_is_named():
    values = simulate(20, 300, seed=0).values
    values[123] += 50 * values.std(axis=0)
    with pytest.raises(PanelError, match="period 123 is an outlier"):
        LiuChen().fit(values)


def test_a_regime_with_too_few_periods_is_named():
    with pytest.raises(EstimationError, match="emptied to 2 periods"):
        LiuChen().fit(simulate(5, 50).values, initial=[1, 1] + [0] * 48)


@pytest.mark.parametrize("setting", [{"n_factors": [1, 2]}, {"lags": 0}, {"shrink": "yes"}])
def test_bad_settings_are_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        LiuChen(**setting)


@pytest.mark.parametrize("model", [1, 2, 3])
def test_the_first_columns_of_tables_1_and_2(model):
    estimator, published = LiuChen(n_factors=1), np.array(replication.PUBLISHED[model, 20])
    samples = [replication.draw(model, 20, seed) for seed in range(40)]
    known = [replication.errors(s, estimator.fit_observed(s.values, s.states))[:2] for s in samples]
    hidden = [replication.errors(s, estimator.fit(s.values)) for s in samples[:8]]
    assert (np.abs(np.mean(known, axis=0) - published[:2]) < 3 * stats.sem(known)).all()
    assert (np.mean(hidden, axis=0) < published[2:5] + 3 * stats.sem(hidden)).all()


@pytest.mark.parametrize("model", [1, 2, 3])
def test_a_cell_of_table_4(model):
    rate = np.mean([replication.finds_three(model, 100, 200, seed) for seed in range(50)])
    # Three binomial errors at 50 draws.
    assert rate == pytest.approx(replication.PUBLISHED_COUNTS[model, 0.5][2], abs=0.16)
