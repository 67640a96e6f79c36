"""The composite index model against a literal version of its recipe, and against enumeration."""

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp
from scipy.stats import norm

from regimefactor import CoincidentIndexModel, CompositeIndexModel, EstimationError, PanelError
from regimefactor.cycle.chronology import NBER, Chronology
from regimefactor.cycle.months import between
from regimefactor.simulate.economy import simulate_economy
from tests.support.index_models import (
    LABELS,
    START,
    economy,
    literal_index,
    moves,
    ragged,
    term_spread,
)

MONTHS = pd.period_range("1969-01", "2013-12", freq="M")


def leading_series():
    """They weaken four months before each recession does, and run on a year past the panel."""
    ahead = np.array(NBER.states("1969-05", "2014-04"))
    noise = np.random.default_rng(3).normal(size=(3, len(MONTHS)))
    return {
        "shares": pd.Series(np.exp((0.01 - 0.04 * ahead + 0.03 * noise[0]).cumsum()), MONTHS),
        "permits": pd.Series(1000 * np.exp(0.05 * noise[1] - 0.3 * ahead), MONTHS),
        "credit": pd.Series(2 + ahead + 0.1 * noise[2], MONTHS),
    }


def quarterly_gdp():
    states = np.array(NBER.states("1969-01", "2013-12")).reshape(-1, 3).mean(axis=1)
    growth = 0.7 - 1.5 * states + 0.5 * np.random.default_rng(4).normal(size=len(states))
    return pd.Series(np.exp(growth.cumsum() / 100), pd.period_range("1969Q1", "2013Q4", freq="Q"))


def literal_signals(leading, spread, months):
    raw = pd.DataFrame(
        {
            "shares": np.log(leading["shares"]).diff(6),
            "permits": np.log(leading["permits"]).rolling(3).mean().diff(6),
            "credit": -leading["credit"].diff(6),
            "spread": spread.ffill(limit=3).rolling(12).mean().shift(),
        }
    ).reindex(months)
    return ((raw - raw.mean()) / raw.std(ddof=0)).clip(-3, 3).ffill(limit=6)


def literal_gdp(gdp, labels):
    g = (100 * np.log(gdp).diff()).set_axis(gdp.index.asfreq("M", "end"))
    g = g[(g.index - 2 >= labels.index[0]) & (g.index < labels.index[-1])]
    calm = [not (labels[end - 2 : end] == 1).any() for end in g.index]
    reach = 2 * 1.4826 * (g - g.median()).abs().median()
    capped = g.clip(g.median() - reach, g.median() + reach).where(calm)
    u = capped.ewm(halflife=20).mean().shift().fillna(g.median()).clip(lower=0)
    w = max(((capped - u) ** 2).ewm(halflife=20).mean().iloc[-1], 0.09)
    ratio = (norm.logpdf(g, -0.5, w**0.5) - norm.logpdf(g, u, w**0.5)).clip(-3, 3)
    return pd.Series(ratio / 3, g.index).reindex(labels.index).bfill(limit=2)


@pytest.mark.parametrize("with_gdp", [False, True])
@pytest.mark.parametrize("noise", [0.0, 0.03])
def test_every_step_matches_the_literal_recipe(with_gdp, noise):
    growth, leading, spread = ragged(), leading_series(), term_spread()
    growth += noise * np.random.default_rng(5).normal(size=(len(growth), 1))
    leading["permits"].iloc[200:210] = leading["shares"]["2012-10":] = spread.iloc[300] = np.nan
    labels = pd.Series(LABELS, growth.index)
    gdp = quarterly_gdp() if with_gdp else None

    _, _, cover, index, variance = literal_index(growth, labels)
    means = np.array([0, 0.5, 1, max(1.5, 3 * variance**0.5)])
    assert (means[-1] > 1.5) == (noise > 0)
    variance *= 1.5 if with_gdp else 1
    evidence = literal_gdp(gdp, labels) if with_gdp else labels * np.nan
    signals = literal_signals(leading, spread, growth.index)
    total, s = signals.drop(columns="spread").sum(axis=1), signals["spread"].fillna(0)
    r, q = np.exp(-total / 2 - s)[labels == 0].mean(), np.exp(total / 2)[labels == 1].mean()

    def chances(total, s):
        entry = np.clip(0.02 * np.exp(-total / 2 - s) / r, 0.002, 0.25)
        return entry, np.clip(0.1 * np.exp(total / 2) / q, 0.02, 0.5)

    rows = []
    for month in growth.index:
        joint = rows[-1] @ moves(*chances(total[month], s[month])) if rows else START.copy()
        if cover[month] > 0:
            joint *= norm.pdf(index[month], means, np.sqrt(variance / cover[month]))
        joint[1:] *= np.exp(np.nan_to_num(evidence[month]))
        rows.append(joint / joint.sum())
    ahead = [rows[-1]]
    for step in (1, 2, 3):
        ahead.append(ahead[-1] @ moves(*chances(total.iloc[-1] * 0.85**step, s.iloc[-1])))

    result = CompositeIndexModel().fit(growth, labels, spread, leading=leading, gdp=gdp)
    pd.testing.assert_frame_equal(result.signals, signals, atol=1e-10)
    assert_allclose(result.gdp_evidence, evidence, atol=1e-10)
    assert_allclose([result.entry, result.exit], chances(total, s), atol=1e-12)
    assert_allclose(result.depths, means[1:])
    assert_allclose(result.filtered_states, rows, atol=1e-9)
    assert_allclose(result.outlook(), [1 - row[0] for row in ahead[1:]], atol=1e-9)
    assert list(map(str, result.outlook().index)) == ["2013-01", "2013-02", "2013-03"]
    assert_allclose(result.forecast(3)[1], result.outlook())
    assert_allclose(result.forecast(1).iloc[0], result.filtered.iloc[-1] @ result.transition)
    for month in ("1982-02", "2008-11", "2012-12"):
        parts = result.drivers(month)
        summed = parts.predicted + parts.constant + parts.shares.sum()
        assert summed == pytest.approx(result.log_odds[month], abs=1e-9)


