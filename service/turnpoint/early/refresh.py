"""One look at FRED's API, which brings the series held up to date.

A release is watched through the stamp of one series, its sentinel. When that moves, every series
of the release is owed a request. Those that turn out to be late are asked for again at each of the
next few looks, then ever more rarely, and at last only when the stamp moves again.
"""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypedDict

from regimefactor.cycle.months import between, checked_month
from turnpoint.errors import SourceError
from turnpoint.sources.fred_api.client import FredApi
from turnpoint.sources.fred_api.definitions import RELEASES, Release
from turnpoint.sources.fred_api.failures import UnknownSeriesError, UnreachableError
from turnpoint.sources.fred_api.history import History, last_month

#: The looks after a release at which its late series are asked for again.
RETRY_LOOKS = (*range(1, 13), 16, 24, 32, 48, 64, 128, 256)
#: Further behind its release than this, a series is taken to be discontinued. After a shutdown,
#: one release can bring several months.
MAX_MONTHS_LATE = 3


class Watch(TypedDict):
    """What one look hands to the next about a release, as plain values."""

    sentinel: str
    stamp: str  # the sentinel's; empty before the first answer
    stamp_leads: bool  # the stamp has moved, and the sentinel's observations have yet to
    looks: int  # since the release began to appear
    owed: list[str]  # series still to be fetched
    unknown: list[str]  # series that FRED did not have when last asked


@dataclass(frozen=True)
class Look:
    """Store ``series`` and ``watches`` after every look, one that ended in ``error`` too."""

    series: dict[str, History]
    watches: dict[str, Watch]  # by the name of the release
    changed: tuple[str, ...]  # the series whose values are new
    error: SourceError | None


def refresh(
    api: FredApi,
    series: Mapping[str, History],
    watches: Mapping[str, Watch],
    wanted: str,
    should_stop: Callable[[], bool] | None = None,
) -> Look:
    """Look once. A failure is returned beside what was fetched before it, not raised.

    ``wanted`` is the newest month that could be out: as a rule, the one before the current month.
    Both mappings are empty for the first look, and neither is altered.
    """
    wanted = checked_month(wanted)
    held = dict(series)
    kept = {r.name: copy.deepcopy(watches.get(r.name)) or _first_watch(r) for r in RELEASES}
    error: SourceError | None = None
    api.begin_look(should_stop)
    for release in RELEASES:
        try:
            _Watcher(api, release, kept[release.name], held, wanted).look()
        except UnreachableError as failure:  # one series may be at fault: try the next release
            error = error or failure
        except SourceError as failure:
            error = failure
            break
    changed = tuple(name for name in held if not _same(held[name], series.get(name)))
    return Look(held, kept, changed, error)


@dataclass
class _Watcher:
    """One release's part of a look. It updates ``watch`` and ``held`` after each request."""

    api: FredApi
    release: Release
    watch: Watch
    held: dict[str, History]
    wanted: str

    def look(self) -> None:
        watch = self.watch
        self._ask_stamp()
        self._owe([name for name in self._known() if name not in self.held])
        if watch["looks"] in RETRY_LOOKS:
            self._owe(self._late())
        while watch["owed"]:
            name = watch["owed"][0]
            try:
                self._fetch(name)
            except UnknownSeriesError:
                self._set_unknown(name)
            except UnreachableError:
                # To the back of the line, so that it cannot hold up the others for ever.
                watch["owed"] = [*watch["owed"][1:], name]
                raise
            watch["owed"].remove(name)

    def _ask_stamp(self) -> None:
        watch = self.watch
        for name in self._candidates():
            try:
                stamp = self.api.stamp(name)
            except UnknownSeriesError:
                self._set_unknown(name)
                continue
            if name == watch["sentinel"]:
                has_moved = stamp != watch["stamp"]
            else:  # the series of one release are stamped minutes apart, so only the day counts
                has_moved = stamp[:10] > watch["stamp"][:10]
            if has_moved:
                watch["sentinel"], watch["stamp"], watch["stamp_leads"] = name, stamp, True
                self._start_over(name)
                return
            break
        watch["looks"] += 1

    def _candidates(self) -> list[str]:
        """The series whose stamp to ask for, and those to fall back on if FRED lacks it."""
        sentinel, looks, known = self.watch["sentinel"], self.watch["looks"], self._known()
        if not known:
            return [self.release.series[looks % len(self.release.series)]]
        held = self.held.get(sentinel)
        # A sentinel that has missed a month may be discontinued: others then take every other turn.
        if held and between(last_month(held), self.wanted) > 1 and looks % 2:
            sentinel = known[(looks // 2 + 1) % len(known)]
        return sorted(known, key=lambda name: name != sentinel)

    def _fetch(self, name: str) -> None:
        watch = self.watch
        history = self.api.history(name, watch["stamp"])
        is_new = not _same(history, self.held.get(name))
        self.held[name] = history
        if name in watch["unknown"]:
            watch["unknown"].remove(name)
        if name == watch["sentinel"] and watch["stamp_leads"] and is_new:
            # With nothing held to compare, the stamp's date is the only sign that it leads.
            watch["stamp_leads"] = last_month(history) < self.wanted < watch["stamp"][:7]
            if watch["looks"]:
                self._start_over(name)

    def _late(self) -> list[str]:
        ends = {name: last_month(self.held[name]) for name in self._known() if name in self.held}
        newest = max(ends.values(), default=self.wanted)
        late = [name for name, end in ends.items() if 0 < between(end, newest) <= MAX_MONTHS_LATE]
        sentinel = self.watch["sentinel"]
        return [sentinel, *late] if self.watch["stamp_leads"] and sentinel in ends else late

    def _known(self) -> list[str]:
        return [name for name in self.release.series if name not in self.watch["unknown"]]

    def _set_unknown(self, name: str) -> None:
        self.watch["unknown"] = sorted({*self.watch["unknown"], name})

    def _start_over(self, sentinel: str) -> None:
        self.watch["looks"], self.watch["owed"] = 0, [sentinel]
        self._owe(list(self.release.series))

    def _owe(self, names: list[str]) -> None:
        self.watch["owed"] = list(dict.fromkeys([*self.watch["owed"], *names]))


def _first_watch(release: Release) -> Watch:
    return Watch(
        sentinel=release.series[0], stamp="", stamp_leads=False, looks=0, owed=[], unknown=[]
    )


def _same(history: History, other: History | None) -> bool:
    return other is not None and history["sha256"] == other["sha256"]
