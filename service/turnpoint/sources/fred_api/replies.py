"""What the API's replies mean. None of their text is passed on, since it may echo the key."""

import contextlib
import json
import math
import re
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import Any

from turnpoint import clock
from turnpoint.errors import SourceError
from turnpoint.outbound import status_words
from turnpoint.sources.fred_api.failures import (
    BadKeyError,
    QuotaError,
    UnknownSeriesError,
    UnreachableError,
)

MAX_RETRY_SECONDS = 86_400.0
BAD_KEY_SECONDS = 6 * 3600.0

_STAMP = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d[-+]\d\d(:?\d\d)?", re.ASCII)
_DAY = re.compile(r"[12]\d{3}-(0[1-9]|1[0-2])-\d\d", re.ASCII)
_NUMBER = re.compile(r"-?\d{1,20}(\.\d{1,30})?([eE][-+]?\d\d?)?", re.ASCII)


def read_stamp(body: bytes, series: str) -> str:
    match _parsed(body):
        case {"seriess": [{"last_updated": str(stamp)}, *_]} if _STAMP.fullmatch(stamp):
            return stamp
    raise unreachable(series, "the reply does not say when the series was last updated")


def read_page(body: bytes, series: str, offset: int) -> tuple[int, list[tuple[str, float]]]:
    """How many observations the series has, and this page's days and values (NaN if blank)."""
    match _parsed(body):
        case {"count": int(count), "offset": int(start), "observations": list(rows)}:
            if start != offset:
                raise unreachable(series, "the reply is not the page that was asked for")
            return count, [_observation(row, series) for row in rows]
    raise unreachable(series, "the reply is not a list of observations")


def refusal(status: int, body: bytes, retry_after: str, series: str) -> SourceError:
    """The failure that a status other than 200 stands for."""
    if status == 429:
        return QuotaError("FRED's API has had too many requests with this key", _wait(retry_after))
    # FRED gives 400 for a bad key and for an unknown series: only its words tell them apart.
    match status, _parsed(body):
        case 400, {"error_message": str(words)} if "series does not exist" in words.lower():
            return UnknownSeriesError(f"FRED has no series {series}")
        case 400, {"error_message": str(words)} if "api_key" in words.lower():
            return BadKeyError(
                "FRED's API does not accept the key; check it at fredaccount.stlouisfed.org",
                BAD_KEY_SECONDS,
            )
    advice = "; redirects are not followed, so check the API's address" * (300 <= status < 400)
    return unreachable(series, status_words(status) + advice)


def unreachable(series: str, why: str) -> UnreachableError:
    return UnreachableError(f"cannot get {series} from FRED's API: {why}")


def _parsed(body: bytes) -> Any:
    with contextlib.suppress(ValueError, RecursionError):
        return json.loads(body)
    return None


def _observation(row: object, series: str) -> tuple[str, float]:
    match row:
        case {"date": str(day), "value": str(value)} if _DAY.fullmatch(day):
            if value == ".":
                return day, math.nan
            if _NUMBER.fullmatch(value):
                return day, float(value)
    raise unreachable(series, "an observation is not a date and a number")


def _wait(header: str) -> float | None:
    """Read the Retry-After header, which is a number of seconds or a date."""
    try:
        if re.fullmatch(r"\d+(\.\d+)?", header):
            seconds = float(header)
        else:
            moment = parsedate_to_datetime(header)
            seconds = (moment.replace(tzinfo=moment.tzinfo or UTC) - clock.now()).total_seconds()
    except (ValueError, OverflowError):
        return None
    return min(max(seconds, 0.0), MAX_RETRY_SECONDS)
