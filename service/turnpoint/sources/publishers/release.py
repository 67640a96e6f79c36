"""What a publisher's module provides: the layout of its files, and a release read from them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from turnpoint.errors import InputError
from turnpoint.files.tables import Table, Vintage
from turnpoint.files.tables.vintage import checked_label, lag_warnings
from turnpoint.sources.publishers.data_sets import DataSet


class NotRawError(InputError):
    """A publisher's series, but not as levels with their codes."""


@dataclass(frozen=True, kw_only=True)
class PublishedVintage(Vintage):
    """A vintage that knows its data set, and which of its series the monitors use."""

    data_set: DataSet
    series: tuple[str, ...]
    quarterly: pd.DataFrame
    """Quarterly series such as GDP, in levels, on the frame's months. Each value is in its
    quarter's last month. They are kept apart so that no monitor takes them for monthly series."""


@dataclass(frozen=True)
class PublishedRelease:
    """Monthly levels with FRED-MD's codes."""

    data_set: DataSet
    frame: pd.DataFrame
    codes: dict[str, int]
    series: tuple[str, ...]
    warnings: tuple[str, ...]
    earliest: str
    """The first month in which these data could have been out."""
    likely: str
    """The month in which they came out, going by the publisher's calendar."""
    quarterly: pd.DataFrame = field(default_factory=pd.DataFrame)

    def vintage(self, label: str | None) -> PublishedVintage:
        """Make a vintage. It must end before its label, so a row for that month is left out."""
        label = checked_label(label or self.likely)
        if label < self.earliest:
            raise InputError(
                f"vintage {label} cannot hold values that were not out before {self.earliest}; "
                "correct the label or the file's name"
            )
        frame = self.frame[self.frame.index < pd.Period(label, "M")]
        if frame.empty:
            raise InputError(f"there is no month before {label}")
        return PublishedVintage(
            label,
            frame,
            self.codes,
            (*self.warnings, *lag_warnings(frame.index[-1], label)),
            data_set=self.data_set,
            series=self.series,
            quarterly=self.quarterly.reindex(frame.index),
        )


@dataclass(frozen=True, kw_only=True)
class ReleaseLayout:
    """How a publisher names its files, and how to recognise and read them."""

    data_set: DataSet
    release_name: str
    """A pattern for the start of the name of a release's zip or folder, in lower case."""
    data_file: str
    """The name of the file of levels, in which ``{country}`` stands for the country."""
    codes_file: str = ""
    """The name of the table of codes beside it, if the codes have a file of their own."""
    by_products: str
    """A pattern for the whole names of its other tables, in lower case."""
    recognise: Callable[[bytes], DataSet | None]
    """Says whose series are named in the start of a file's text."""
    parse: Callable[[bytes], Table | None] = lambda _: None
    """A quicker way to read the file of levels. None leaves it to the general reader."""
    read: Callable[[Table, DataSet, bytes, bytes | None], PublishedRelease]
    """Makes a release from the levels, their data set, their file and the file of codes."""


def monthly_frame(table: Table) -> pd.DataFrame:
    index = table.frame.index
    if not isinstance(index, pd.PeriodIndex) or index.freqstr != "M":
        raise InputError("no column of monthly dates was found")
    return table.frame


def last_month(values: pd.DataFrame | pd.Series) -> str:
    """The last month that holds any value."""
    month = values.last_valid_index()
    if month is None:
        raise InputError("every value of the real-activity series is missing")
    return str(month)
