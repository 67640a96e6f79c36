"""Numbers and dates as the page writes them."""

import calendar
import math
from datetime import UTC, date, datetime
from functools import partial

from turnpoint.wording import joined, month_name, probability

NOTHING = "\N{EN DASH}"
BASES = {"truncated": "Truncated", "vintage": "Replayed", "live": "Live"}
_MINUS = "\N{MINUS SIGN}"
_SPACE = "\N{NO-BREAK SPACE}"

listed = joined
percent = partial(probability, style="signs")
month = partial(month_name, space=_SPACE)
short_month = partial(month_name, space=_SPACE, short=True)


def level(threshold: float) -> str:
    """A threshold or a mark on an axis, which is exact."""
    return f"{100 * threshold:.10g}%"


def number(value: float | None, digits: int) -> str:
    return NOTHING if value is None else f"{value:z.{digits}f}".replace("-", _MINUS)


def signed(value: float) -> str:
    return f"{'+' if round(value, 2) > 0 else ''}{number(value, 2)}"


def chance(log_odds: float) -> float:
    return (1 + math.tanh(log_odds / 2)) / 2


def quoted(name: str) -> str:
    """A series' name may hold a comma or an "and" of its own."""
    return f"\N{LEFT DOUBLE QUOTATION MARK}{name}\N{RIGHT DOUBLE QUOTATION MARK}"


def delay(months: int) -> str:
    if months < 0:
        return f"{-months} month{'' if months == -1 else 's'} early"
    return f"{months}-month delay" if months else "no delay"


def day(value: date) -> str:
    return _SPACE.join([str(value.day), calendar.month_abbr[value.month], str(value.year)])


def moment(value: datetime) -> str:
    utc = value.astimezone(UTC)
    return f"{day(utc)}, {utc:%H:%M}{_SPACE}UTC"
