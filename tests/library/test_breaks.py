"""`detect_break` as a user calls it."""

import dataclasses
import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import zscore

from regimefactor.breaks import detect_break
from regimefactor.simulate.cheng_liao_schorfheide import simulate

MONTHS = pd.period_range("2002-01", periods=144, freq="M")
AROUND = pd.period_range("2007-09", "2008-03", freq="M")
NEW_FACTOR = {"factors_before": 1, "factors_after": 2}


def panel(**design):
    """Sixty series, whose break, if any, follows 2007-12."""
    return pd.DataFrame(simulate(60, 144, seed=1, **design).values, MONTHS).add_prefix("s")


def model(found):
    return found.kind, found.factors_before, found.factors_after, str(found.date)


def rank_fit(values, rank):
    left, lengths, right = np.linalg.svd(values, full_matrices=False)
    return left[:, :rank] * lengths[:rank] @ right[:rank]


@pytest.fixture(scope="module")
def frame():
    return panel(**NEW_FACTOR)


@pytest.fixture(scope="module")
def found(frame):
    return detect_break(frame, AROUND)


@pytest.mark.parametrize("candidates", [["2007-12"], AROUND])
@pytest.mark.parametrize(
    ("design", "expected"),
    [
        ({}, ("none", 3, 3, "None")),
        ({"change": 1.0}, ("loadings", 3, 3, "2007-12")),
        (NEW_FACTOR, ("new-factors", 1, 2, "2007-12")),
    ],
)
def test_finds_the_model_and_the_last_period_before_the_break(design, expected, candidates):
    found = detect_break(panel(**design), candidates)
    assert model(found) == expected
    assert found.has_break is (expected[0] != "none")
    assert found.warnings == ()


def test_the_default_search_dates_a_break_between_its_grid_points():
    sample = simulate(40, 900, change=1.0, break_share=0.41)
    found = detect_break(sample.values)
    assert found.candidates.index[[0, -1]].tolist() == [134, 764]
    assert sample.date not in found.candidates.index
    assert found.date == sample.date
    assert found.decomposition.factors.index[0] == sample.date + 1


def test_the_default_search_finds_no_break_in_a_stable_panel():
    assert model(detect_break(panel())) == ("none", 3, 3, "None")


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (MONTHS, "2007-12"),
        (MONTHS, pd.Timestamp("2007-12-01")),
        (MONTHS.to_timestamp(), "2007-12"),
        (MONTHS.to_timestamp(), MONTHS[71]),
        (MONTHS.to_timestamp(how="end").normalize(), "2007-12"),
        (MONTHS.astype(str), MONTHS[71]),
        (pd.period_range("1990Q1", periods=144, freq="Q"), "2007-12"),
        (pd.RangeIndex(1900, 2044), "1971"),
        (pd.RangeIndex(144), np.int64(71)),
    ],
)
def test_a_candidate_is_an_index_label_in_any_usual_spelling(frame, index, label):
    assert detect_break(frame.set_axis(index), label, constants=(1, 1)).date == index[71]


def test_order_units_and_signs_of_the_series_do_not_matter(frame, found):
    rng = np.random.default_rng(0)
    units = rng.choice([-1e200, -1.0, 1e-200, 7.0], 60)
    other = detect_break(((frame + 5) * units).sample(frac=1, axis=1, random_state=0), AROUND[::-1])
    assert model(other) == model(found)
    pd.testing.assert_frame_equal(other.cross_validation, found.cross_validation)


def test_the_criterion_and_loadings_are_those_of_each_sides_best_low_rank_fit(frame, found):
    values = zscore(frame.to_numpy(), ddof=1)
    fits = [np.vstack([rank_fit(values[:c], 1), rank_fit(values[c:], 2)]) for c in range(69, 76)]
    residuals = [np.mean((values - fit) ** 2) for fit in fits]
    np.testing.assert_allclose(found.candidates["residual_variance"], residuals)
    factors = found.factors.to_numpy()
    np.testing.assert_allclose(factors[:72, :1] @ found.loadings_before.T, fits[3][:72], atol=1e-9)
    np.testing.assert_allclose(factors[72:] @ found.loadings_after.T, fits[3][72:], atol=1e-9)
    assert not factors[:72, 1].any()
    assert found.shrunk_loadings.any().tolist() == [True] + [False] * 7
    assert found.shrunk_change.any().tolist() == [True] * 2 + [False] * 6


