"""How much of each release is out, for the months that the vintage has not covered."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from regimefactor.arrays import Bools
from turnpoint.sources.fred_api.definitions import Release

#: A series that has missed this many of its release's months in the vintage is not waited for.
MISSED_MONTHS = 2


class State(StrEnum):
    ABSENT = "absent"
    HALF = "half"
    WHOLE = "whole"


@dataclass(frozen=True)
class Appearance:
    """One release in one month. Each of its series is in exactly one of the four groups."""

    release: str
    month: str
    present: tuple[str, ...]  # has a value
    awaited: tuple[str, ...]  # may still get one: it is late, stale or not fetched yet
    blank: tuple[str, ...]  # passed over for good, since a later month has a value
    excluded: tuple[str, ...]  # not in the vintage, at odds with it, or discontinued

    @property
    def state(self) -> State:
        """Whole once something is out and nothing is awaited."""
        if not self.present:
            return State.ABSENT
        return State.HALF if self.awaited else State.WHOLE


def appearances(
    vintage: pd.DataFrame,
    spliced: pd.DataFrame,
    releases: Sequence[Release],
    refused: Collection[str],
) -> tuple[Appearance, ...]:
    """Each release in each new month of ``spliced``, oldest month first.

    A month is new if it is past the last in which the vintage has most of some release's series.
    So the rows that a shutdown left nearly empty are new, as are the rows added.
    """
    column = {name.upper(): j for j, name in enumerate(vintage.columns.tolist())}
    had, has = ~np.isnan(vintage.to_numpy(float)), ~np.isnan(spliced.to_numpy(float))
    last = np.where(has.any(axis=0), len(has) - 1 - has[::-1].argmax(axis=0), -1)
    edges = [_edge(had[:, [column[n] for n in r.series if n in column]]) for r in releases]
    found = []
    for row in range(min(edges, default=len(had) - 1) + 1, len(has)):
        for release, edge in zip(releases, edges, strict=True):
            present, awaited, blank, excluded = [], [], [], []
            for name in release.series:
                j = column.get(name)
                if j is not None and has[row, j]:
                    present.append(name)
                elif j is None or name in refused or last[j] <= edge - MISSED_MONTHS:
                    excluded.append(name)
                elif last[j] > row:
                    blank.append(name)
                else:
                    awaited.append(name)
            groups = map(tuple, (present, awaited, blank, excluded))
            found.append(Appearance(release.name, str(spliced.index[row]), *groups))
    return tuple(found)


def _edge(seen: Bools) -> int:
    """The last row that has most of the series; the last of all if none has."""
    rows = np.flatnonzero(2 * seen.sum(axis=1) > seen.shape[1])
    return int(rows[-1]) if rows.size else len(seen) - 1
