"""Algorithm 2: choosing the tuning constants by forecasts of series that were held out."""

from itertools import product

import numpy as np

from regimefactor.arrays import Bools, Floats, Ints
from regimefactor.breaks.selection import select
from regimefactor.breaks.splits import split
from regimefactor.errors import PanelError
from regimefactor.panel.components import principal_components

GRID = tuple(product((1 / 6, 1 / 4, 1 / 2, 3 / 4, 1.0, 2.0, 3.0), repeat=2))
"""The pairs (c1, c2) of (6.3)."""
_RIDGE = 1e-12
"""Keeps a regression defined when a factor that lives in a few periods is absent from a window."""


def forecast_errors(
    values: Floats, cuts: Ints, constants: Floats, max_factors: int, n_folds: int, n_windows: int
) -> Floats:
    """(C,): the mean squared forecast error of each pair of constants, on standardised values.

    Periods between the first and the last candidate date could lie on either side of the
    break, so they help to select the model but are neither forecast nor used to forecast.
    """
    fitted, forecast = rolling_windows(len(values), cuts[0], cuts[-1], n_windows)
    total = np.zeros(len(constants))
    for fold in np.array_split(correlation_order(values), n_folds):
        kept = np.ascontiguousarray(np.delete(values, fold, axis=1))
        total += _fold_errors(kept, values[:, fold], cuts, constants, max_factors, fitted, forecast)
    return total / float(forecast.sum() * values.shape[1])


def best(constants: Floats, errors: Floats) -> int:
    """The row with the least error; among equals, the one nearest the paper's default (1, 1).

    Ties are the rule, since the error depends on the constants only through the selected models.
    """
    return int(np.lexsort((np.sum(np.log(constants) ** 2, axis=1), errors))[0])


def correlation_order(values: Floats) -> Ints:
    """A chain of the standardised series, each the most correlated with the one before it.

    Folds cut from the chain keep series with correlated noise together. The paper starts from any
    series; the one least like the rest makes the chain the same however the columns are ordered.
    """
    n_periods, n_series = values.shape
    rows = np.ascontiguousarray(values.T)
    spread = rows @ values if n_series <= n_periods else None
    # Each series' sum of squared correlations, without an N x N matrix when N is large.
    likeness = np.sum(spread**2 if spread is not None else rows @ (values @ rows) * rows, axis=1)
    order = [int(np.argmin(likeness))]
    taken = np.zeros(n_series, dtype=bool)
    for _ in range(n_series - 1):
        taken[order[-1]] = True
        closeness = np.abs(spread[order[-1]] if spread is not None else rows @ rows[order[-1]])
        closeness[taken] = -1.0
        order.append(int(closeness.argmax()))
    return np.array(order)


def rolling_windows(n_periods: int, first: int, last: int, n_windows: int) -> tuple[Bools, Bools]:
    """Two (windows, T) masks of step 1.4.1: the periods to regress on, and those to forecast.

    In [0, first) and again in [last, T), a window half that long rolls over the second half.
    """
    periods = np.arange(n_periods)
    fitted, forecast = np.zeros((2, n_windows, n_periods), dtype=bool)
    for start, stop in (0, first), (last, n_periods):
        half = (stop - start) // 2
        edges = start + half + np.arange(n_windows + 1) * (stop - start - half) // n_windows
        opens, closes = edges[:-1, np.newaxis], edges[1:, np.newaxis]
        fitted |= (opens - half <= periods) & (periods < opens)
        forecast |= (opens <= periods) & (periods < closes)
    return fitted, forecast


def squared_errors(factors: Floats, series: Floats, fitted: Bools, forecast: Bools) -> Floats:
    """(k + 1,): the summed squared errors of (T, n) series on the first 0 to k of (T, k) factors.

    Each window's Cholesky factor makes the regressors orthonormal in their order, so that one
    regression holds all the nested ones.
    """
    inside = fitted[:, np.newaxis, :] * factors.T
    ridge = _RIDGE * len(factors) * np.eye(factors.shape[1])
    whitening = np.linalg.inv(np.linalg.cholesky(inside @ factors + ridge))
    loadings = whitening @ (inside @ series)
    window, period = np.nonzero(forecast)
    terms = (whitening[window] @ factors[period, :, np.newaxis]) * loadings[window]
    errors = np.concatenate([series[period, np.newaxis], -terms], axis=1).cumsum(axis=1)
    return np.asarray(np.einsum("tkn,tkn->k", errors, errors))


def _fold_errors(
    kept: Floats,
    held_out: Floats,
    cuts: Ints,
    constants: Floats,
    max_factors: int,
    fitted: Bools,
    forecast: Bools,
) -> Floats:
    """(C,): steps 1.2 to 1.4 for one fold."""
    try:
        splits = split(kept, cuts, max_factors)
    except PanelError as error:
        raise PanelError(f"with series held out for cross-validation, {error}") from error
    models = select(splits, constants).models()
    most_stable = max((model.factors_before for model in models if not model.has_break), default=0)

    def errors(factors: Floats, span: slice) -> Floats:
        return squared_errors(factors, held_out[span], fitted[:, span], forecast[:, span])

    whole = errors(principal_components(kept, most_stable).factors, slice(None))
    before = errors(splits.before.factors[0], slice(cuts[0]))
    after = errors(splits.after.factors[-1], slice(cuts[-1], None))
    return np.array(
        [before[old] + after[new] if broke else whole[old] for broke, old, new in models]
    )
