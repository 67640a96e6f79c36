"""A file as a table of numbers."""

import io
from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from turnpoint.errors import InputError


@dataclass(frozen=True)
class Table:
    """Raw values, oldest first. ``codes`` is None when they are stationary already."""

    frame: pd.DataFrame
    codes: dict[str, int] | None
    warnings: tuple[str, ...]


def read_table(data: bytes, name: str, *, series: Collection[str] | None = None) -> Table:
    """Read a panel in FRED-MD's layout."""
    if data.lstrip().startswith(b"<"):
        raise InputError(f"{name}: this is an HTML page, not a data file")
    try:
        frame = pd.read_csv(io.BytesIO(data), index_col=0).astype(float)
        if series is not None:
            wanted = {item.casefold() for item in series}
            frame = frame[[column for column in frame.columns if column.casefold() in wanted]]
        codes = {str(column): int(code) for column, code in frame.iloc[0].items()}
        frame = frame.iloc[1:]
        frame.index = pd.to_datetime(frame.index, format="%m/%d/%Y").to_period("M").rename(None)
    except (ValueError, IndexError) as error:
        raise InputError(f"{name}: {error}") from error
    return Table(frame, codes, ())
