"""Where the readings came from: monitors, vintages and runs, refusals and failures included."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, Literal

from pydantic import Field

from regimefactor.cycle.rule import Thresholds
from turnpoint.answers.base import Answer, Marked, Month, Probability
from turnpoint.errors import InputError, NotFoundError
from turnpoint.installation import Installation
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.recipes import RECIPES
from turnpoint.record.arrival import Arrival, counting
from turnpoint.record.reading import Basis
from turnpoint.record.run import up_to
from turnpoint.store import arrivals, readings, runs


class DatedRecession(Answer):
    peak: Month
    trough: Month | None
    peak_announced: date | None
    trough_announced: date | None


class MonitorInfo(Answer):
    """A monitor as it is configured now. Each run keeps the settings that it used."""

    name: str
    default: bool
    description: str
    caveat: str
    recipe: str = Field(json_schema_extra={"enum": [*RECIPES]})
    model: dict[str, Any]
    series: list[str] | None
    """Null means every series of the file."""
    spread: list[str] | None = None
    """The long rate and the short, whose difference moves the chance of entering a recession."""
    self_dated: bool = False
    """Whether its chronology was dated from the data, by its newest run."""
    thresholds: Thresholds
    start: Month
    chronology: list[DatedRecession]
    vintage: Month | None
    """The newest that it has been fitted to."""


class EconomyInfo(Answer):
    name: str
    title: str
    data: str
    credit: str
    terms: str
    committee: str
    """Those who date its recessions. Empty for an economy of one's own, as are credit and terms."""


class Monitors(Marked):
    items: list[MonitorInfo]
    economy: EconomyInfo


class VintageInfo(Answer):
    id: int
    label: Month
    """Each file received for a label is an item, a return to earlier bytes included."""
    sha256: str
    name: str
    origin: str
    received_at: datetime
    status: Literal["accepted", "refused"]
    reason: str | None
    """Why it was refused."""
    warnings: list[str]
    last_month: Month | None
    n_series: int | None
    counts: bool
    """True of the label's newest file that is accepted and not withdrawn."""
    withdrawn_at: datetime | None
    withdrawn_reason: str | None


class Paged(Marked):
    next_cursor: int | None = Field(default=None, exclude_if=lambda cursor: cursor is None)
    """Pass it as `after` for the next page. It is absent when no items follow."""


class Vintages(Paged):
    items: list[VintageInfo]
    """By label, then in the order received."""


class RunInfo(Answer):
    id: int
    monitor: str
    vintage: Month
    vintage_id: int
    live: bool
    """False for a backfill's replay."""
    status: Literal["ok", "failed"]
    error: str | None
    code_version: str
    computed_at: datetime
    seconds: float
    n_iter: int | None
    stop_reason: str | None
    first_month: Month | None
    last_month: Month | None
    retired_at: datetime | None
    """When a correction or a withdrawal made it stop counting."""


class RunReading(Answer):
    month: Month
    probability: Probability
    basis: Basis
    computed_at: datetime
    retired_at: datetime | None


class Runs(Paged):
    items: list[RunInfo]
    """By vintage."""


class RunDetail(RunInfo, Marked):
    """With the vintage's file, enough to compute the run again."""

    settings: dict[str, Any]
    chronology: list[list[Month | None]]
    """The pairs of peak and trough that the fit was allowed to know, or found in the data."""
    series_used: list[str] | None
    series_dropped: dict[str, str] | None
    """Each with the reason."""
    parameters: dict[str, Any] | None
    """In scaled units. Regime 0 is expansion. `preparation` says what was done to each series."""
    filtered: list[float] | None
    """The recession probability from first_month through last_month."""
    smoothed: list[float] | None
    warnings: list[str]
    readings: list[RunReading]
    """Every reading made from it, those that no longer count included."""


def monitors(installation: Installation, as_of: str | None = None) -> Monitors:
    items = [_monitor(installation, monitor, as_of) for monitor in installation.monitors.values()]
    economy = installation.economy
    about = EconomyInfo(
        name=economy.name,
        title=economy.title,
        data=economy.publisher.name,
        credit=economy.publisher.credit,
        terms=economy.publisher.terms,
        committee=economy.committee.full_name if economy.committee else "",
    )
    return Monitors(simulated=installation.simulated, items=items, economy=about)


def _monitor(installation: Installation, monitor: Monitor, as_of: str | None) -> MonitorInfo:
    known = installation.chronology(monitor, as_of)
    good = up_to(as_of, installation.database.kept(runs.standing, monitor.name))
    return MonitorInfo(
        **monitor.settings(),
        name=monitor.name,
        default=monitor is installation.monitor(),
        description=monitor.description,
        caveat=monitor.caveat,
        chronology=[DatedRecession.model_validate(recession) for recession in known.recessions],
        vintage=good[-1].vintage if good else None,
    )


def vintage_list(
    installation: Installation, as_of: str | None = None, after: int = 0, limit: int | None = None
) -> Vintages:
    received = installation.database.kept(arrivals.listing)
    files = [file for file in received if file.label <= (as_of or file.label)]
    counted = {file.id for file in counting(files).values()}
    page, cursor = _page([file.id for file in files], after, limit)
    items = [vintage_info(file, counts=file.id in counted) for file in files[page]]
    return Vintages(simulated=installation.simulated, items=items, next_cursor=cursor)


def vintage_info(file: Arrival, *, counts: bool) -> VintageInfo:
    return VintageInfo(**vars(file), counts=counts)


def run_list(
    installation: Installation,
    monitor: str | None,
    as_of: str | None,
    after: int = 0,
    limit: int | None = None,
) -> Runs:
    entries = installation.database.kept(runs.listing)
    if monitor:
        try:
            monitor = installation.monitor(monitor).name
        except NotFoundError:  # a monitor that has been removed keeps its runs
            if all(entry.monitor != monitor for entry in entries):
                raise
        entries = [entry for entry in entries if entry.monitor == monitor]
    entries = up_to(as_of, entries)
    page, cursor = _page([entry.id for entry in entries], after, limit)
    items = [RunInfo.model_validate(entry) for entry in entries[page]]
    return Runs(simulated=installation.simulated, items=items, next_cursor=cursor)


def _page(ids: Sequence[int], after: int, limit: int | None) -> tuple[slice, int | None]:
    """A cursor is an item's id, so that it keeps its place when a backfill adds older items."""
    if after and after not in ids:
        raise InputError(f"after: this list has no item {after}; pass a next_cursor that it gave")
    start = ids.index(after) + 1 if after else 0
    end = start + (limit or len(ids))
    return slice(start, end), ids[end - 1] if end < len(ids) else None


def run_detail(installation: Installation, run_id: int, as_of: str | None) -> RunDetail:
    with installation.database.reading() as connection:
        row = runs.whole(connection, run_id)
        made = readings.of_run(connection, run_id)
    if row is None or (as_of and row["vintage"] > as_of):
        raise NotFoundError(f"there is no run {run_id}{f' as of {as_of}' if as_of else ''}")
    row["warnings"] = row["warnings"] or []
    row["chronology"] = [dates[:2] for dates in row["chronology"] if dates[0]]
    items = [RunReading.model_validate(reading) for reading in made]
    return RunDetail(**row, readings=items, simulated=installation.simulated)
