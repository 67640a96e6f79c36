"""The coincident index model against a literal version of its recipe, and against enumeration."""

import dataclasses
import itertools
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import root
from scipy.special import expit, logit, logsumexp
from scipy.stats import norm

from regimefactor import CoincidentIndexModel
from tests.support.index_models import (
    LABELS,
    MEANS,
    START,
    STATES,
    economy,
    literal_index,
    moves,
    ragged,
    term_spread,
)


def literal_entry(spread, labels):
    s = spread.ffill(limit=3).rolling(12).mean().shift().reindex(labels.index)
    used = labels.notna() & (labels.shift() == 0) & s.notna()
    mean = s[used].mean()

    def score(point):
        surprise = (labels - expit(point[0] + point[1] * (s - mean)))[used]
        prior = (point - [logit(0.02), 0]) / [0.5**2, 1]
        return [surprise.sum(), (surprise * (s - mean)[used]).sum()] - prior

    a, b = root(score, [logit(0.02), 0], tol=1e-13).x
    return expit(a + b * (s.fillna(mean) - mean)).clip(0.005, 0.25), (a, b, mean)


@pytest.mark.parametrize("n_series", [2, 3, 4, 12])
@pytest.mark.parametrize("with_spread", [False, True])
def test_every_step_matches_the_literal_recipe(n_series, with_spread):
    growth, spread = ragged(n_series), term_spread() if with_spread else None
    labels = pd.Series(LABELS, growth.index)
    labels.iloc[130:140] = np.nan
    entry = pd.Series(0.02, growth.index)
    if with_spread:
        spread.iloc[300] = spread.iloc[350:354] = np.nan
        entry, coefficients = literal_entry(spread, labels)
    _, weights, cover, index, variance = literal_index(growth, labels)
    rows, loglikelihood = [], 0.0
    for z, c, h in zip(index, cover, entry, strict=True):
        joint = rows[-1] @ moves(h) if rows else START
        if c > 0:
            joint = joint * norm.pdf(z, MEANS, np.sqrt(variance / c))
        rows.append(joint / joint.sum())
        loglikelihood += np.log(joint.sum())
    rows = np.array(rows)

    result = CoincidentIndexModel().fit(growth, labels, spread)
    assert_allclose(result.weights, weights, atol=1e-10)
    assert_allclose(result.cover, cover, atol=1e-10)
    assert_allclose(result.index, index, atol=1e-10)
    assert_allclose(result.entry, entry, atol=1e-10)
    assert_allclose(result.filtered_states, rows, atol=1e-9)
    assert_allclose(result.filtered, np.c_[rows[:, 0], 1 - rows[:, 0]], atol=1e-9)
    assert_allclose(result.log_odds, np.log(rows[:, 1:].sum(axis=1) / rows[:, 0]), atol=1e-9)
    assert result.noise_variance == pytest.approx(variance, rel=1e-10)
    assert result.loglikelihood == pytest.approx(loglikelihood, rel=1e-10)
    if with_spread:
        assert_allclose(dataclasses.astuple(result.entry_coefficients), coefficients, atol=1e-9)
    else:
        assert result.entry_coefficients is None
    assert np.mean((result.smoothed[1] > 0.5) == STATES) > np.mean(STATES == 0)


def test_the_smoother_matches_enumeration():
    random = np.random.default_rng(1)
    values, labels = random.normal(size=(7, 3)), np.array([0, 0, 1, 1, 0, 0, np.nan])
    values[2:4] -= 1
    values[5] = values[6, 0] = np.nan
    labels[5], labels[6] = np.nan, 0
    model = CoincidentIndexModel(spread_periods=1)
    result = model.fit(values, labels, random.normal(size=7))
    paths = np.array(list(itertools.product(range(4), repeat=7)))
    scores, densities = np.log(START)[paths[:, 0]], np.zeros((7, 4))
    for t in range(7):
        if t > 0:
            scores += np.log(moves(result.entry[t]))[paths[:, t - 1], paths[:, t]]
        if t != 5:
            deviation = np.sqrt(result.noise_variance / result.cover[t])
            densities[t] = norm.logpdf(result.index[t], MEANS, deviation)
        scores += densities[t, paths[:, t]]
    smoothed = np.einsum("p,ptj->tj", np.exp(scores - logsumexp(scores)), np.eye(4)[paths])
    assert_allclose(result.smoothed_states, smoothed, atol=1e-10)
    assert_allclose(result.smoothed[1], smoothed[:, 1:].sum(axis=1), atol=1e-10)
    assert_allclose(result.log_densities(values), densities, atol=1e-10)
    assert_allclose(result.state_transitions(), [moves(h) for h in result.entry])


