"""Fitting a monitor to a spliced vintage, for the service, ``analyze --with`` and replays alike."""

from dataclasses import replace

import pandas as pd

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import shift, span
from turnpoint import clock
from turnpoint.early.splice import Spliced, checksum
from turnpoint.economies.economy import Economy
from turnpoint.errors import InputError
from turnpoint.monitors.estimate import MonthEstimate
from turnpoint.monitors.fitting import fit_through
from turnpoint.monitors.monitor import Monitor
from turnpoint.record.allocation import OWN_MONTHS
from turnpoint.record.early import EarlyReading


def require_releases(economy: Economy) -> None:
    if not economy.has_early_releases:
        raise InputError(f"there are no early readings for {economy.title}")


def horizon(label: str) -> str:
    """The first month that is not over, or that is a year past the vintage of this label."""
    return min(clock.this_month(), shift(label, OWN_MONTHS))


def uses(monitor: Monitor, series: str) -> bool:
    return monitor.series is None or series in map(str.upper, monitor.series)


def inputs_of(monitor: Monitor, spliced: Spliced, fresh: pd.DataFrame) -> dict[str, str]:
    """The checksum of each replaced series that the monitor uses."""
    return {name: checksum(fresh[name]) for name in spliced.replaced if uses(monitor, name)}


def fit_early(
    monitor: Monitor, chronology: Chronology, spliced: Spliced, months: list[str], *, explain: bool
) -> list[MonthEstimate]:
    """The fit knows the recession dates that had been announced by the month after the last."""
    vintage = replace(spliced.vintage, label=max(spliced.vintage.label, shift(months[-1], 1)))
    return fit_through(monitor, chronology, vintage, months, explain=explain)


def early_readings(
    monitor: Monitor, chronology: Chronology, spliced: Spliced, fresh: pd.DataFrame
) -> list[EarlyReading]:
    """One for each month with data, from the first that has gained values, oldest first.

    That is the month after the vintage's last or, in a shutdown, one that it left nearly empty.
    """
    released = spliced.released
    gains = [each.month for each in released if any(uses(monitor, n) for n in each.gained)]
    if not gains:
        return []
    wanted = span(gains[0], str(spliced.vintage.frame.index[-1]))
    months = fit_early(monitor, chronology, spliced, wanted, explain=True)
    inputs, now = inputs_of(monitor, spliced, fresh), clock.now()
    return [
        EarlyReading(
            **vars(month),
            vintage=spliced.vintage.label,
            thresholds=monitor.thresholds,
            computed_at=now,
            releases=[each.release for each in released if each.month == month.month],
            inputs=inputs,
            left_out=spliced.left_out,
            awaited=sorted({n for each in released for n in each.awaited if uses(monitor, n)}),
        )
        for month in months
        if month.observed
    ]
