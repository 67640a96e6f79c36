"""One cell as a number: decimal marks, thousands separators and the spellings of missing."""

import re
from typing import NamedTuple

_MISSING = frozenset(
    (
        *("", ".", "..", "...", "\u2026", ":", "?", "-", "--", "---", "\u2013", "\u2014", "\u2212"),
        *("na", "n/a", "n.a.", "n.a", "n/d", "nd", "n.d.", "(na)", "<na>", "nan", "-nan", "nat"),
        *("null", "(null)", "none", "nil", "missing", "\\n", "k.a."),
        *("#n/a", "#na", "#n/a n/a", "#nv", "#n/d", "#n/b"),  # Excel's NA() in several languages
    )
)
# Statistical offices mark a value as provisional, estimated, revised and so on with letters.
_FLAGS = r" (?:[bcdefinprsuz]{1,2}|[A-D])"
_FLAGGED_GAP = re.compile(f":{_FLAGS}")
FLAG = "flag"
_PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)
_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])?(?P<before>[$€£¥] ?)?(?P<late_sign>-)?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)(?P<exponent>[eE][-+]?\d+)?"
    r"(?P<after> ?[%$€£¥])?(?P<last_sign>-)?(?(open)\))"
    rf"(?P<flag>{_FLAGS}| ?[prE])?",
    re.ASCII,
)
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
# The second form of grouping is the Indian one, 12,34,567.
_GROUPED = r"[1-9]\d{{0,2}}(?P<by>[{0}' ])\d{{3}}(?:(?P=by)\d{{3}})*|[1-9]\d?(?:,\d\d)+{0}\d{{3}}"
_WITH_POINT = re.compile(rf"(?P<whole>\d*|{_GROUPED.format(',')})(?:\.(?P<fraction>\d*))?")
_WITH_COMMA = re.compile(
    rf"(?P<whole>\d*|{_GROUPED.format('.').partition('|')[0]})(?:,(?P<fraction>\d+))?"
)

_LONGEST = 100


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None if it can't be."""

    point: float | None
    comma: float | None
    unit: str = ""


def is_missing(text: str) -> bool:
    """Whether the cell is empty or says that there is no value."""
    return text.lower() in _MISSING or _FLAGGED_GAP.fullmatch(text) is not None


def parse_number(text: str) -> Number | None:
    """Both readings of a number, or None for anything else."""
    if len(text) > _LONGEST:
        return None
    if plain := _PLAIN.fullmatch(text):
        if plain[1] is None:
            return Number(float(text), float(text))
        if len(plain[1]) != 4:  # only three decimals can be a group of thousands
            return Number(float(text), None)
    match = _NUMBER.fullmatch(text.translate(_TYPOGRAPHY))
    if not match:
        return None
    signs = [sign for sign in match.group("open", "sign", "late_sign", "last_sign") if sign]
    if len(signs) > 1:
        return None
    sign = "-" if signs and signs != ["+"] else ""
    point, comma = (
        float(
            f"{sign}0{''.join(filter(str.isdigit, parts['whole']))}"
            f".{parts['fraction'] or 0}{match['exponent'] or ''}"
        )
        if parts and not (parts["by"] and match["exponent"])
        else None
        for parts in (style.fullmatch(match["digits"]) for style in (_WITH_POINT, _WITH_COMMA))
    )
    if point is None and comma is None:
        return None
    unit = (match["before"] or match["after"] or "").strip()
    if match["flag"]:
        return None if unit else Number(point, comma, FLAG)
    return Number(point, comma, unit)
