"""Names that end in a vintage: ALFRED's INDPRO_20261117 and the Philadelphia Fed's IPT98M11."""

import re
from collections.abc import Sequence

HOW_TO_STACK = (
    "stack the columns, and those of your other series, into one table with the columns date, "
    "series, vintage and value; each old heading can stand as the vintage"
)
_ALFRED = re.compile(r"(.+)_((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_PHILADELPHIA = re.compile(r"([A-Za-z]\w*?)(\d\d)(?:M(1[0-2]|0?[1-9])|Q([1-4]))")


def vintage_in(name: str) -> tuple[str, str] | None:
    """The series and the day or month of its vintage. A quarter stands for its last month."""
    if found := _ALFRED.fullmatch(name):
        return found[1], "-".join(found.groups()[1:])
    if found := _PHILADELPHIA.fullmatch(name):
        year = int(found[2]) + (1900 if found[2] >= "59" else 2000)
        return found[1], f"{year}-{int(found[3] or 3 * int(found[4])):02}"
    return None


def wide_vintages(names: Sequence[str]) -> str | None:
    """What to tell the user if the columns are all vintages of one series."""
    series = {found and found[0] for found in map(vintage_in, names)}
    if len(names) < 2 or len(series) > 1 or None in series:
        return None
    return (
        f"the {len(names)} columns are vintages of the one series {series.pop()}, and not "
        f"different series; to replay them, {HOW_TO_STACK}"
    )
