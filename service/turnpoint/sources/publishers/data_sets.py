"""The registry of published data sets."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from turnpoint.files.tables import FileLayout


@dataclass(frozen=True)
class DataSet:
    name: str
    country: str  # two letters; EA is the euro area
    example: str = field(compare=False)  # of a release's file name
    economy: str | None = field(compare=False)  # as --economy takes it; None if there is none
    module: str | None = field(default=None, compare=False)
    """The module in this folder that has its ``LAYOUT``; None if the general reader reads it."""
    members: tuple[str, ...] = field(default=(), compare=False)
    """The other countries for which each release holds a file."""
    layout: Mapping[str, Any] | None = field(default=None, compare=False)
    """For a user's own files, the ``[file]`` table of their economy. None for a publisher's."""
    lag: int = field(default=1, compare=False)
    """The months from an undated file's last data to its release."""

    @property
    def is_own(self) -> bool:
        return self.layout is not None

    def file_layout(self) -> "FileLayout":
        from turnpoint.files.tables import FileLayout  # it loads pandas

        return FileLayout(**self.layout or {})

    def of_country(self, country: str) -> "DataSet":
        return self if country == self.country else replace(self, country=country, economy=None)

    @property
    def advice(self) -> str:
        """What to tell someone who gave this data set to another economy's monitor."""
        if self.economy:
            return f"pass --economy {self.economy}"
        return f"no --economy stands for {self.name}'s country {self.country}"


FRED_MD = DataSet("FRED-MD", "US", "2026-03.csv", "us")
LCDMA = DataSet("LCDMA", "CA", "LCDMA_March_2026.zip", "canada", "lcdma")
EA_MD_QD = DataSet(
    "EA-MD-QD",
    "EA",
    "EA-MD-QD-2026-04.zip",
    "euro-area",
    "ea_md_qd",
    members=("AT", "BE", "DE", "EL", "ES", "FR", "IE", "IT", "NL", "PT"),
)

DATA_SETS = {data_set.name: data_set for data_set in (FRED_MD, LCDMA, EA_MD_QD)}
