"""Whether recessions that were read can be a chronology."""

import datetime
from itertools import pairwise
from statistics import fmean

from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.cycle.months import between
from turnpoint.errors import InputError, TooLargeError

Found = list[tuple[Recession, int]]  # each with the number of its row

MAX_ROWS = 2_000
#: Months. The longest recession that NBER has dated, from 1873 to 1879, lasted 65.
_LONG = 65


def check_length(count: int) -> None:
    """Refuse far more turning points than any economy has had."""
    if count > MAX_ROWS:
        raise TooLargeError(f"a chronology may list up to {MAX_ROWS:,} turning points or spans")


def recession_at(
    number: int, peak: str, trough: str | None, *announced: datetime.date | None
) -> tuple[Recession, int]:
    """Make the recession of this row. If it is impossible, the refusal names the row."""
    try:
        return Recession(peak, trough, *announced), number
    except ValueError as error:
        raise InputError(f"row {number}: {error}") from None


def checked(found: Found, warnings: list[str]) -> Chronology:
    """Sort the recessions, and refuse them if they overlap or look like expansions."""
    found = sorted(found, key=lambda pair: pair[0].peak)
    for (earlier, _), (later, number) in pairwise(found):
        try:
            Chronology((earlier, later))
        except ValueError as error:
            raise InputError(f"row {number}: {error}") from None
    lengths = {number: between(one.peak, one.trough) for one, number in found if one.trough}
    gaps = [between(a.trough, b.peak) for (a, _), (b, _) in pairwise(found) if a.trough]
    if lengths and _mostly_recession([*lengths.values()], gaps):
        usual = f" and the expansions between them {fmean(gaps):.0f}" if gaps else ""
        raise InputError(
            f"these dates make most months recessions: on average the recessions last "
            f"{fmean(lengths.values()):.0f} months{usual}; peaks and troughs may have changed "
            "places, or expansions be listed too"
        )
    for number, length in lengths.items():
        if length > _LONG:
            warnings.append(f"row {number}: a recession of {length} months is unusually long")
    return Chronology(tuple(recession for recession, _ in found))


def _mostly_recession(lengths: list[int], gaps: list[int]) -> bool:
    """Whether recessions outlast expansions. One or two, as in a double dip, must be very long."""
    if not gaps:
        return lengths[0] > 1.5 * _LONG
    return fmean(lengths) > fmean(gaps) and (len(gaps) > 1 or fmean(lengths) > _LONG)