def test_the_filter_and_smoother_with_changing_exits_match_enumeration():
    growth = economy()[:"1991-01"]
    result = CompositeIndexModel().fit(
        growth, LABELS[: len(growth)], term_spread(), leading=leading_series(), gdp=quarterly_gdp()
    )
    last = growth.index[-7:]
    assert np.ptp(result.exit[last]) > 0.02
    assert result.gdp_evidence[last].count() == 6
    paths = np.array(list(itertools.product(range(4), repeat=8)))
    scores = np.log(result.filtered_states.iloc[-8].to_numpy())[paths[:, 0]]
    means, held = np.append(0, result.depths), np.eye(4)[paths]
    for t, month in enumerate(last, start=1):
        scores += np.log(moves(result.entry[month], result.exit[month]))[
            paths[:, t - 1], paths[:, t]
        ]
        deviation = np.sqrt(result.noise_variance / result.cover[month])
        scores += norm.logpdf(result.index[month], means, deviation)[paths[:, t]]
        scores += np.nan_to_num(result.gdp_evidence[month]) * (paths[:, t] > 0)
        filtered = np.exp(scores - logsumexp(scores)) @ held[:, t]
        assert_allclose(result.filtered_states.loc[month], filtered, atol=1e-10)
    smoothed = np.einsum("p,ptj->tj", np.exp(scores - logsumexp(scores)), held)
    assert_allclose(result.smoothed_states.iloc[-8:], smoothed, atol=1e-10)
    assert_allclose(result.state_transitions(), [*map(moves, result.entry, result.exit)])


def test_with_nothing_beside_the_panel_it_is_the_coincident_model():
    ours, theirs = (m().fit(ragged(), LABELS) for m in (CompositeIndexModel, CoincidentIndexModel))
    assert_allclose(ours.smoothed_states, theirs.smoothed_states, atol=1e-12)
    assert ours.signals.shape == (len(LABELS), 0)


@pytest.mark.parametrize("end", ["2008-02", "2008-03", "2008-04"])
@pytest.mark.parametrize("is_labelled", [True, False])
def test_later_months_and_quarters_change_nothing(end, is_labelled):
    growth = economy()[:end]
    labels = LABELS[: len(growth)] if is_labelled else None

    def fitted(through, ended, factor):
        """Every input is multiplied by ``factor`` after its own last month."""

        def changed(series, month):
            return series.where(series.index.asfreq("M", "end") <= month, factor * series)

        leading = {kind: changed(level, through) for kind, level in leading_series().items()}
        spread, gdp = changed(term_spread(), through), changed(quarterly_gdp(), ended)
        result = CompositeIndexModel().fit(growth, labels, spread, leading=leading, gdp=gdp)
        return np.append(result.log_odds, result.outlook())

    month = pd.Period(end, "M")
    assert_array_equal(fitted(month, month - 1, 0.5), fitted(month, month - 1, 1.0))
    assert fitted(month - 1, month - 1, 0.5)[-1] != fitted(month, month - 1, 1.0)[-1]
    assert fitted(month, month - 4, 2.0)[-1] != fitted(month, month - 1, 1.0)[-1]