def test_drivers_follow_their_definition():
    growth = ragged()
    result = CoincidentIndexModel().fit(growth, LABELS, term_spread())
    x, weights, *_ = literal_index(growth, LABELS)
    for t in (0, 1, 50, 199, 201, 465, len(growth) - 1):
        predicted = result.filtered_states.iloc[t - 1] @ moves(result.entry.iloc[t]) if t else START
        deviation = np.sqrt(result.noise_variance / result.cover.iloc[t])
        densities = norm.pdf([[result.index_at_trend], [result.index.iloc[t]]], MEANS, deviation)
        g0, g = np.log(densities[:, 1:] @ predicted[1:] / predicted[1:].sum() / densities[:, 0])
        terms = (x.iloc[t] * weights).dropna()
        drivers = result.drivers(t)
        assert drivers.predicted == pytest.approx(np.log(predicted[1:].sum() / predicted[0]))
        assert drivers.constant == pytest.approx(g0)
        pd.testing.assert_series_equal(
            drivers.shares, (g - g0) * terms / terms.sum(), check_names=False, rtol=1e-9
        )
        assert_array_equal(np.sign(drivers.shares), -np.sign(terms))
    assert result.drivers("2012-12").constant == result.drivers().constant
    assert result.drivers(200).shares.empty


def total(drivers):
    return drivers.predicted + drivers.constant + drivers.shares.sum()


def test_drivers_add_up_in_every_period_even_where_the_probability_rounds_to_one():
    growth = ragged()
    growth.iloc[-3] = -100.0
    growth.iloc[-5] = 100.0
    result = CoincidentIndexModel(clip=1e4).fit(growth.iloc[:, :4], LABELS)
    assert result.index.abs().max() > 1000
    assert result.filtered.iloc[[-5, -3], 1].tolist() == [0.0, 1.0]
    totals = [total(result.drivers(t)) for t in range(len(growth))]
    assert_allclose(totals, result.log_odds, rtol=0, atol=1e-9)


@pytest.mark.parametrize("distance", [0.0, 1e-15, -1e-12, 1e-8, -1e-4])
def test_series_that_offset_each_other_keep_their_shares(distance):
    growth = economy(2)
    result = CoincidentIndexModel().fit(growth, LABELS)
    prepared = result._prepared.copy()

    def shares(gap):
        prepared[-1] = result.weights.iloc[1], gap - result.weights.iloc[0]
        return dataclasses.replace(result, _prepared=prepared).drivers().shares

    # At z0 the share of a term is the term times the derivative of g, a mean of the depths.
    predicted = result.filtered_states.iloc[-2] @ moves(0.02)
    chances = (predicted * norm.pdf(result.index_at_trend, MEANS, result.noise_variance**0.5))[1:]
    slope = chances @ MEANS[1:] / chances.sum() / result.noise_variance
    term = result.weights.prod() / result._formula.fall
    # Beside z0 the slope and the terms move in proportion to the distance.
    assert_allclose(
        shares(distance), [-slope * term, slope * term], rtol=1e-12 + 10 * abs(distance)
    )


@pytest.mark.parametrize("distance", [0.0, 1e-13, -1e-9])
def test_drivers_add_up_at_and_beside_the_trend(distance):
    growth = economy(2)
    for _ in range(10):  # moving a value can move its series' median, and so its trend
        result = CoincidentIndexModel().fit(growth, LABELS)
        offsetting = np.array([result.weights.iloc[1], distance - result.weights.iloc[0]])
        growth.iloc[-1] += (offsetting - result._prepared[-1]) * result.scale
    assert result.index.iloc[-1] == pytest.approx(result.index_at_trend, abs=1e-14 + abs(distance))
    assert total(result.drivers()) == pytest.approx(result.log_odds.iloc[-1], abs=1e-9)


