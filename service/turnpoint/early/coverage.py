"""How much of each release is out, for the months that the vintage has not covered."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regimefactor.arrays import Bools
from turnpoint.sources.fred_api.definitions import Release

#: A series that has missed this many of its release's months in the vintage is not waited for.
MISSED_MONTHS = 2


@dataclass(frozen=True)
class ReleasedMonth:
    """A month for which at least one series of a release has a value."""

    release: str
    month: str
    gained: list[str]
    """The series whose value the vintage lacks."""
    awaited: list[str]
    """The series that may still get a value. One that has a later value has skipped the month."""


def released_months(
    vintage: pd.DataFrame,
    spliced: pd.DataFrame,
    releases: Sequence[Release],
    refused: Collection[str],
) -> Iterator[ReleasedMonth]:
    """Each release in each new month of ``spliced``, oldest month first.

    A month is new if it is past the last in which the vintage has most of some release's series.
    So the rows that a shutdown left nearly empty are new, as are the rows added.
    """
    names = [name.upper() for name in vintage.columns.tolist()]
    had, has = ~np.isnan(vintage.to_numpy(float)), ~np.isnan(spliced.to_numpy(float))
    last = np.where(has.any(axis=0), len(has) - 1 - has[::-1].argmax(axis=0), -1)
    columns = [[names.index(n) for n in release.series if n in names] for release in releases]
    covered = [_last_covered(had[:, own]) for own in columns]
    for row in range(min(covered) + 1, len(has)):
        for release, own, edge in zip(releases, columns, covered, strict=True):
            if has[row, own].any():
                gained = [j for j in own if has[row, j] and not (row < len(had) and had[row, j])]
                late = [names[j] for j in own if edge - MISSED_MONTHS < last[j] < row]
                awaited = [name for name in late if name not in refused]
                month = str(spliced.index[row])
                yield ReleasedMonth(release.name, month, [names[j] for j in gained], awaited)


def _last_covered(seen: Bools) -> int:
    """The last row that has most of the series, or the very last if none has."""
    rows = np.flatnonzero(2 * seen.sum(axis=1) > seen.shape[1])
    return int(rows[-1]) if rows.size else len(seen) - 1
