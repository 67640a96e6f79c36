"""When to look at FRED: often while a release may be appearing, and now and then otherwise."""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from turnpoint.sources.fred_api.definitions import RELEASES, TIME_ZONE

OFTEN = timedelta(minutes=5)
RARELY = timedelta(hours=1)
_MORNING = (min(release.time_of_day for release in RELEASES), time(13))


def wait_after(now: datetime) -> timedelta:
    """Return the wait until FRED is next asked. It is cut short when a weekday's releases begin."""
    there = now.astimezone(ZoneInfo(TIME_ZONE))
    opens, closes = (datetime.combine(there.date(), at, there.tzinfo) for at in _MORNING)
    if there.weekday() >= 5 or there >= closes:
        return RARELY
    return max(min(opens - there, RARELY), OFTEN)
