"""NBER's published business-cycle dates."""

import json
import re

from regimefactor.cycle.chronology import Chronology, Recession
from turnpoint.errors import SourceError, TooLargeError
from turnpoint.sources.base import USER_AGENT
from turnpoint.sources.download import fetch, shown

NBER_URL = "https://data.nber.org/data/cycles/business_cycle_dates.json"

_BY_HAND = "To give newer dates by hand, set TURNPOINT_CHRONOLOGY_FILE"
_DATE = re.compile(r"(\d{4}-(?:0[1-9]|1[0-2]))(?:-\d\d)?", re.ASCII)


def fetch_cycles(url: str = NBER_URL, user_agent: str = USER_AGENT) -> list[tuple[str, str | None]]:
    """Each recession's (peak, trough) months, oldest first; the last trough may be None."""
    try:
        body = fetch(url, user_agent, _BY_HAND)
    except TooLargeError as error:
        raise SourceError(str(error)) from None
    if body is None:
        raise SourceError(f"{shown(url)} was not found, or gives a web page in place of the dates")
    try:
        return _cycles(body)
    except ValueError as error:
        raise SourceError(f"{shown(url)} does not hold NBER's dates: {error}") from None


def _cycles(body: bytes) -> list[tuple[str, str | None]]:
    try:
        rows = json.loads(body)
    except (ValueError, RecursionError):
        raise ValueError("it is not JSON") from None
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise ValueError("it is not a list of peaks and troughs")
    cycles: list[tuple[str, str | None]] = []
    for number, row in enumerate(rows, start=1):
        peak, trough = _month(row.get("peak"), number), _month(row.get("trough"), number)
        if peak is None and number == 1:
            continue  # the chronology opens with a trough
        if peak is None:
            raise ValueError(f"row {number} has no peak")
        cycles.append((peak, trough))
    if not cycles:
        raise ValueError("it lists no recession")
    Chronology(tuple(Recession(*cycle) for cycle in cycles))  # it refuses dates out of order
    return cycles


def _month(value: object, row: int) -> str | None:
    if value is None or value == "":
        return None
    if isinstance(value, str) and (date := _DATE.fullmatch(value.strip())):
        return date[1]
    raise ValueError(f"row {row} holds {value!r:.40}, which is not a date")
