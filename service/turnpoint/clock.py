"""The one place that reads the time."""

from datetime import UTC, datetime

from regimefactor.cycle.months import month_of


def now() -> datetime:
    return datetime.now(UTC)


def this_month() -> str:
    return month_of(now())
