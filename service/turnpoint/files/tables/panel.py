"""The table that both parsers produce, and that the checks examine."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from regimefactor.arrays import Bools, Floats, Ints
from turnpoint.files.catalog import SeriesInfo, lookup_all
from turnpoint.files.tables.messages import place
from turnpoint.files.tables.steps import unit_of


@dataclass
class ParsedTable:
    """A parsed table, oldest period first, that still knows where each cell stood in the file."""

    names: list[str]
    values: Floats  # (periods, series)
    periods: pd.PeriodIndex | None
    codes: list[int | None] | None  # None without a code row; None inside for an empty cell
    rows: Ints
    columns: list[int]
    warnings: list[str]
    cell_rows: NDArray[np.int32] | None = None  # (periods, series), where each value has a row
    why_undated: str = ""
    across: bool = False  # whether the file's rows became the columns

    @cached_property
    def lowest(self) -> Floats:
        """Each series' lowest value."""
        return np.asarray(np.fmin.reduce(self.values, axis=0))

    @cached_property
    def known(self) -> list[SeriesInfo | None]:
        """Each series' entry in the catalogue, or None if it has none."""
        return lookup_all(self.names)

    @cached_property
    def is_fred_md(self) -> bool:
        """Whether the panel is monthly and most of its names are FRED-MD's."""
        monthly = self.periods is not None and unit_of(self.periods) == "month"
        return monthly and 2 * sum(map(bool, self.known)) > len(self.names)

    def place(self, period: int, series: int) -> str:
        """The row and column of the file that ``values[period, series]`` came from."""
        row = self.cell_rows[period, series] if self.cell_rows is not None else 0
        row, column = int(row or self.rows[period]), self.columns[series]
        if self.across:
            row, column = column + 1, row - 1
        return place(row, column, self.names[series])

    def first_place(self, marked: Bools) -> str:
        """The place of the earliest of the marked values."""
        return self.place(*divmod(int(marked.argmax()), marked.shape[1]))
