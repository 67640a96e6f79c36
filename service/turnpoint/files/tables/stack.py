"""Tables that stack many vintages, told apart by a column ``vintage`` or ``realtime_start``."""

import csv
import datetime
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats, Ints
from turnpoint.errors import InputError
from turnpoint.files.tables.bounds import MAX_CELLS, MAX_DATES, check_cell_count, check_count
from turnpoint.files.tables.code_rows import read_code
from turnpoint.files.tables.columns import find_series
from turnpoint.files.tables.dates import parse_day, parse_month, readings
from turnpoint.files.tables.file_layout import FileLayout
from turnpoint.files.tables.header import VINTAGE_END_NAMES, VINTAGE_NAMES, key
from turnpoint.files.tables.layout import Layout, find_layout
from turnpoint.files.tables.long_format import find_long
from turnpoint.files.tables.messages import place, prefixed, shown
from turnpoint.files.tables.numbers import is_missing
from turnpoint.files.tables.rows import Sheet, read_sheet
from turnpoint.files.tables.values import read_columns
from turnpoint.files.tables.vintage_names import vintage_in
from turnpoint.files.tables.workbook import is_workbook

_HEADING = re.compile(rb"vintage|real.?time.?start", re.IGNORECASE)
_NEVER = datetime.date(2262, 1, 1)  # the last year that every version of pandas can hold


def split_vintages(
    data: bytes, name: str, *, layout: FileLayout | None = None
) -> Iterator[tuple[str, bytes]]:
    """Each month's label and the data as they stood then, as plain CSV, oldest first.

    Any other file, even one that cannot be read, yields nothing.
    """
    given = layout or FileLayout()
    if not is_workbook(data) and not _HEADING.search(data[:200_000].replace(b"\0", b"")):
        return
    try:
        sheet = read_sheet(data, given.sheet)
        found = find_layout(sheet, given)
    except InputError:
        return
    with prefixed(name):
        if stack := Stack.of(sheet, found, given):
            size = len(stack.labels) * len(stack.periods) * len(stack.names)
            check_count(size, 10 * MAX_CELLS, "cells in all its vintages")
            yield from ((label, stack.as_csv(label)) for label in stack.labels)


@dataclass(frozen=True)
class Stack:
    """Every value, with its series, its period and the days between which it was in force.

    ``values`` has the columns series, period, start, end and value, and is sorted by start.
    """

    names: list[str]
    codes: list[int | None] | None
    periods: pd.PeriodIndex
    values: pd.DataFrame
    is_whole: bool  # whether a vintage lists all of a series' values, or only the changed ones

    @classmethod
    def of(cls, sheet: Sheet, layout: Layout, given: FileLayout) -> "Stack | None":
        """None unless the table has a column of vintages, and some value in more than one."""
        header, body, dates = layout.header, layout.body, layout.dates
        starts = [j for j, name in enumerate(header.cells) if key(name) in VINTAGE_NAMES][:1]
        ends = [j for j, name in enumerate(header.cells) if key(name) in VINTAGE_END_NAMES][:1]
        if not dates or not starts or starts[0] in dates.column.columns:
            return None
        texts, _ = sheet.grid.distinct(body, starts[0], MAX_DATES, "vintages")
        _, firsts, period = np.unique(dates.which[body], return_index=True, return_inverse=True)
        if len(texts) == 1 or len(firsts) == len(body):
            return None
        if not any(readings(text) or vintage_in(text) for text in texts):
            return None
        start = _days(sheet, body, starts[0])
        months, month = np.unique(start.astype("datetime64[M]"), return_inverse=True)
        moments = period * len(months) + month
        names, codes, series, cells = _series(sheet, layout, given, moments, [*starts, *ends])
        if not pd.Series(period * len(names) + series[:, 0]).duplicated().any():
            return None
        check_cell_count(len(firsts) * len(names))
        periods, order = dates.calendar(body[firsts], header, [])
        table = {
            "series": series,
            "period": order.argsort()[period, None],
            "start": start[:, None],
            "end": _days(sheet, body, ends[0], _NEVER)[:, None] if ends else np.datetime64(_NEVER),
            "value": cells,
            "row": body[:, None] + 1,
        }
        values = pd.DataFrame(
            {k: np.broadcast_to(v, cells.shape).ravel() for k, v in table.items()}
        )
        is_whole = key(header.cells[starts[0]]).startswith("vintage")
        if is_whole or cells.shape[1] > 1:  # an empty cell then belongs to another series' release
            values = values.dropna()
        for row in values["row"][values.duplicated(["series", "period", "start"])].head(1):
            raise InputError(f"row {row}: a second value for the same series, date and vintage")
        return cls(names, codes, periods, values.sort_values("start"), is_whole)

    @property
    def labels(self) -> list[str]:
        """The months in which anything was published."""
        return [*map(str, np.unique(self.values["start"].to_numpy().astype("datetime64[M]")))]

    def as_csv(self, label: str) -> bytes:
        """The data as they stood after the month's last release."""
        known = self.values[self.values["start"] < np.datetime64(label) + 1]
        if self.is_whole:
            known = known[known["start"] == known.groupby("series")["start"].transform("max")]
        known = known[known["end"] >= known["start"].max()]
        known = known.drop_duplicates(["series", "period"], keep="last")
        frame = known.pivot(index="period", columns="series", values="value")
        frame = frame.reindex(range(frame.index.min(), frame.index.max() + 1))
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["date", *(self.names[j] for j in frame.columns.tolist())])
        if self.codes:
            writer.writerow(["Transform:", *(self.codes[j] for j in frame.columns.tolist())])
        frame.index = self.periods[frame.index].astype(str)
        frame.to_csv(text, header=False, lineterminator="\n")
        return text.getvalue().encode()


def _series(
    sheet: Sheet, layout: Layout, given: FileLayout, moments: Ints, skipped: list[int]
) -> tuple[list[str], list[int | None] | None, Ints, Floats]:
    """The names and codes, and for each cell of values in the body its series and its number."""
    header, body = layout.header, layout.body
    if long := find_long(sheet.grid, layout, given, moments, skipped):
        names, codes, columns = long.names, long.codes, [long.value_column]
        series = long.series[:, None]
    else:
        columns, _ = find_series(sheet.grid, layout, skipped)
        names, series = [header.cells[j] for j in columns], np.arange(len(columns))[None, :]
        rows = layout.code_rows
        codes = [read_code(rows[0], j, header.cells[j]) for j in columns] if rows else None
    return names, codes, series, read_columns(sheet, header, body, columns)[0]


def _days(sheet: Sheet, body: Ints, column: int, if_open: datetime.date | None = None) -> Ints:
    """Each row's day of publication or replacement. A month stands for its first day."""
    texts, which = sheet.grid.distinct(body, column, MAX_DATES, "vintages")
    days = []
    for index, text in enumerate(texts):
        if if_open and (is_missing(text) or "9999" in text):
            days.append(if_open)
            continue
        try:
            days.append(_day(named[1] if (named := vintage_in(text)) else text))
        except InputError:
            where = place(body[(which == index).argmax()] + 1, column)
            raise InputError(
                f"{where}: write the vintage {shown(text)} as YYYY-MM or YYYY-MM-DD"
            ) from None
    return np.array(days, "datetime64[D]")[which]


def _day(text: str) -> datetime.date:
    try:
        return parse_day(text)
    except InputError:
        return parse_month(text).start_time.date()
