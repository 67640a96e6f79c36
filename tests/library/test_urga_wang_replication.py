"""A small seeded version of the replication, and the paper's exercise on real data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks import plain_paper
from benchmarks.replication import urga_wang as replication
from benchmarks.replication.urga_wang import Case
from regimefactor.models.urga_wang import UrgaWang
from regimefactor.simulate.urga_wang import simulate


def test_the_business_cycle_pattern_has_the_papers_45_quarters_of_recession():
    assert simulate(pattern=1, n_series=2).states.sum() == 45


def test_the_simulated_noise_has_the_stated_correlations():
    truth = simulate(n_periods=2000, noise_persistence=0.5, cross_correlation=0.3)
    noise = truth.values - truth.common
    assert noise.var() == pytest.approx(1 / (1 - 0.5**2), abs=0.02)
    assert np.mean(noise[1:] * noise[:-1]) / noise.var() == pytest.approx(0.5, abs=0.01)
    assert np.mean(noise[:, 2:] * noise[:, :-2]) / noise.var() == pytest.approx(0.3**2, abs=0.01)


@pytest.mark.parametrize(
    ("case", "known_misses"),
    [(Case(1), []), (Case(2, smoothed=False), [2]), (Case(3, dependence=0.5), []), (Case(4), [])],
)
def test_table_one(case, known_misses):
    """Column 2 depends on an arbitrary sign, and the paper does not say how it chose."""
    draws = np.array([replication.table_one(case, seed) for seed in range(12)])
    assert replication.misses(case, draws) == known_misses
    assert 0 in replication.misses(case, draws - [0.004, 0, 0, 0, 0, 0])


@pytest.mark.parametrize("case", [Case(2, design=1), Case(3, dependence=0.5)])
def test_intervals_cover(case):
    shares = np.mean([replication.coverage(case, seed) for seed in range(6)], axis=0)
    assert ((shares >= 0.90) & (shares <= 0.98)).all()


@pytest.mark.parametrize("design", [1, 2, 3])
def test_selection(design):
    assert replication.selects_rightly(Case(1, design=design), seed=0)


def test_the_papers_readings(real_data):
    panel = plain_paper.balanced_panel(real_data / "vintages" / "2023-02.csv")
    states = plain_paper.recessions(panel.index)
    reference = pd.read_csv(real_data / "reference" / "paper_readings_2023-02.csv", index_col=0)
    model = UrgaWang(
        n_factors=6, noise_variance=1.0, transition=plain_paper.TRANSITION, max_iter=200
    )
    # EM crosses a plateau in 1983-10 and 2008-09, where the reading depends on when it stops.
    for month in ["1980-02", "1983-10", "2001-04", "2008-09", "2020-04", "2023-01"]:
        window = panel[:month][:-1]
        scaled = (panel[:month] - window.mean()) / window.std()
        result = model.fit(scaled[:-1], initial=states[: len(window)])
        reading = result.filter(scaled).iloc[-1, 1]
        assert_allclose(reading, reference.loc[month, "probability"], atol=5.1e-5)
