"""What an unattended service must notice by itself: new NBER dates, and a source gone quiet."""

import logging
from datetime import timedelta

from regimefactor.cycle.chronology import NBER
from regimefactor.cycle.months import between
from turnpoint import clock
from turnpoint.errors import SourceError
from turnpoint.installation import Installation
from turnpoint.monitoring import announce
from turnpoint.monitoring.chronologies import extended, unconfirmed
from turnpoint.monitoring.progress import Outcome
from turnpoint.record.reading import is_stale
from turnpoint.sources import nber
from turnpoint.store import announcements, histories, jobs

log = logging.getLogger(__name__)

_SILENCE = timedelta(days=7)


def look_at_nber(installation: Installation) -> None:
    """Store any turning point after the known ones. A failure never holds up the poll."""
    if not any(monitor.follows_nber for monitor in installation.monitors.values()):
        return
    try:
        cycles = nber.fetch_cycles(nber.NBER_URL)
    except SourceError as error:
        log.warning("NBER's dates could not be checked: %s", error)
        return
    with installation.database.reading() as connection:
        known = extended(NBER, announcements.load(connection)).recessions
    theirs = [pair for cycle in cycles for pair in zip(("peak", "trough"), cycle, strict=True)]
    ours = [pair for r in known for pair in (("peak", r.peak), ("trough", r.trough)) if pair[1]]
    if redated := [month or "" for kind, month in ours if (kind, month) not in theirs]:
        log.warning(
            "NBER does not list %s. If it has redated them, set TURNPOINT_CHRONOLOGY_FILE.",
            ", ".join(redated),
        )
    last = ours[-1][1] or ""
    new = [(kind, month) for kind, month in theirs if month and last < month <= clock.this_month()]
    if new and ours[-1] in theirs:
        with installation.database.recording() as connection:
            announcements.add(connection, new, clock.now().date())
        log.info("NBER has dated %s", ", ".join(f"a {kind} in {month}" for kind, month in new))


def raise_concerns(installation: Installation, source: str, outcome: Outcome) -> None:
    """Warn of an outdated chronology, and announce stale data or a week of failed polls, once."""
    monitor, today = installation.monitor(), clock.this_month()
    with installation.database.reading() as connection:
        history = histories.load(connection, monitor.name)
        last_good = jobs.latest(connection, "poll", "ok")
    month = history.readings[-1].month if history.readings else None
    if month:
        for warning in unconfirmed(history.calls, installation.chronology(monitor), month):
            log.warning("%s", warning, extra={"monitor": monitor.name})
    if month and is_stale(month, today) and not outcome.accepted:
        key = f"data {month}"
        reason = f"the newest month, {month}, is {between(month, today)} months old"
    elif outcome.unreachable and last_good and clock.now() - last_good.requested_at > _SILENCE:
        key = f"poll {last_good.id}"
        reason = (
            f"no poll has worked since {last_good.requested_at:%Y-%m-%d}: {outcome.problems[0]}"
        )
    else:
        return
    with installation.database.recording() as connection:
        announce.staleness(connection, installation, key, source=source, month=month, reason=reason)
