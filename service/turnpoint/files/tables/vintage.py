"""A file as one labelled monthly vintage."""

import re
from dataclasses import dataclass

import pandas as pd

from regimefactor.cycle.months import MONTH_PATTERN, between
from turnpoint.errors import InputError
from turnpoint.files.labels import label_from_name
from turnpoint.files.tables.file_layout import FileLayout
from turnpoint.files.tables.messages import prefixed, shown
from turnpoint.files.tables.panel import ParsedTable
from turnpoint.files.tables.steps import unit_of
from turnpoint.files.tables.table import assemble, examine, parse
from turnpoint.files.tables.vintage_names import wide_vintages

_FREQUENCIES = {"day": "daily", "week": "weekly", "quarter": "quarterly", "year": "annual"}
NO_CODES = (
    "there is no row of transformation codes; every series got code 1, which is right only if it "
    "is stationary already"
)


@dataclass(frozen=True)
class Vintage:
    """Raw monthly values without a gap, and a transformation code for every series."""

    label: str
    frame: pd.DataFrame
    codes: dict[str, int]
    warnings: tuple[str, ...]
    codes_assumed: bool = False
    """Whether the file gave no codes and none are known, so that every series got code 1."""


def read_vintage(
    data: bytes,
    name: str,
    label: str | None = None,
    *,
    layout: FileLayout | None = None,
    lag: int | None = None,
) -> Vintage:
    """Read a monthly panel. Its label is ``label``, else the name's, else the month after it.

    ``lag`` marks an office's raw download, which is not expected to have codes or a dated name. It
    is the number of months from such a file's last row to its label.
    """
    with prefixed(name):
        panel = parse(data, layout)
        if advice := wide_vintages(panel.names):
            raise InputError(advice)
        months = _months(panel)
        codes = examine(panel)
        label = label or label_from_name(name)
        usual = str(months[-1] + lag) if lag else None
        label = usual if usual and label in (None, usual) else _settle_label(panel, months, label)
    assumed = codes is None and not panel.is_fred_md
    if assumed and not lag:
        panel.warnings.append(NO_CODES)
    table = assemble(panel, codes or [1] * len(panel.names), respell=True)
    return Vintage(label, table.frame, table.codes or {}, table.warnings, assumed)


def _months(panel: ParsedTable) -> pd.PeriodIndex:
    if panel.periods is None:
        cause = f" ({panel.why_undated})" if panel.why_undated else ""
        raise InputError(f"no column of dates was found{cause}; a monitor needs monthly dates")
    if (unit := unit_of(panel.periods)) != "month":
        raise InputError(
            f"row {panel.rows[0]}: the dates are {_FREQUENCIES[unit]}, from {panel.periods[0]}; "
            "a monitor needs monthly data"
            + (", but 'turnpoint dates' and 'turnpoint fit' take it" if unit == "quarter" else "")
        )
    return panel.periods


def _settle_label(panel: ParsedTable, months: pd.PeriodIndex, label: str | None) -> str:
    last = months[-1]
    if label is None:
        panel.warnings.append(
            f"the name gives no vintage; it was labelled {last + 1}, the month after its last"
        )
        return str(last + 1)
    if checked_label(label) <= str(last):
        raise InputError(
            f"row {panel.rows[-1]}: vintage {label} cannot hold values for {last}, since a vintage "
            "ends before the month of its label; correct the label or the file's name"
        )
    panel.warnings += lag_warnings(last, label)
    return label


def checked_label(label: str) -> str:
    if not re.fullmatch(MONTH_PATTERN, label):
        raise InputError(f"the label {shown(label)} is not a month written YYYY-MM")
    return label


def lag_warnings(last: pd.Period, label: str) -> list[str]:
    """A warning if the data end long before their label. A shutdown can cost a month or two."""
    is_long = between(str(last), label) > 4
    return [f"the data end in {last}, long before the vintage {label}"] if is_long else []
