"""A vintage with some of its series replaced, whole, by fresher releases."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from turnpoint.early.comparison import disagreements
from turnpoint.early.coverage import ReleasedMonth, released_months
from turnpoint.files.tables import Vintage
from turnpoint.sources.fred_api.definitions import RELEASES, Release


@dataclass(frozen=True)
class Spliced:
    """``vintage`` keeps its label and codes, though it may now reach the month of that label."""

    vintage: Vintage
    replaced: list[str]
    left_out: dict[str, str]
    """Why each other fresh series was not used. A reason reads on from the series' name."""
    released: list[ReleasedMonth]


def splice(
    vintage: Vintage, fresh: pd.DataFrame, until: str, releases: Sequence[Release] = RELEASES
) -> Spliced:
    """Replace the series of ``releases`` by those of ``fresh`` that agree with the vintage.

    ``fresh`` has monthly periods and names in any case. Its other columns are ignored, as are its
    values before the vintage's first month and from the month ``until`` on.
    """
    old, fresh = vintage.frame.rename(columns=str.upper), fresh.rename(columns=str.upper)
    offered = [name for release in releases for name in release.series if name in fresh]
    new = fresh[[name for name in offered if name in old]]
    new = new.reindex(pd.period_range(old.index[0], until, freq="M")[:-1])
    left_out = {name: "is not in the vintage" for name in offered if name not in old}
    left_out |= disagreements(new, old)
    sound = new.drop(columns=list(left_out), errors="ignore")
    rows = max(len(old), np.flatnonzero(sound.notna().any(axis=1)).max(initial=-1) + 1)
    months = pd.period_range(old.index[0], periods=rows, freq="M", name=old.index.name)
    values = old.reindex(months).to_numpy(float, copy=True)  # far quicker than setting columns
    values[:, old.columns.get_indexer(sound.columns)] = sound.reindex(months).to_numpy(float)
    frame = pd.DataFrame(values, months, vintage.frame.columns, copy=False)
    # A series that ends too soon may yet catch up, so it is still awaited.
    refused = [name for name in left_out if name in old and _end(new[name]) >= _end(old[name])]
    return Spliced(
        replace(vintage, frame=frame),
        sound.columns.tolist(),
        left_out,
        list(released_months(old, frame, releases, refused)),
    )


def checksum(series: pd.Series) -> str:
    """The SHA-256 of a monthly series' first month and values, without blanks at either end."""
    series = series.loc[series.first_valid_index() : series.last_valid_index()]
    cells = [None if math.isnan(value) else value for value in series.tolist()]
    return hashlib.sha256(json.dumps([str(series.index[0]), cells]).encode()).hexdigest()


def _end(series: pd.Series) -> str:
    return str(series.last_valid_index() or "")
