"""A file as a table of numbers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from turnpoint.errors import InputError
from turnpoint.files.tables.clean import parse_clean
from turnpoint.files.tables.codes import settle_codes
from turnpoint.files.tables.file_layout import FileLayout
from turnpoint.files.tables.forgiving import parse_any
from turnpoint.files.tables.messages import prefixed
from turnpoint.files.tables.panel import ParsedTable
from turnpoint.files.tables.plausibility import blank_sentinels, check_dates_belong
from turnpoint.files.tables.vintage_names import wide_vintages
from turnpoint.files.tables.zeros import blank_zeros


@dataclass(frozen=True)
class Table:
    """Raw values, oldest first, on a ``PeriodIndex`` or, without dates, on 0, 1, 2...

    ``codes`` is None when the values are taken to be stationary already.
    """

    frame: pd.DataFrame
    codes: dict[str, int] | None
    warnings: tuple[str, ...]


def read_table(data: bytes, name: str, *, layout: FileLayout | None = None) -> Table:
    """Read a table of any frequency, or without dates."""
    with prefixed(name):
        panel = parse(data, layout)
        codes = examine(panel)
    if advice := wide_vintages(panel.names):
        panel.warnings.append(advice)
    if panel.codes is None and not panel.is_fred_md and any(panel.known):
        panel.warnings.append(
            "there is no row of transformation codes; the values were taken as stationary"
        )
    return assemble(panel, codes, respell=panel.is_fred_md)


def parse(data: bytes, layout: FileLayout | None) -> ParsedTable:
    """The file's cells as a panel, without the empty periods at its end."""
    panel = (layout in (None, FileLayout()) and parse_clean(data)) or parse_any(data, layout)
    blank_sentinels(panel)
    filled = np.flatnonzero(~np.isnan(panel.values).all(axis=1))
    if not filled.size:
        raise InputError("every value is missing")
    end = filled[-1] + 1
    panel.values, panel.rows = panel.values[:end], panel.rows[:end]
    if panel.periods is not None:
        panel.periods = panel.periods[:end]
    return panel


def examine(panel: ParsedTable) -> list[int] | None:
    """Check the values against their codes and dates, and return the codes."""
    codes = settle_codes(panel)
    blank_zeros(panel, codes)
    check_dates_belong(panel, codes)
    return codes


def assemble(panel: ParsedTable, codes: list[int] | None, *, respell: bool) -> Table:
    """Make the table. With ``respell``, known series get the catalogue's spelling."""
    spelt = [info.id if info else name for info, name in zip(panel.known, panel.names, strict=True)]
    names = spelt if respell else panel.names
    frame = pd.DataFrame(panel.values, index=panel.periods, columns=names, copy=False)
    chosen = None if codes is None else dict(zip(names, codes, strict=True))
    return Table(frame, chosen, tuple(panel.warnings))
