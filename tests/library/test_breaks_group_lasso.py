"""The group LASSO against the optimality conditions of criterion (3.2), written on the data."""

import numpy as np
import pytest
from scipy.optimize import minimize

from regimefactor.breaks import group_lasso
from regimefactor.breaks.splits import split
from regimefactor.simulate.cheng_liao_schorfheide import simulate


@pytest.mark.parametrize("cut", [12, 40, 68])
def test_solutions_meet_the_optimality_conditions_in_all_four_cases(cut):
    rng = np.random.default_rng(cut)
    values = simulate(20, 80, change=0.5, break_share=cut / 80, seed=cut).values
    splits = split(values, np.array([cut]), 6)
    first, second = splits.before.factors[0], splits.after.factors[0]
    cases = set()
    for _ in range(60):
        penalties = 10 ** rng.uniform(-3, 0, (2, 6))
        problem = splits.before.loadings[0], splits.after.loadings[0], splits.share[0]
        loading, change = group_lasso.solve(*problem, *(penalties * 20 / 2))
        pull_before = (values[:cut] - first @ loading.T).T @ first * 2 / values.size
        pull_after = (values[cut:] - second @ (loading + change).T).T @ second * 2 / values.size
        blocks = (
            (loading, pull_before + pull_after, penalties[0]),
            (change, pull_after, penalties[1]),
        )
        for estimate, pull, penalty in blocks:
            length = np.linalg.norm(estimate, axis=0)
            zero = length == 0
            assert (np.linalg.norm(pull, axis=0) <= penalty)[zero].all()
            direction = estimate[:, ~zero] / length[~zero]
            np.testing.assert_allclose(pull[:, ~zero], penalty[~zero] * direction, atol=1e-9)
        support = group_lasso.support(*problem, *(penalties * 20 / 2))
        np.testing.assert_array_equal(support, [loading.any(axis=0), change.any(axis=0)])
        cases |= set(zip(*support, strict=True))
    assert len(cases) == 4


def test_a_general_optimiser_finds_the_same_minimum():
    before, after = np.random.default_rng(0).normal(size=(2, 4, 1))

    def criterion(point):
        loading, change = point.reshape(2, 4, 1)
        misfit = 0.3 * (before - loading) ** 2 + 0.7 * (after - loading - change) ** 2
        return misfit.sum() / 2 + 0.1 * np.linalg.norm(loading) + 0.15 * np.linalg.norm(change)

    ours = group_lasso.solve(before, after, 0.3, np.array([0.1]), np.array([0.15]))
    np.testing.assert_allclose(np.ravel(ours), minimize(criterion, np.ones(8)).x, atol=1e-4)


def test_no_penalty_gives_least_squares_and_a_zero_column_stays_zero():
    before, after = np.random.default_rng(1).normal(size=(2, 5, 3)) * [1, 1, 0]
    loading, change = group_lasso.solve(before, after, 0.5, np.zeros(3), np.zeros(3))
    np.testing.assert_allclose([loading, change], [before, after - before], atol=1e-11)
