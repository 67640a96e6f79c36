"""Algorithms 1 and 2 against plain loops that follow the paper line by line."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import orthogonal_procrustes
from scipy.stats import zscore

from regimefactor.breaks import cross_validation, group_lasso
from regimefactor.breaks.selection import select
from regimefactor.breaks.splits import split
from regimefactor.simulate.cheng_liao_schorfheide import simulate

MOST = 5
CONSTANTS = np.array([(0.05, 0.02), (0.25, 0.25), (0.5, 3.0), (1.0, 1.0), (30.0, 1.0), (99, 99)])
DESIGNS = [{}, {"change": 0.7}, {"factors_before": 1, "factors_after": 2}]


def components(values, count):
    return np.linalg.svd(values, full_matrices=False).U[:, :count] * np.sqrt(len(values))


def plain_step(values, cuts, constants, counts):
    """One step of algorithm 1: its penalties and model. `counts` is None in the first."""
    n = values.shape[1]
    penalties, problems = np.zeros((2, MOST)), []
    for cut in cuts:
        early, late = values[:cut], values[cut:]
        first, second = components(early, MOST), components(late, MOST)
        second *= np.sign(np.diag(first.T @ early @ late.T @ second))
        before, after = early.T @ first / cut, late.T @ second / len(late)
        old, new = before.copy(), after.copy()
        if counts is not None:
            old[:, counts[0] :], new[:, counts[1] :] = 0, 0
            if (r := counts[0]) == counts[1] > 0:
                new[:, :r] = new[:, :r] @ orthogonal_procrustes(new[:, :r], old[:, :r])[0]
        noise_a = np.linalg.norm(early - first @ old.T) / np.sqrt(early.size)
        noise_b = np.linalg.norm(late - second @ new.T) / np.sqrt(late.size)
        alpha = constants[0] * (noise_a + noise_b) / np.sqrt(n) / np.sqrt(min(n, cut)) ** 3
        beta = constants[1] * noise_b / np.sqrt(n) / np.sqrt(min(n, len(late))) ** 3
        for j in range(MOST):
            loading = old[:, j] if old[:, j].any() else before[:, j]
            start, end = (old, new) if (new - old)[:, j].any() else (before, after)
            size = np.mean((end - start)[:, j] ** 2)
            if len(cuts) > 1:
                size = min(size, np.mean(end[:, j] ** 2))
            penalties[:, j] += alpha / np.mean(loading**2) ** 2, beta / size**2
        problems.append((before, after, cut / len(values)))
    penalties *= n / 2 / len(cuts)
    found = []
    for problem in problems:
        loading, change = group_lasso.solve(*problem, *penalties)
        last = [max(np.flatnonzero(x.any(axis=0)) + 1, default=0) for x in (loading, change)]
        found.append((change.any(), last[0], max(last)))
    broke, before, after = zip(*found, strict=True)
    return penalties, (any(broke), min(before), min(after))


def plain_selection(values, cuts, constants):
    return plain_step(values, cuts, constants, plain_step(values, cuts, constants, None)[1][1:])


def plain_forecast_error(values, cuts, constants):
    """Algorithm 2 with three folds and five windows, on sides whose lengths divide by ten."""
    errors = []
    sides = np.arange(cuts[0]), np.arange(cuts[-1], len(values))
    for fold in np.array_split(cross_validation.correlation_order(values), 3):
        kept, held = np.delete(values, fold, axis=1), values[:, fold]
        broke, *counts = plain_selection(kept, cuts, constants)[1]
        factors = [
            components(kept[side], count) if broke else components(kept, counts[0])[side]
            for side, count in zip(sides, counts, strict=True)
        ]
        for j in range(5):
            fit = [slice(j * len(side) // 10, (j + 5) * len(side) // 10) for side in sides]
            for own in 0, 1:
                used = [own] if broke else [0, 1]
                regressors = np.vstack([factors[s][fit[s]] for s in used])
                targets = np.vstack([held[sides[s]][fit[s]] for s in used])
                ahead = slice(fit[own].stop, fit[own].stop + len(sides[own]) // 10)
                forecast = factors[own][ahead] @ np.linalg.lstsq(regressors, targets)[0]
                errors.extend((held[sides[own]][ahead] - forecast).ravel())
    return np.mean(np.square(errors))


@pytest.mark.parametrize("cuts", [[50], [40, 50, 60]])
@pytest.mark.parametrize("design", DESIGNS)
def test_selection_matches_the_plain_algorithm(design, cuts):
    values = zscore(simulate(45, 100, seed=1, **design).values)
    ours = select(split(values, np.array(cuts), MOST), CONSTANTS)
    penalties, models = zip(*(plain_selection(values, cuts, c) for c in CONSTANTS), strict=True)
    np.testing.assert_allclose(ours.penalties, penalties, rtol=1e-7)
    assert ours.models() == list(models)
    assert len(set(models)) >= 3


@pytest.mark.parametrize("cuts", [[50], [40, 60]])
@pytest.mark.parametrize("design", DESIGNS)
def test_forecast_errors_match_the_plain_algorithm(design, cuts):
    values = zscore(simulate(40, 100, seed=2, **design).values)
    ours = cross_validation.forecast_errors(values, np.array(cuts), CONSTANTS, MOST, 3, 5)
    plain = [plain_forecast_error(values, cuts, c) for c in CONSTANTS]
    np.testing.assert_allclose(ours, plain, rtol=1e-8)


@pytest.mark.parametrize("shape", [(15, 60), (60, 15)])
def test_each_series_follows_the_one_it_is_most_correlated_with(shape):
    values = zscore(simulate(*shape).values)
    order = cross_validation.correlation_order(values)
    closeness = np.abs(np.corrcoef(values.T))
    assert sorted(order) == list(range(shape[0]))
    assert order[0] == np.sum(closeness**2, axis=0).argmin()
    for place, (previous, series) in enumerate(pairwise(order), start=1):
        assert closeness[previous, series] == closeness[previous, order[place:]].max()


def test_uneven_windows_forecast_each_second_half_once_from_earlier_periods():
    fitted, forecast = cross_validation.rolling_windows(70, 37, 51, 10)
    expected = np.r_[np.zeros(18), np.ones(19), np.zeros(14 + 9), np.ones(10)]
    np.testing.assert_array_equal(forecast.sum(axis=0), expected)
    assert not fitted[:, 37:51].any()
    for side, half in (slice(37), 18), (slice(51, None), 9):
        for fit, ahead in zip(fitted[:, side], forecast[:, side], strict=True):
            start = ahead.argmax()
            np.testing.assert_array_equal(np.flatnonzero(fit), np.arange(start - half, start))


def test_a_factor_absent_from_a_window_adds_nothing_to_its_forecast():
    factor, series = np.random.default_rng(0).normal(size=(2, 40, 1))
    late = (np.arange(40) == 39)[:, np.newaxis]
    windows = cross_validation.rolling_windows(40, 20, 20, 5)
    errors = cross_validation.squared_errors(np.hstack([factor, late]), series, *windows)
    assert errors[2] == pytest.approx(errors[1])


def test_ties_go_to_the_constants_nearest_one():
    constants = np.array([(0.25, 0.25), (0.5, 1.0), (1.0, 1.0), (3.0, 1.0)])
    assert cross_validation.best(constants, np.array([1.0, 1.0, 2.0, 1.0])) == 1
