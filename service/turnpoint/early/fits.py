"""From a vintage and fresher series to early readings. No database."""

from collections.abc import Mapping
from dataclasses import replace

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import shift, span
from turnpoint import clock
from turnpoint.early.coverage import State
from turnpoint.early.splice import Spliced, splice
from turnpoint.economies.economy import Economy
from turnpoint.errors import InputError
from turnpoint.files.tables import Vintage
from turnpoint.monitors.fitting import fit_whole
from turnpoint.monitors.monitor import Monitor
from turnpoint.record.allocation import OWN_MONTHS
from turnpoint.record.early import EarlyReading
from turnpoint.sources.fred_api.history import History, as_frame


def require_releases(economy: Economy) -> None:
    if not economy.has_early_releases:
        raise InputError(f"there are no early readings for {economy.title}")


def spliced_with(vintage: Vintage, series: Mapping[str, History]) -> Spliced:
    """Like a run, it answers for a year at most, however old the vintage is."""
    until = min(clock.this_month(), shift(vintage.label, OWN_MONTHS))
    return splice(vintage, as_frame(series.values()), until)


def inputs_of(monitor: Monitor, spliced: Spliced, series: Mapping[str, History]) -> dict[str, str]:
    """The hash of each replaced series that the monitor uses."""
    return {name: series[name]["sha256"] for name in spliced.replaced if _uses(monitor, name)}


def early_readings(
    monitor: Monitor,
    chronology: Chronology,
    vintage: Vintage,
    spliced: Spliced,
    series: Mapping[str, History],
) -> list[EarlyReading]:
    """One for each month from the first that has gained values, oldest first.

    That is the month after the vintage's last or, in a shutdown, one that it left nearly empty.
    """
    if (first := _first_gain(monitor, vintage, spliced)) is None:
        return []
    last = str(spliced.vintage.frame.index[-1])
    # The label decides which of the committee's dates the fit may know.
    fresher = replace(spliced.vintage, label=max(vintage.label, shift(last, 1)))
    _, months = fit_whole(monitor, chronology, fresher, span(first, last))
    halves = [each for each in spliced.appearances if each.state is State.HALF]
    awaited = sorted({name for each in halves for name in each.awaited if _uses(monitor, name)})
    now = clock.now()
    return [
        EarlyReading(
            **vars(month),
            vintage=vintage.label,
            thresholds=monitor.thresholds,
            computed_at=now,
            releases=[
                a.release for a in spliced.appearances if a.month == month.month and a.present
            ],
            inputs=inputs_of(monitor, spliced, series),
            left_out={each.series: each.reason for each in spliced.left_out},
            awaited=awaited,
        )
        for month in months
    ]


def _first_gain(monitor: Monitor, vintage: Vintage, spliced: Spliced) -> str | None:
    held = vintage.frame.rename(columns=str.upper).notna()
    for each in spliced.appearances:
        had = held.loc[each.month] if each.month <= str(held.index[-1]) else None
        if any(_uses(monitor, name) and (had is None or not had[name]) for name in each.present):
            return each.month
    return None


def _uses(monitor: Monitor, series: str) -> bool:
    return monitor.series is None or series in map(str.upper, monitor.series)
