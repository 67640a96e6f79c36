"""The whole procedure: check the panel, tune, select the model, date the break, re-estimate."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cache

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from regimefactor.arrays import Floats
from regimefactor.breaks import cross_validation, dates, group_lasso
from regimefactor.breaks.decomposition import decompose
from regimefactor.breaks.result import BreakResult
from regimefactor.breaks.selection import select
from regimefactor.breaks.splits import Splits, split
from regimefactor.errors import PanelError
from regimefactor.models.arguments import whole
from regimefactor.panel.components import principal_components
from regimefactor.panel.scaling import standardise
from regimefactor.panel.validate import PanelLike, as_frame, checked_values, listed

_THREADED_SIZE = 1000
"""On smaller eigenproblems BLAS threads mostly wait for each other, above all on busy cores."""
_thread_pools = cache(ThreadpoolController)


def detect_break(
    data: PanelLike,
    candidates: Iterable[Hashable] | Hashable | None = None,
    *,
    max_factors: int = 8,
    constants: Sequence[float] | Sequence[Sequence[float]] = cross_validation.GRID,
    n_folds: int = 5,
    n_windows: int = 10,
) -> BreakResult:
    """Decide whether a factor model broke, when, and with how many factors on each side.

    `data` is (T, N), stationary and without gaps; it is standardised over the whole sample.
    `candidates` are index labels (positions for an array) of what may be the **last period before
    the break**. One label is a known date. None searches the middle 70% of the sample.
    `constants` is a pair (c1, c2) that scales the penalties (4.2), or several pairs to choose
    from by cross-validation with `n_folds` groups of series and `n_windows` rolling forecasts.
    """
    whole("max_factors", max_factors)
    whole("n_folds", n_folds, least=2)
    whole("n_windows", n_windows)
    pairs = _checked_constants(constants)
    tuned = len(pairs) > 1
    # Each side must outnumber the factors; under cross-validation, so must half of each side.
    margin = 2 * max_factors + 2 if tuned else max_factors + 2
    frame = _standardised(as_frame(data), margin)
    _check_width(frame.shape[1], max_factors, n_folds if tuned else None)
    if candidates is None:
        cuts = dates.default_cuts(len(frame), margin)
    elif isinstance(candidates, Iterable) and not isinstance(candidates, str):
        cuts = dates.candidate_cuts(frame.index, candidates, margin)
    else:
        cuts = dates.candidate_cuts(frame.index, [candidates], margin)

    with _thread_pools().limit(limits=1 if min(frame.shape) < _THREADED_SIZE else None):
        splits = split(frame.to_numpy(), cuts, max_factors)
        chosen, scores = pairs[0], None
        if tuned:
            errors = cross_validation.forecast_errors(
                frame.to_numpy(), cuts, pairs, max_factors, n_folds, n_windows
            )
            chosen = pairs[cross_validation.best(pairs, errors)]
            scores = pd.DataFrame({"c1": pairs[:, 0], "c2": pairs[:, 1], "forecast_error": errors})
        return _estimate(frame, splits, chosen, scores, refine=candidates is None)


def _estimate(
    frame: pd.DataFrame,
    splits: Splits,
    chosen: Floats,
    scores: pd.DataFrame | None,
    *,
    refine: bool,
) -> BreakResult:
    """Algorithm 1 at the chosen constants, then the date and the loadings of section 3.4."""
    values, cuts = frame.to_numpy(), splits.before.n_periods
    selection = select(splits, chosen[np.newaxis])
    (model,) = selection.models()

    residual_variance = splits.residual_mean_square(model.factors_before, model.factors_after)
    best = int(residual_variance.argmin())
    cut = int(cuts[best])
    if model.has_break and refine:
        cut = dates.refined_cut(values, cuts, best, model)
        splits, best = split(values, np.array([cut]), splits.before.loadings.shape[-1]), 0
    shrunk_loadings, shrunk_change = group_lasso.solve(
        splits.before.loadings[best],
        splits.after.loadings[best],
        splits.share[best],
        *selection.penalties[0],
    )

    if model.has_break:
        before = splits.before.components(best, model.factors_before)
        after = splits.after.components(best, model.factors_after)
        absent = model.factors_after - model.factors_before
        factors = np.vstack([np.pad(before.factors, ((0, 0), (0, absent))), after.factors])
        decomposition = decompose(frame.iloc[cut:], before.loadings, after)
    else:
        before = after = principal_components(values, model.factors_before)
        factors, decomposition = before.factors, None
    by_date = {
        "has_break": selection.changed[0],
        "factors_before": selection.factors_before[0],
        "factors_after": selection.factors_after[0],
        "residual_variance": residual_variance,
    }
    return BreakResult(
        **model._asdict(),
        date=frame.index[cut - 1 : cut].tolist()[0] if model.has_break else None,
        factors=pd.DataFrame(factors, frame.index),
        loadings_before=pd.DataFrame(before.loadings, frame.columns),
        loadings_after=pd.DataFrame(after.loadings, frame.columns),
        decomposition=decomposition,
        candidates=pd.DataFrame(by_date, frame.index[cuts - 1]),
        constants=(float(chosen[0]), float(chosen[1])),
        cross_validation=scores,
        shrunk_loadings=pd.DataFrame(shrunk_loadings, frame.columns),
        shrunk_change=pd.DataFrame(shrunk_change, frame.columns),
        outliers=_outliers(frame),
    )


def _outliers(frame: pd.DataFrame) -> tuple[tuple[Hashable, Hashable], ...]:
    squares = frame.to_numpy() ** 2
    periods, series = np.nonzero(squares > 2 / 3 * squares.sum(axis=0))
    return tuple(zip(frame.columns[series].tolist(), frame.index[periods].tolist(), strict=True))


def _standardised(frame: pd.DataFrame, margin: int) -> pd.DataFrame:
    if frame.index.has_duplicates:
        raise PanelError(f"periods listed twice: {listed(frame.index[frame.index.duplicated()])}")
    values = checked_values(frame, min_periods=2 * margin, allow_missing=False)
    # Dividing by the largest value first keeps the squares of huge or tiny series in range.
    return standardise(
        pd.DataFrame(values / np.abs(values).max(axis=0), frame.index, frame.columns)
    )


def _checked_constants(constants: object) -> Floats:
    """(C, 2)."""
    problem = "constants must be a pair (c1, c2) of positive numbers, or a list of such pairs"
    try:
        pairs = np.array(constants, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError) as error:
        raise ValueError(problem) from error
    if pairs.shape[1:] != (2,) or not pairs.size or not (np.isfinite(pairs) & (pairs > 0)).all():
        raise ValueError(problem)
    return pairs


def _check_width(n_series: int, max_factors: int, n_folds: int | None) -> None:
    """More series than factors must remain when the largest fold is held out."""
    needed = max_factors + 1
    if n_folds is not None:
        needed = max(-(-needed * n_folds // (n_folds - 1)), n_folds)
    if n_series < needed:
        raise PanelError(
            f"too few series: {n_series}, and these settings need {needed}; "
            f"lower max_factors from {max_factors}" + (" or change n_folds" if n_folds else "")
        )