def test_without_a_break_the_whole_sample_gives_the_loadings():
    stable = panel()
    found = detect_break(stable, "2007-12")
    fit = rank_fit(zscore(stable.to_numpy(), ddof=1), 3)
    np.testing.assert_allclose(found.factors @ found.loadings_after.T, fit, atol=1e-9)
    assert found.decomposition is None
    assert found.revised_date("2007-12") is None
    assert not found.shrunk_change.any(axis=None)


def test_the_decomposition_adds_up_to_the_fit_after_the_break(frame, found):
    parts, later = found.decomposition, zscore(frame.to_numpy(), ddof=1)[72:]
    np.testing.assert_allclose(parts.factors.T @ parts.factors / 72, np.eye(2), atol=1e-9)
    paths = parts.fitted("s7")
    np.testing.assert_allclose(paths["new_factors"], rank_fit(later, 2)[:, 7], atol=1e-9)
    old = parts.factors[0] * found.loadings_before.loc["s7", 0]
    np.testing.assert_allclose(paths["old_loadings"], old)
    unexplained = paths.sub(later[:, 7], axis=0).pow(2).sum() / np.sum(later[:, 7] ** 2)
    np.testing.assert_allclose(parts.r_squared.loc["s7"], 1 - unexplained)
    assert (np.diff(parts.r_squared, axis=1) >= 0).all()


def test_the_continuing_factor_has_the_loadings_most_like_the_old_ones(found):
    old, parts = found.loadings_before.to_numpy()[:, 0], found.decomposition
    angles = np.linspace(0, 2 * np.pi, 10_000)
    likeness = old @ found.loadings_after.to_numpy() @ [np.cos(angles), np.sin(angles)]
    assert old @ (old + parts.loading_change[0]) == pytest.approx(likeness.max(), rel=1e-6)


def test_a_pure_new_factor_is_not_put_down_to_changed_loadings():
    sample = simulate(80, 400, factors_before=2, factors_after=2)
    values = sample.values.copy()
    values[:200] -= np.outer(sample.factors[:200, 1], sample.loadings_before[:, 1])
    parts = detect_break(values, sample.date).decomposition
    old, new, full = parts.r_squared.mean()
    assert 0 < 5 * (new - old) < full - new
    assert abs(np.corrcoef(parts.factors[1], sample.factors[200:, 1])[0, 1]) > 0.9


def test_the_revised_date_is_the_nearest_with_the_fewest_factors(found):
    table = found.candidates.assign(factors_before=1, factors_after=[3, 2, 2, 3, 3, 3, 2])
    found = dataclasses.replace(found, candidates=table)
    revised = [str(found.revised_date(month)) for month in ("2007-10", "2007-12", "2008-02")]
    assert revised == ["2007-10", "2007-11", "2008-03"]


def test_warns_of_a_date_at_the_edge_and_of_too_few_potential_factors(frame):
    assert "end of the candidates" in detect_break(frame, AROUND[:3]).summary()
    assert "raise max_factors" in detect_break(frame, "2007-12", max_factors=2).summary()


def test_the_result_is_frozen_and_prints_as_text_and_json(found):
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.date = None
    assert "2007-12 (the last period before the break)" in repr(found)
    assert "1 before, 2 after" in found.summary()
    plain = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert [plain[key] for key in ("has_break", "kind", "date")] == [True, "new-factors", "2007-12"]
    assert [row["date"] for row in plain["candidates"]] == list(AROUND.astype(str))
    assert np.shape(plain["loadings_after"]) == (60, 2)
    assert plain["decomposition"]["r_squared"][0] == found.decomposition.r_squared.iloc[0].to_dict()
    chosen = min(plain["cross_validation"], key=lambda row: row["forecast_error"])
    assert (
        dict(chosen, c1=plain["constants"][0], c2=plain["constants"][1])
        in plain["cross_validation"]
    )
