"""Deciding when to download the releases' series from FRED, and downloading them.

FRED's terms forbid storing its observations, so every download is whole and is used at once. A
release is watched through its stamp, the time at which FRED last updated its headline series.
"""

import contextlib
import logging
from dataclasses import dataclass, field

import pandas as pd

from regimefactor.cycle.months import between, shift
from regimefactor.panel.validate import listed
from turnpoint import clock
from turnpoint.early.splice import checksum
from turnpoint.errors import SourceError
from turnpoint.sources.fred_api.client import FredApi
from turnpoint.sources.fred_api.definitions import RELEASES, SERIES, Release
from turnpoint.sources.fred_api.failures import UnknownSeriesError, UnreachableError

log = logging.getLogger(__name__)

#: The looks after a change at which the series are downloaded again, if some of them are late.
RETRY_LOOKS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
#: A series that is further behind its release than this is taken to be discontinued.
MAX_MONTHS_LATE = 3
#: A daily download finds the changes that no stamp shows.
MAX_AGE_SECONDS = 86_400
#: When more series than this fail, FRED is taken to be down.
MAX_FAILURES = 2


@dataclass
class FredWatch:
    """What is stored from one look to the next."""

    stamps: dict[str, str] = field(default_factory=dict)  # by release
    checksums: dict[str, str] = field(default_factory=dict)  # by series
    vintage_ids: dict[str, int] = field(default_factory=dict)  # by monitor
    downloaded_at: float = 0.0
    has_late_series: bool = False
    looks: int = 0  # since a stamp or a series last changed


@dataclass(frozen=True)
class FreshSeries:
    frame: pd.DataFrame
    is_new: bool
    """Whether a series or a monitor's vintage has changed since the last download."""
    error: SourceError | None
    """Why some series are missing."""


def refresh(
    api: FredApi, watch: FredWatch, vintage_ids: dict[str, int], *, is_needed: bool
) -> FreshSeries | None:
    """Look once and update ``watch``. Returns None if there was no reason to download."""
    stamps, now = {r.name: _stamp(api, r) for r in RELEASES}, clock.now().timestamp()
    watch.looks += 1
    if not (
        is_needed
        or (stamps, vintage_ids) != (watch.stamps, watch.vintage_ids)
        or (watch.has_late_series and watch.looks in RETRY_LOOKS)
        or now - watch.downloaded_at > MAX_AGE_SECONDS
    ):
        return None
    series, error = _download(api)
    checksums = watch.checksums | {name: checksum(values) for name, values in series.items()}
    is_new = (checksums, vintage_ids) != (watch.checksums, watch.vintage_ids)
    if is_new or stamps != watch.stamps:
        watch.looks = 0
    watch.stamps, watch.checksums, watch.vintage_ids = stamps, checksums, vintage_ids
    watch.has_late_series = any(_is_late(r, stamps[r.name], series) for r in RELEASES)
    watch.downloaded_at = now
    return FreshSeries(pd.DataFrame(series), is_new, error)


def _stamp(api: FredApi, release: Release) -> str:
    with contextlib.suppress(UnknownSeriesError):
        return api.stamp(release.series[0])
    return ""


def _download(api: FredApi) -> tuple[dict[str, pd.Series], SourceError | None]:
    series, unknown, errors = {}, [], list[SourceError]()
    for name in SERIES:
        try:
            series[name] = api.observations(name)
        except UnknownSeriesError:
            unknown.append(name)
        except UnreachableError as error:
            if len(errors) == MAX_FAILURES:
                raise
            errors.append(error)
    if unknown:
        log.warning("FRED has no monthly values for %s", listed(unknown))
    if denied := " or the ".join(r.name for r in RELEASES if set(r.series) <= set(unknown)):
        return series, UnknownSeriesError(f"FRED has none of the series of the {denied} release")
    return series, errors[0] if errors else None


def _is_late(release: Release, stamp: str, series: dict[str, pd.Series]) -> bool:
    """Whether a series lacks a month that another has, or the month before the stamp's."""
    ends = [str(series[name].index[-1]) for name in release.series if name in series]
    due = max([*ends, shift(stamp[:7], -1) if stamp else ""])
    return any(0 < between(end, due) <= MAX_MONTHS_LATE for end in ends)
