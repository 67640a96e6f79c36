"""Signs that a file is not what the model takes it for. Only a whole vintage is examined."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import between
from regimefactor.panel.trends import trending
from regimefactor.panel.validate import listed
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.preparation import are_smooth, mean_of_known
from turnpoint.monitors.seasonality import seasonal_series
from turnpoint.monitors.window import Panel, Window

_LEAP = 25
"""Usual changes."""
_NEWEST_MONTHS, _USUAL_MONTHS = 3, 120
_UNSETTLED_MONTHS = 12
"""The newest months, which have no label in any case."""
_ECHO = -0.3
"""The changes of a 12-month change have an autocorrelation of -0.5 at 12 months."""


def in_levels(panel: Panel, window: Window) -> str | None:
    """A sentence that names the series which still look like levels, if any do."""
    names, values = window.frame.columns, window.frame.to_numpy()
    found = trending(values)
    if panel.lacks_codes:  # changes in activity are not smooth and always above zero
        found = np.union1d(found, np.flatnonzero(are_smooth(values) & (np.fmin.reduce(values) > 0)))
    if not len(found):
        return None
    return (
        f"{len(found)} of {len(names)} series trend or wander like levels "
        f"({listed(names[found])}), but the model needs changes: pass --transform auto or "
        "--economy own, or give the file a row of transformation codes"
    )


def cautions(monitor: Monitor, panel: Panel, window: Window, known: Chronology) -> Iterator[str]:
    frame, economy = window.frame, monitor.economy
    if economy.committee and panel.is_foreign and not monitor.names_its_dates:
        yield (
            f"None of these series is known to be from {economy.title}, yet the model learns from "
            f"the recession dates of the {economy.committee.name} and is scored on them. For "
            "another economy, pass --economy own or --chronology."
        )
    if known.through and between(known.through, window.last_month) > _UNSETTLED_MONTHS:
        yield (
            f"The recession dates end in {known.through}. Later months are unknown, so the model "
            "does not learn from them and they are not scored."
        )
    if monitor.dates_itself and np.mean(known.states(window.first_month, window.last_month)) > 0.5:
        yield (
            "The data's own dates make most months recessions. If most series rise in a recession, "
            "as unemployment does, these are the expansions: give a chronology of your own."
        )
    if levels := monitor.transform is None and in_levels(panel, window):
        yield f"{levels}."
    if seasonal := [s for s in seasonal_series(frame) if s not in economy.known_seasonal]:
        yield (
            f"These series are plainly seasonal: {listed(seasonal)}. The model takes every series "
            "to be seasonally adjusted, so adjust them (--adjust auto) or leave them out."
        )
    unlogged = [name for name in frame.columns.tolist() if panel.prepared.codes[name] <= 2]
    half = frame.shape[1] / 2
    if len(unlogged) >= half and len(yearly := _yearly_changes(panel.raw[unlogged])) >= half:
        yield (
            f"These series look like 12-month changes: {listed(yearly)}. Changes on a year earlier "
            "lag a turning point by half a year or more, so give the levels if you can."
        )
    if leaps := _leaps(frame):
        yield (
            f"These series leap by {_LEAP} or more usual changes in the newest months: "
            f"{listed(leaps)}. It may be real, but check for a change of base or of units."
        )
    yield from panel.warnings


def _yearly_changes(raw: pd.DataFrame) -> pd.Index:
    values = raw.to_numpy()
    changes = np.diff(values, axis=0)
    reach = 3 * mean_of_known(np.abs(changes))
    changes = changes.clip(-reach, reach)
    echoes = mean_of_known(changes[12:] * changes[:-12]) < _ECHO * mean_of_known(changes**2)
    return raw.columns[echoes & are_smooth(values)]


def _leaps(frame: pd.DataFrame) -> list[str]:
    values = frame.to_numpy()[-_USUAL_MONTHS:]
    distances = np.abs(values - mean_of_known(values[:-_NEWEST_MONTHS]))
    usual = mean_of_known(distances[:-_NEWEST_MONTHS])
    leaps = (distances[-_NEWEST_MONTHS:] >= _LEAP * usual).any(axis=0) & (usual > 0)
    return list(frame.columns[leaps])
