"""A vintage with some of its series replaced, whole, by fresher releases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats
from regimefactor.cycle.months import between, checked_month
from turnpoint.early.comparison import disagreements
from turnpoint.early.coverage import Appearance, appearances
from turnpoint.early.left_out import Cause, LeftOut
from turnpoint.errors import InputError
from turnpoint.files.tables import Vintage
from turnpoint.sources.fred_api.definitions import RELEASES, Release


@dataclass(frozen=True)
class Spliced:
    """``vintage`` keeps its label and codes, though it may now reach the month of that label."""

    vintage: Vintage
    replaced: tuple[str, ...]
    left_out: tuple[LeftOut, ...]
    appearances: tuple[Appearance, ...]


def splice(
    vintage: Vintage,
    fresh: pd.DataFrame,
    current_month: str,
    releases: Sequence[Release] = RELEASES,
) -> Spliced:
    """Replace the series of ``releases`` by those of ``fresh`` that agree with the vintage.

    ``fresh`` has monthly periods and names in any case; its other columns are ignored, as are its
    values before the vintage's first month and from ``current_month`` on. Rows are added up to the
    last value of a replaced series.
    """
    old = vintage.frame
    own = {name.upper(): name for name in old.columns.tolist()}
    given = {str(name).upper(): j for j, name in enumerate(fresh.columns.tolist())}
    offered = [name for release in releases for name in release.series if name in given]
    names = [name for name in offered if name in own]
    values = _aligned(fresh, [given[name] for name in names], old, checked_month(current_month))
    left_out = [
        LeftOut(name, Cause.NOT_IN_VINTAGE, "is not in the vintage")
        for name in offered
        if name not in own
    ]
    if names:
        faults = disagreements(values, [own[name] for name in names], old)
        left_out += [replace(fault, series=fault.series.upper()) for fault in faults]
    causes = {fault.series: fault.cause for fault in left_out}
    replaced = [name for name in names if name not in causes]
    sound = values[:, [name not in causes for name in names]]
    frame = _with_columns(old, [own[name] for name in replaced], sound)
    # A stale series may yet catch up; waiting mends no other cause.
    refused = {name for name, cause in causes.items() if cause is not Cause.STALE}
    return Spliced(
        replace(vintage, frame=frame),
        tuple(replaced),
        tuple(left_out),
        appearances(old, frame, releases, refused),
    )


def _aligned(fresh: pd.DataFrame, columns: list[int], old: pd.DataFrame, current: str) -> Floats:
    """The columns on the vintage's months, and on any later ones that are over."""
    index = fresh.index
    if not isinstance(index, pd.PeriodIndex) or index.freqstr != "M" or not index.is_unique:
        raise InputError("fresh series must be monthly, with one row for each month")
    rows = index.astype("int64").to_numpy() - old.index[0].ordinal
    kept = (rows >= 0) & (rows < between(str(old.index[0]), current))
    values = np.full((max(len(old), rows[kept].max(initial=-1) + 1), len(columns)), np.nan)
    values[rows[kept]] = fresh.iloc[:, columns].to_numpy(float)[kept]
    return np.where(np.isfinite(values), values, np.nan)


def _with_columns(old: pd.DataFrame, names: list[str], columns: Floats) -> pd.DataFrame:
    filled = np.flatnonzero(~np.isnan(columns).all(axis=1))
    n_months = max(len(old), filled.max(initial=-1) + 1)
    values = np.full((n_months, old.shape[1]), np.nan)
    values[: len(old)] = old.to_numpy(float)
    values[:, list(map(old.columns.tolist().index, names))] = columns[:n_months]
    months = pd.period_range(old.index[0], periods=n_months, freq="M", name=old.index.name)
    return pd.DataFrame(values, months, old.columns, copy=False)
