"""A file as one labelled monthly vintage."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from turnpoint.errors import InputError
from turnpoint.sources.labels import label_from_name
from turnpoint.sources.reader.table import read_table


@dataclass(frozen=True)
class Vintage:
    """Raw monthly values without a gap, and a transformation code for every series."""

    label: str
    frame: pd.DataFrame
    codes: dict[str, int]
    warnings: tuple[str, ...]


def read_vintage(
    data: bytes, name: str, label: str | None = None, *, series: Collection[str] | None = None
) -> Vintage:
    """Read a monthly panel; its label is ``label``, else the name's, else the month after it."""
    table = read_table(data, name, series=series)
    following = str(table.frame.index[-1] + 1)
    label = label or label_from_name(name) or following
    if label < following:
        raise InputError(f"{name}: vintage {label} cannot hold data for {table.frame.index[-1]}")
    return Vintage(label, table.frame, table.codes or {}, table.warnings)