def test_drivers_add_up_when_only_a_series_of_no_weight_is_observed():
    growth = economy(4)
    growth["stray"] = np.random.default_rng(0).normal(size=len(growth))
    growth.iloc[:-12, -1] = growth.iloc[-14:, :-1] = np.nan
    result = CoincidentIndexModel().fit(growth, LABELS)
    assert result.index.abs().max() > 1000
    totals = [total(result.drivers(t)) for t in range(-15, 0)]
    assert_allclose(totals, result.log_odds.iloc[-15:], rtol=0, atol=1e-9)


def test_a_month_uses_only_the_spread_before_it():
    growth, spread = economy(), term_spread()
    usual = CoincidentIndexModel().fit(growth, LABELS, spread)
    spread["2012-07":] -= 20
    changed = CoincidentIndexModel().fit(growth, LABELS, spread)
    assert_array_equal(changed.filtered[:"2012-07"], usual.filtered[:"2012-07"])
    assert changed.entry["2012-08"] > usual.entry["2012-08"]
    cut = [
        CoincidentIndexModel().fit(growth.iloc[:400], LABELS[:400], known).to_dict()
        for known in (spread, spread[: growth.index[399]])
    ]
    assert cut[0] == cut[1]


def test_a_spread_is_matched_by_the_calendar_or_by_position():
    growth, spread = economy(), term_spread()

    def entry(given, panel=growth):
        return CoincidentIndexModel().fit(panel, LABELS, given).entry.to_numpy()

    for same in (spread[::-1], spread.to_timestamp(), spread.to_timestamp(how="end")):
        assert_array_equal(entry(same), entry(spread))
    assert_array_equal(entry(spread.rename(str), growth.rename(str)), entry(spread))
    gap = spread.index == "1990-01"
    assert_array_equal(entry(spread[~gap]), entry(spread.mask(gap)))
    own = spread[growth.index]
    for same in (own.to_numpy(), own.tolist(), own.reset_index(drop=True)):
        assert_array_equal(entry(same), entry(own))


@pytest.mark.parametrize("units", [0.0, 100.0, 1e4])
def test_the_posterior_mode_is_found_in_any_units(units):
    growth, spread = economy(), units * term_spread()
    fitted = CoincidentIndexModel().fit(growth, LABELS, spread).entry_coefficients
    theirs = literal_entry(spread, pd.Series(LABELS, growth.index))[1]
    assert_allclose(dataclasses.astuple(fitted), theirs, rtol=1e-8, atol=1e-12)


def test_filtering_a_longer_sample_extends_the_path():
    growth, spread = ragged(), term_spread()
    result = CoincidentIndexModel().fit(growth.iloc[:400], LABELS[:400], spread)
    longer = result.filter(growth[growth.columns[::-1]], spread)
    assert_allclose(longer.iloc[:400], result.filtered, atol=1e-12)
    assert_allclose(result.filter(growth.to_numpy()[:300]), result.filtered[:300], atol=1e-12)
    blank = growth.iloc[:401].copy()
    blank.iloc[-1] = np.nan
    assert_allclose(result.forecast(1).loc[1], result.filter(blank, spread).iloc[-1], atol=1e-12)
    with pytest.raises(ValueError, match="pass spread="):
        result.filter(growth)


def test_the_units_and_signs_of_the_series_do_not_matter():
    growth = ragged(4)
    usual = CoincidentIndexModel().fit(growth, LABELS)
    other = CoincidentIndexModel().fit(growth * [-1, -1e6, -1e-6, 1] + [0, 5, 0, 0], LABELS)
    assert_allclose(other.filtered, usual.filtered, atol=1e-10)
    assert_allclose(other.weights, usual.weights * [-1, -1, -1, 1], atol=1e-10)


def test_settings_and_results_can_be_stored():
    model = CoincidentIndexModel(depths=np.array([1, 2]), sum_periods=np.int64(2))
    assert CoincidentIndexModel(**json.loads(json.dumps(dataclasses.asdict(model)))) == model
    result = model.fit(ragged(), LABELS, term_spread())
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert stored["index"][200] is None
    assert stored["entry_coefficients"]["slope"] == result.entry_coefficients.slope
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


def test_the_manuals_example_calls_the_recession():
    page = (Path(__file__).parents[2] / "docs/library/coincident.md").read_text()
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["result"].filtered[1].iloc[-1] > 0.5
    assert names["result"].entry_coefficients.slope < 0
