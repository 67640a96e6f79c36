"""Which transformation each series needs, and whether its values bear that out."""

import numpy as np

from turnpoint.errors import InputError
from turnpoint.files.catalog import LOG_CODES
from turnpoint.files.tables.messages import listed
from turnpoint.files.tables.panel import ParsedTable
from turnpoint.files.tables.plausibility import persistence


def settle_codes(panel: ParsedTable) -> list[int] | None:
    """The file's codes, with FRED-MD's own where it has none; None if already stationary."""
    fred_md, known = panel.is_fred_md, panel.known
    if panel.codes is None and not fred_md:
        return None
    given = panel.codes or [None] * len(known)
    fallback = [info.code if info and fred_md else None for info in known]
    changed = [j for j, code in enumerate(given) if code and fallback[j] not in (code, None)]
    if given[-1] is None and len(changed) >= 3:
        raise InputError(
            f"column {panel.columns[changed[0]] + 1}: the row of codes stops short and differs "
            "from FRED-MD's from here on; a code was probably lost"
        )
    codes = [code or other or 1 for code, other in zip(given, fallback, strict=True)]
    if _is_transformed(panel, codes):
        panel.warnings.append(
            "the names are FRED-MD's but the values are not levels; they were taken as "
            "already transformed"
        )
        return None
    lacking = [j for j, code in enumerate(given) if code is None]
    if panel.codes is None:
        panel.warnings.append("there is no row of transformation codes; FRED-MD's own were used")
    elif filled := [panel.names[j] for j in lacking if fallback[j]]:
        panel.warnings.append(f"FRED-MD's own transformation code was used for {listed(filled)}")
    if unknown := [panel.names[j] for j in lacking if not fallback[j]]:
        panel.warnings.append(
            f"no transformation code is known for {listed(unknown)}; code 1 (none) was used"
        )
    return codes


def _is_transformed(panel: ParsedTable, codes: list[int]) -> bool:
    """Whether most series that should be positive are often negative, as growth rates are."""
    logged = np.flatnonzero(np.isin(codes, LOG_CODES))
    if 2 * (panel.lowest[logged] < 0).sum() <= len(logged):
        return False
    negative = (panel.values < 0).sum(axis=0)[logged] > max(1, 0.02 * len(panel.values))
    if 2 * negative.sum() <= len(logged):
        return False
    series = int(logged[negative][0])
    where = panel.place(int((panel.values[:, series] < 0).argmax()), series)
    if panel.codes is not None:
        raise InputError(
            f"{where}: most series whose code takes a logarithm have negative values, so they "
            "look already transformed; give the raw levels, or remove the row of codes"
        )
    if persistence(panel.values[:, logged]) > 0.9:
        raise InputError(
            f"{where}: these FRED-MD series are neither raw levels nor monthly changes (they may "
            "be standardized levels or yearly changes); add a row of transformation codes"
        )
    return True
