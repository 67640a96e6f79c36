"""What both estimators promise on any panel."""

import json
from dataclasses import FrozenInstanceError
from functools import partial

import numpy as np
import pandas as pd
import pytest

from regimefactor.errors import EstimationError, PanelError
from regimefactor.models.barigozzi_massacci import BarigozziMassacci
from regimefactor.models.liu_chen import LiuChen
from regimefactor.simulate import barigozzi_massacci, liu_chen

STICKY = [[0.9, 0.1], [0.3, 0.7]]
CASES = {
    BarigozziMassacci: (2, barigozzi_massacci.simulate),
    LiuChen: (1, partial(liu_chen.simulate, noise_correlation=0.2, transition=STICKY)),
}


@pytest.fixture(params=CASES)
def estimator(request):
    return request.param


@pytest.fixture
def model(estimator):
    return partial(estimator, n_factors=CASES[estimator][0])


@pytest.fixture
def sample(estimator):
    return CASES[estimator][1](30, 400, seed=0)


@pytest.fixture
def frame(sample):
    months = pd.period_range("1980-01", periods=400, freq="M")
    return pd.DataFrame(sample.values, index=months).add_prefix("x")


def accuracy(result, states):
    assert "null" not in json.dumps(result.to_dict())  # NaN and infinity become null.
    return np.mean(result.smoothed.idxmax(axis=1) == states)


def test_the_result_is_labelled_and_frozen(model, frame, sample):
    result = model().fit(frame)
    assert accuracy(result, sample.states) > 0.95
    assert result.smoothed.index.equals(frame.index)
    assert result.loadings[1].index.equals(frame.columns)
    assert "1980-01 to 2013-04" in result.summary()
    assert result.converged
    with pytest.raises(FrozenInstanceError):
        result.n_iter = 0


def test_labels_do_not_depend_on_seed_order_or_units(model, frame):
    first = model(seed=1).fit(frame)
    for other in (frame, frame.iloc[:, ::-1], 1e4 * frame + 7, frame / 1e4):
        np.testing.assert_allclose(model(seed=2).fit(other).smoothed, first.smoothed, atol=1e-6)


def test_initial_states_keep_their_labels(model, frame, sample):
    assert accuracy(model().fit(frame, initial=1 - sample.states), 1 - sample.states) > 0.95


def test_filtering_repeats_the_fit_and_does_not_look_ahead(model, frame):
    result = model().fit(frame[:300])
    np.testing.assert_allclose(result.filter(frame)[:300], result.filtered, atol=1e-9)
    frame.iloc[-1, 4] = np.nan
    with pytest.raises(PanelError, match="missing values in x4"):
        result.filter(frame)


def test_running_out_of_iterations_is_reported(model, frame):
    result = model(max_iter=1, starts="paper").fit(frame)
    assert (result.n_iter, result.converged) == (1, False)


def test_a_duplicated_series_does_no_harm(model, frame, sample):
    assert accuracy(model().fit(frame.assign(copy=frame["x0"])), sample.states) > 0.95


def test_a_fifty_sigma_outlier_does_no_harm(model, frame, sample):
    frame.iloc[200, 3] += 50 * frame["x3"].std()
    assert accuracy(model().fit(frame), sample.states) > 0.95


def test_more_series_than_periods(estimator, model):
    sample = CASES[estimator][1](300, 120, seed=0)
    assert accuracy(model().fit(sample.values), sample.states) > 0.95


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda frame: frame.assign(x2=1.5), "constant series: x2"),
        (lambda frame: frame.replace(frame.iloc[5, 1], np.inf), "x1 is infinite in period 1980-06"),
        (lambda frame: frame.replace(frame.iloc[5, 1], np.nan), "missing values in x1"),
        (lambda frame: frame[:6], "too few periods"),
        (lambda frame: frame[["x0"]], "too few series"),
        (lambda frame: frame * 1e200, "too large"),
        (lambda frame: frame * 1e-200, "too small"),
        (lambda frame: pd.DataFrame(np.outer(frame["x0"], [1, 2, 3, 4])), "rank 1"),
    ],
)
def test_unusable_panels_name_the_cause(model, frame, spoil, cause):
    with pytest.raises(PanelError, match=cause):
        model().fit(spoil(frame))


def test_an_empty_initial_regime_is_named(model, frame):
    with pytest.raises(EstimationError, match="regime 1 is empty"):
        model().fit(frame, initial=np.zeros(400))


@pytest.mark.parametrize(
    "setting",
    [{"n_regimes": 0}, {"n_factors": "many"}, {"n_factors": [1]}, {"tol": -1}, {"starts": ["x"]}],
)
def test_bad_settings_are_named(estimator, setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        estimator(**setting)


def test_small_awkward_panels_give_numbers_or_a_named_error(estimator):
    rng, fitted = np.random.default_rng(0), 0
    for _ in range(120):
        values = rng.standard_t(rng.choice([1, 3, 30]), (rng.integers(4, 50), rng.integers(1, 9)))
        values = values.round(rng.choice([0, 6])) * 10.0 ** rng.integers(-2, 3, values.shape[1])
        settings = {"n_regimes": rng.integers(1, 4), "n_factors": ["auto", 1, 2][rng.integers(3)]}
        try:
            result = estimator(max_iter=30, **settings).fit(values)
        except (PanelError, EstimationError):
            continue
        fitted += 1
        assert "null" not in json.dumps(result.to_dict())
        np.testing.assert_allclose(result.transition.sum(axis=1), 1)
    assert fitted > 30
