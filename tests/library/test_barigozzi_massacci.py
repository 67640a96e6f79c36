import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression

from benchmarks.replication import barigozzi_massacci as replication
from benchmarks.replication.barigozzi_massacci_published import INDUSTRIES, PUBLISHED
from regimefactor.errors import EstimationError, PanelError
from regimefactor.models.barigozzi_massacci import BarigozziMassacci
from regimefactor.models.barigozzi_massacci.standard_errors import loading_covariances
from regimefactor.models.liu_chen import loading_space_distance
from regimefactor.simulate.barigozzi_massacci import simulate
from regimefactor.simulate.processes import markov_path


@pytest.fixture(scope="module")
def sample():
    return simulate(40, 400, seed=1)


@pytest.fixture(scope="module")
def result(sample):
    return BarigozziMassacci(n_factors=2, tol=1e-14).fit(sample.values)


def test_likelihood_and_probabilities_match_a_sum_over_all_paths():
    values = np.random.default_rng(0).normal(size=(12, 3))
    fit = BarigozziMassacci(n_factors=1, max_iter=2).fit(values, initial=[0] * 6 + [1] * 6)
    densities = np.array(
        [
            stats.norm.logpdf(
                values - values.mean(axis=0),
                fit.factors.to_numpy() @ fit.loadings[j].to_numpy().T,
                np.sqrt(fit.noise_variances[j]),
            ).sum(axis=1)
            for j in (0, 1)
        ]
    )
    paths = np.array(list(itertools.product((0, 1), repeat=12)))
    joint = np.log(fit.start[paths[:, 0]]) + densities[paths, np.arange(12)].sum(axis=1)
    joint += np.log(fit.transition[paths[:, :-1], paths[:, 1:]]).sum(axis=1)
    assert fit.loglikelihood == pytest.approx(special.logsumexp(joint), abs=1e-9)
    np.testing.assert_allclose(fit.smoothed[1], special.softmax(joint) @ paths, atol=1e-10)


@pytest.mark.parametrize("regime", [0, 1])
def test_the_fit_is_a_weighted_regression_on_the_factors(sample, result, regime):
    centred, weights = sample.values - sample.values.mean(axis=0), result.smoothed[regime]
    other = LinearRegression(fit_intercept=False).fit(result.factors, centred, weights)
    variances = np.average((centred - other.predict(result.factors)) ** 2, 0, weights)
    np.testing.assert_allclose(result.loadings[regime], other.coef_, atol=1e-5)
    np.testing.assert_allclose(result.noise_variances[regime], variances, rtol=1e-5)


def test_no_other_transition_matrix_has_a_higher_likelihood(sample, result):
    densities = result.log_densities(sample.values)

    def cost(logits):
        stay = special.expit(logits)
        matrix = np.log([[stay[0], 1 - stay[0]], [1 - stay[1], stay[1]]])
        forward = np.log(0.5) + densities[0]
        for row in densities[1:]:
            forward = np.logaddexp(*(forward[:, None] + matrix)) + row
        return -np.logaddexp(*forward)

    best = optimize.minimize(cost, [1.0, 1.0], method="Nelder-Mead")
    np.testing.assert_allclose(np.diag(result.transition), special.expit(best.x), atol=1e-4)


@pytest.mark.parametrize("start", ["paper", "volatility", "direction"])
@pytest.mark.parametrize("n_regimes", [2, 3])
def test_the_likelihood_never_falls(start, n_regimes):
    values = np.random.default_rng(n_regimes).standard_t(5, size=(300, 12))
    model = BarigozziMassacci(n_regimes=n_regimes, n_factors=2, starts=start, max_iter=60, tol=0)
    history = model.fit(values).loglikelihood_history
    assert np.diff(history).min() > -1e-8
    assert history[-1] > history[0] + 1


def test_one_regime_is_principal_components(sample):
    fit = BarigozziMassacci(n_regimes=1, n_factors=2).fit(sample.values)
    pca = PCA(2, svd_solver="full").fit(sample.values)
    expected = pca.inverse_transform(pca.transform(sample.values))
    np.testing.assert_allclose(fit.common_component() + fit.means, expected, atol=1e-9)
    np.testing.assert_allclose(fit.noise_variances[0], (sample.values - expected).var(axis=0))


def test_three_regimes_are_recovered():
    rng = np.random.default_rng(0)
    states = markov_path([[0.95, 0.03, 0.02], [0.06, 0.9, 0.04], [0.1, 0.1, 0.8]], 900, rng)
    loadings, scales = rng.normal(size=(3, 50)), rng.uniform(0.3, 1.0, size=(3, 50))
    noise = scales[states] * rng.normal(size=(900, 50))
    fit = BarigozziMassacci(n_regimes=3).fit(loadings[states] * rng.normal(size=(900, 1)) + noise)
    assert fit.factors.shape[1] == 3
    assert np.mean(fit.smoothed.idxmax(axis=1) == states) > 0.98


