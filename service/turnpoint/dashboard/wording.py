"""Numbers and dates as the page writes them."""

import calendar
from datetime import UTC, date, datetime

NOTHING = "\N{EN DASH}"
_MINUS = "\N{MINUS SIGN}"
_SPACE = "\N{NO-BREAK SPACE}"


def percent(probability: float) -> str:
    """Never rounded to certainty."""
    if probability > 0.999:
        return ">99.9%"
    return "<0.1%" if probability < 0.001 else f"{probability:.1%}"


def level(threshold: float) -> str:
    """A threshold or a mark on an axis, which is exact."""
    return f"{100 * threshold:.10g}%"


def number(value: float | None, digits: int) -> str:
    return NOTHING if value is None else f"{value:z.{digits}f}".replace("-", _MINUS)


def signed(value: float) -> str:
    return f"{'+' if round(value, 2) > 0 else ''}{number(value, 2)}"


def delay(months: int) -> str:
    if months < 0:
        return f"{-months} month{'' if months == -1 else 's'} early"
    return f"{months}-month delay" if months else "no delay"


def sentence(message: str) -> str:
    """The service's messages are written to follow a colon."""
    return f"{message[:1].upper()}{message[1:].rstrip('.')}."


def month(value: str) -> str:
    return f"{calendar.month_name[int(value[5:])]}{_SPACE}{value[:4]}"


def short_month(value: str) -> str:
    return f"{calendar.month_abbr[int(value[5:])]}{_SPACE}{value[:4]}"


def day(value: date) -> str:
    return _SPACE.join([str(value.day), calendar.month_abbr[value.month], str(value.year)])


def moment(value: datetime) -> str:
    utc = value.astimezone(UTC)
    return f"{day(utc)}, {utc:%H:%M}{_SPACE}UTC"