def test_a_longer_sample_is_filtered_under_the_same_parameters():
    growth, beside = economy(), {"leading": leading_series(), "gdp": quarterly_gdp()}
    shorter = growth[:"2007-01"]
    result = CompositeIndexModel().fit(shorter, LABELS[: len(shorter)], term_spread(), **beside)
    longer = result.filter(growth, term_spread(), **beside)
    # The last month's quarter has ended in the longer sample, and so counts there.
    assert_allclose(longer[:"2006-12"], result.filtered[:"2006-12"], atol=1e-12)
    assert longer[1]["2008-09"] > 0.9
    with pytest.raises(PanelError, match="fitted with shares"):
        result.filter(growth, term_spread())
    with pytest.raises(PanelError, match="fitted with GDP"):
        result.filter(growth, term_spread(), leading=leading_series())


def test_without_labels_it_finds_the_simulated_recessions():
    result = CompositeIndexModel().fit(economy())
    true = [r for r in NBER.recessions if "1970-06" < r.peak < "2012"]
    found = result.dates.chronology.recessions
    assert len(found) == len(true)
    for ours, theirs in zip(found, true, strict=True):
        assert abs(between(ours.peak, theirs.peak)) <= 2 >= abs(between(ours.trough, theirs.trough))
    given = CompositeIndexModel().fit(economy(), result.dates.labels)
    assert result.noise_variance == pytest.approx(1.5 * given.noise_variance)
    assert CompositeIndexModel().date(economy()).chronology == result.dates.chronology


def test_data_without_a_recession_are_refused():
    steady = simulate_economy(list("abcdef"), "1990-01", "2012-12", Chronology(()))
    with pytest.raises(EstimationError, match="hold no recession to learn from"):
        CompositeIndexModel().fit(np.log(steady).diff().iloc[1:] + 0.004)


def test_inputs_with_too_few_values_are_left_out():
    leading = {"shares": leading_series()["shares"]["2008-01":], "credit": LABELS * 0 + 2.0}
    result = CompositeIndexModel().fit(economy(), LABELS, leading=leading, gdp=quarterly_gdp()[-9:])
    assert (list(result.signals), result.gdp_evidence.count()) == ([], 0)
    assert_allclose(result.log_odds, CompositeIndexModel().fit(economy(), LABELS).log_odds)


@pytest.mark.parametrize("how", ["start", "end"])
def test_gdp_may_be_dated_by_any_day_of_its_quarter(how):
    gdp, growth = quarterly_gdp(), economy()
    dated = CompositeIndexModel().fit(growth.to_timestamp(), LABELS, gdp=gdp.to_timestamp(how=how))
    assert_array_equal(dated.log_odds, CompositeIndexModel().fit(growth, LABELS, gdp=gdp).log_odds)
    assert dated.outlook().index[0] == pd.Timestamp("2013-01-01")


@pytest.mark.parametrize(
    ("beside", "words"),
    [
        ({"leading": {"oil": LABELS}}, "no kind of leading series"),
        ({"leading": {"shares": LABELS[1:]}}, "shares needs a value for each"),
        ({"leading": {"credit": np.full(len(LABELS), np.inf)}}, "infinite"),
        ({"gdp": quarterly_gdp().diff()}, "in levels"),
        ({"gdp": leading_series()["shares"]}, "must be quarterly"),
        ({"gdp": quarterly_gdp().to_numpy()}, "indexed by dates"),
    ],
)
def test_a_bad_input_names_the_cause(beside, words):
    with pytest.raises(PanelError, match=words):
        CompositeIndexModel().fit(economy(), LABELS, **beside)


@pytest.mark.parametrize("bad", [{"exit_bounds": (0.5, 0.1)}, {"fading": 2}, {"noise_factor": 0}])
def test_a_bad_setting_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        CompositeIndexModel(**bad)


def test_the_result_can_be_shown_drawn_and_kept():
    result = CompositeIndexModel().fit(economy(), None, term_spread(), leading=leading_series())
    assert f"shares {result.signals['shares'].iloc[-1]:+.2f}" in result.summary()
    assert "the data's own, with 6 recessions" in result.summary()
    assert json.loads(json.dumps(result.to_dict()))["exit"] == result.exit.tolist()
    assert_array_equal(pickle.loads(pickle.dumps(result)).outlook(), result.outlook())
    lines = {line.get_gid(): line for ax in result.plot(NBER).axes for line in ax.lines}
    assert_array_equal(lines["outlook"].get_ydata()[1:], result.outlook())
    assert lines["outlook"].get_xdata()[0] == lines["filtered"].get_xdata()[-1]
    assert_array_equal(lines["credit"].get_ydata(), result.signals["credit"])
    undated = CompositeIndexModel().fit(economy().to_numpy(), LABELS).plot()
    assert undated.axes[0].get_xlim() == (0, len(LABELS) + 2)
