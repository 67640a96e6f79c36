"""The simulator's moments, and a small seeded version of the replication."""

import numpy as np
import pytest

from benchmarks import break_experiments as replication
from benchmarks.great_recession import around_the_peak, fred_panels
from regimefactor.simulate.cheng_liao_schorfheide import simulate


def correlation(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


def test_the_simulator_has_the_papers_moments():
    sample = simulate(1500, 1500, factors_after=4, break_share=0.4, r_squared_after=0.75)
    assert sample.date == 599
    before = sample.factors[:600, :3] @ sample.loadings_before.T
    after = sample.factors[600:] @ sample.loadings_after.T
    noise = sample.values - np.vstack([before, after])
    assert noise.var() == pytest.approx(1 / (1 - 0.2**2), rel=0.01)
    assert correlation(noise[1:], noise[:-1]) == pytest.approx(0.2, abs=0.005)
    assert correlation(noise[:, 1:], noise[:, :-1]) == pytest.approx(0.2, abs=0.005)
    # These rest on a few factors, so their sampling error is wider.
    assert correlation(sample.factors[1:], sample.factors[:-1]) == pytest.approx(0.5, abs=0.04)
    assert before.var() / sample.values[:600].var() == pytest.approx(0.5, abs=0.04)
    assert after.var() / sample.values[600:].var() == pytest.approx(0.75, abs=0.04)


def test_loadings_decay_by_factor_and_move_by_the_share_asked():
    sample = simulate(40_000, 4, change=0.2)
    variances = sample.loadings_before.var(axis=0)
    np.testing.assert_allclose(variances / variances[0], [1, 0.9, 0.81], atol=0.03)
    moved = correlation(sample.loadings_before, sample.loadings_after)
    assert moved == pytest.approx(0.8 / np.hypot(0.8, 0.2), abs=0.002)


@pytest.mark.parametrize(
    "design",
    [
        {"break_share": 1.0},
        {"factors_after": 2},
        {"factors_after": 4, "change": 0.5},
        {"r_squared": [0.5, 1.0]},
        {"noise_correlation": 1.0},
    ],
)
def test_an_impossible_design_is_refused(design):
    with pytest.raises(ValueError, match=list(design)[-1]):
        simulate(10, 10, **design)


@pytest.mark.parametrize("design", [d for d in replication.TABLE_2 if d.n_series == 150], ids=str)
def test_table_2_at_150_series(design):
    outcomes = replication.experiment(design, draws=5)
    assert tuple(outcomes[["model", "before", "after"]].mean()) == replication.TABLE_2[design][:3]


def test_table_3_finds_and_dates_a_large_change_but_not_a_small_one():
    pools = (np.linspace(0.02, 0.7, 50),) * 2
    small, large = (
        replication.experiment(replication.Design(3, 3, change, 100, 200), draws=3, pools=pools)
        for change in (0.5, 1.0)
    )
    assert not small["model"].any()
    assert large["model"].all()
    assert large["date_error"].mean() <= 1


def test_table_4_on_the_series_nearest_the_papers(real_data):
    found = around_the_peak(fred_panels(real_data)[0], 6)
    assert (found.factors_before, found.factors_after, str(found.date)) == (1, 2, "2007-06")
    assert str(found.revised_date("2007-12")) == "2007-12"
