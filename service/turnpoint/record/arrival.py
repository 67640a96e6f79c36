"""A file received for a label, and which of a label's files counts."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from regimefactor.cycle.months import between
from turnpoint.files.labels import is_reissue
from turnpoint.record.run import RunEntry

UPLOAD = "upload"
"""The origin of a file that an operator sent."""
TRUSTED = "the operator vouched for this file, so it was not compared with any other"


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """All that is kept of a file but its bytes."""

    id: int = 0
    label: str
    sha256: str
    name: str
    origin: str
    received_at: datetime
    status: Literal["accepted", "refused"]
    reason: str | None = None
    warnings: list[str]
    last_month: str | None = None
    n_series: int | None = None
    values_of: str | None = None
    """The hash of the label's first file with these values. None in format 0001."""
    agrees_with: str | None = None
    """The vintage that it was compared with and passed."""
    doubt: str | None = None
    """Why it may be wrong, if it was accepted over another file with nothing to judge them by."""
    withdrawn_at: datetime | None = None
    withdrawn_reason: str | None = None

    @property
    def stands(self) -> bool:
        return self.status == "accepted" and self.withdrawn_at is None

    @property
    def is_trusted(self) -> bool:
        return TRUSTED in self.warnings

    @property
    def lag(self) -> int:
        """The number of months from its last data to its label."""
        return between(self.last_month or self.label, self.label)

    @property
    def values(self) -> str:
        """Equal for two files of a label that differ only in how they were saved."""
        return self.values_of or self.sha256


def counting(arrivals: Iterable[Arrival]) -> dict[str, Arrival]:
    """For each label, oldest first, the newest arrival that is accepted and not withdrawn."""
    in_order = sorted(arrivals, key=lambda arrival: (arrival.label, arrival.id))
    return {arrival.label: arrival for arrival in in_order if arrival.stands}


def newest_month(arrivals: Iterable[Arrival]) -> str:
    """The last month of the data that count, or "" if none do."""
    return max((file.last_month or "" for file in counting(arrivals).values()), default="")


@dataclass(frozen=True)
class HeldBack:
    """The file with the newest data, and the later labels that keep it from being read."""

    file: Arrival
    by: list[Arrival]

    @property
    def message(self) -> str:
        names = ", ".join(file.name for file in self.by)
        return (
            f"The newest data, for {self.file.last_month}, are in {self.file.name}. They get no "
            f"reading, because older data stand under a later label: {names}."
        )

    @property
    def remedy(self) -> str:
        commands = (f"`turnpoint vintages withdraw {file.label} --all`" for file in self.by)
        return f"Run {' and '.join(commands)}."


def held_back(arrivals: Iterable[Arrival], runs: Iterable[RunEntry]) -> HeldBack | None:
    """Find newest data that will never be published, since vintages go in the order of labels."""
    files = list(counting(arrivals).values())
    newest = max(reversed(files), key=lambda file: file.last_month or "", default=None)
    if newest is None or newest is files[-1]:
        return None
    live = {run.vintage for run in runs if run.stands and run.live}
    if newest.label in live or (live and max(live) < newest.label):
        return None
    return HeldBack(newest, files[files.index(newest) + 1 :])


def already_received(
    earlier: Sequence[Arrival], sha256: str, name: str, origin: str, beside: Collection[str] = ()
) -> Arrival | None:
    """The arrival that a file is another sight of, or None if it is a new one.

    Every poll sees the source's files again, so a file arrives when the bytes under its name
    change, back to earlier ones too. ``earlier`` is the label's arrivals, oldest first, and
    ``beside`` the origins of the source's other files of this name.
    """
    same = [arrival for arrival in earlier if arrival.sha256 == sha256]
    if not same:
        return None
    if origin == UPLOAD:
        last = earlier[-1]
        is_repeat = last.stands or (last.status == "refused" and last.origin == UPLOAD)
        return last if last.sha256 == sha256 and is_repeat else None
    named = [a for a in earlier if a.name == name and a.origin != UPLOAD]
    if beside:
        own = [arrival for arrival in named if arrival.origin == origin]
        named = own or [arrival for arrival in named if arrival.sha256 == sha256]
    if named:
        return named[-1] if named[-1].sha256 == sha256 else None
    # Known bytes under a new name. An archive's copy of the original must not undo a re-issue or
    # an upload, and format 0001 kept only the first name that it saw.
    newest = counting(earlier).get(same[-1].label)
    if newest is None or newest.sha256 == sha256 or is_reissue(name):
        return None
    is_protected = newest.origin == UPLOAD or is_reissue(newest.name) or not newest.values_of
    return same[-1] if is_protected else None
