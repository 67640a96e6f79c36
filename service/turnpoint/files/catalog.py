"""Every series that has been in FRED-MD: a plain name, its group and its transformation code.

Groups and codes are those of McCracken and Ng (2016). The table is ``catalog.csv``.
"""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class SeriesInfo:
    """One series: ``id`` as the data spell it, and the newest transformation ``code`` known."""

    id: str
    name: str
    group: int
    code: int


#: The transformation codes that take a logarithm.
LOG_CODES = (4, 5, 6)

GROUP_NAMES: dict[int, str] = {
    1: "Output and income",
    2: "Labor market",
    3: "Housing",
    4: "Consumption, orders and inventories",
    5: "Money and credit",
    6: "Interest and exchange rates",
    7: "Prices",
    8: "Stock market",
}

_ROWS = list(
    csv.DictReader((files("turnpoint.files") / "catalog.csv").read_text("utf-8").splitlines())
)
_SERIES = {
    row["id"].casefold(): SeriesInfo(row["id"], row["name"], int(row["group"]), int(row["code"]))
    for row in _ROWS
}
# R rewrites "S&P 500" as "S.P.500", and other tools as "S_P_500".
_SERIES |= {re.sub(r"\W", mark, key): info for key, info in _SERIES.items() for mark in "._"}
# FRED-MD adds an x to the name of a FRED series that it has spliced or adjusted, or renames it.
_RENAMED = {"RSAFS": "RETAILx", "DGORDER": "AMDMNOx", "ICSA": "CLAIMSx", "CPF3M": "CP3Mx"}
_RENAMED |= dict.fromkeys(("MCOILWTICO", "WTISPLC"), "OILPRICEx")
_RENAMED |= {
    row["id"][:-1]: row["id"]
    for row in _ROWS
    if row["id"].endswith("x") and row["id"] not in ("RETAILx", "CLAIMSx")  # not FRED's, nor rare
}
_AT_FRED = {name.casefold(): _SERIES[own.casefold()] for name, own in _RENAMED.items()}

#: The series of the output, labour and consumption groups that FRED-MD still publishes.
REAL_ACTIVITY: tuple[str, ...] = tuple(
    row["id"] for row in _ROWS if row["group"] in {"1", "2", "4"} and row["retired"] == "0"
)

#: The series of those groups that rise in a recession.
COUNTERCYCLICAL: tuple[str, ...] = (
    *("UNRATE", "UEMPMEAN", "UEMPLT5", "UEMP5TO14", "UEMP15OV", "UEMP15T26", "UEMP27OV"),
    *("CLAIMSx", "ISRATIOx"),
)

#: FRED-MD leaves these in levels, which would put slow swings into a regime's mean.
WEEKLY_HOURS = ("CES0600000007", "AWHMAN")


def lookup(name: str) -> SeriesInfo | None:
    """The FRED-MD series of this name or of FRED's own name for it, in any letter case."""
    folded = name.strip().casefold()
    return _SERIES.get(folded) or _AT_FRED.get(folded)


def lookup_all(names: Sequence[str]) -> list[SeriesInfo | None]:
    """Look up a file's names. FRED's own name gives None if another column is that series."""
    found = [_SERIES.get(name.strip().casefold()) for name in names]
    if all(found):
        return found
    either = [lookup(name) for name in names]
    counts = Counter(either)
    return [
        own or (info if counts[info] == 1 else None)
        for own, info in zip(found, either, strict=True)
    ]


def identity(name: str) -> str:
    """Return a key that all spellings of a name share. FRED's own name gets a different key."""
    known = _SERIES.get(name.strip().casefold())
    return (known.id if known else name).casefold()


def spelling(name: str) -> str:
    """The name as FRED-MD spells it; unchanged if the series is not FRED-MD's."""
    known = lookup(name)
    return known.id if known else name