@pytest.mark.parametrize("criterion", ["eigenvalue-ratio", "growth-ratio", "ic2"])
def test_auto_counts_the_factors_of_both_regimes(criterion):
    values = simulate(100, 400, noise_to_signal=0.2, seed=2).values
    assert BarigozziMassacci(criterion=criterion).fit(values).factors.shape[1] == 2


def test_a_list_of_factor_counts_is_added_up(sample):
    assert BarigozziMassacci(n_factors=[2, 1]).fit(sample.values).factors.shape[1] == 3


@pytest.mark.parametrize("regime", [0, 1])
def test_a_regimes_own_loadings_and_factor_are_recovered(sample, result, regime):
    loadings, factors = result.regime_components(regime, 1)
    assert np.square(loadings[0]).mean() == pytest.approx(1)
    assert loading_space_distance(loadings, sample.loadings[regime]) < 0.15
    truth = sample.factors[:, 0] * (sample.states == regime)
    placed = result.smoothed.idxmax(axis=1) == sample.states
    assert placed.mean() > 0.9
    assert abs(np.corrcoef(factors[0][placed], truth[placed])[0, 1]) > 0.97


def test_the_papers_start_does_not_stop_beside_its_saddle_point():
    sample = simulate(40, 3000, seed=0)
    fit = BarigozziMassacci(n_factors=2, starts="paper", tol=1e-3).fit(sample.values)
    assert np.mean(fit.smoothed.idxmax(axis=1) == sample.states) > 0.9


def test_random_starts_are_seeded_and_never_lower_the_likelihood():
    values = np.random.default_rng(1).normal(size=(150, 10))
    fits = [
        BarigozziMassacci(n_factors=1, starts="volatility", random_starts=count, seed=3).fit(values)
        for count in (0, 6, 6)
    ]
    assert fits[1].to_dict() == fits[2].to_dict()
    assert fits[1].loglikelihood > fits[0].loglikelihood


def test_the_sandwich_matches_the_double_sum_of_assumption_6():
    rng = np.random.default_rng(0)
    residuals, factors, weights = rng.normal(size=(30, 3)), rng.normal(size=(30, 2)), rng.random(30)
    kernel = np.clip(1 - np.abs(np.subtract.outer(range(30), range(30))) / 5, 0, None)
    outer = np.linalg.inv(factors.T @ np.diag(weights) @ factors)
    for series, found in enumerate(loading_covariances(residuals, factors, weights, 4)):
        scores = factors * (weights * residuals[:, series])[:, None]
        np.testing.assert_allclose(found, outer @ scores.T @ kernel @ scores @ outer)


def test_intervals_cover_along_each_regimes_main_direction():
    shares = [replication.coverage(replication.draw(1, 500, 100, seed)) for seed in range(4)]
    assert all(0.88 < share < 0.98 for share in np.mean(shares, axis=0)[:2])


def test_errors_are_the_roots_of_the_covariances_diagonal(result):
    variances = np.diag(result.loading_covariance(1, 7))
    np.testing.assert_allclose(result.loading_errors[1].loc[7] ** 2, variances)


def test_a_series_that_is_zero_throughout_a_regime_leaves_the_fit_finite(sample):
    values = sample.values.copy()
    values[sample.states == 1, 0] = 0.0
    fit = BarigozziMassacci(n_factors=2, demean=False).fit(values)
    assert np.isfinite(fit.loglikelihood)
    assert np.mean(fit.smoothed.idxmax(axis=1) == sample.states) > 0.99


def test_a_regime_that_keeps_only_an_outlier_is_named():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 30)), index=range(1900, 1980))
    frame.loc[1931:1933] *= 50
    with pytest.raises(EstimationError, match=r"kept only (193[123], )+which"):
        BarigozziMassacci(n_factors=2).fit(frame, initial=frame.index.isin([1931, 1932, 1933]))


def test_a_panel_without_noise_is_refused():
    with pytest.raises(PanelError, match="leave no noise"):
        BarigozziMassacci().fit(simulate(20, 100, noise_to_signal=0).values)


@pytest.mark.parametrize(
    "setting",
    [{"criterion": "aic"}, {"omega": (0.1, 0.2)}, {"error_lags": -1}, {"random_starts": -1}],
)
def test_bad_settings_are_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        BarigozziMassacci(**setting)


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_a_row_of_each_published_table(number):
    samples = (replication.draw(number, 750, 100, seed) for seed in range(12))
    rows = np.array([replication.figures(s, starts="paper", omega=(0.02, 0.01)) for s in samples])
    gaps = np.abs(rows.mean(axis=0)[:5] - PUBLISHED[number, 750, 100][:5])
    # The target, and two Monte Carlo errors because the draws are so few.
    assert (gaps < replication.TARGET + 2 * stats.sem(rows)[:5]).all()


def test_the_industry_returns_of_section_7(real_data):
    returns = replication.excess_returns(real_data)
    assert returns.shape == (630, 49)
    ours = replication.industry_figures(returns)
    np.testing.assert_allclose(ours, list(INDUSTRIES.values()), atol=replication.INDUSTRY_TARGET)
