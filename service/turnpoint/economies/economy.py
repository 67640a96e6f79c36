"""What Turnpoint knows of an economy before it reads any file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from regimefactor.cycle.chronology import Chronology
from turnpoint.sources.publishers.data_sets import DataSet


@dataclass(frozen=True)
class Publisher:
    data_set: DataSet
    credit: str
    terms: str
    home_page: str
    default_source: str | None  # None where no stable address is known

    @property
    def name(self) -> str:
        return self.data_set.name


@dataclass(frozen=True)
class Committee:
    """Those who date the economy's recessions. Neither name starts with an article."""

    name: str
    full_name: str
    days_are_known: bool = True  # of its announcements; otherwise only their months are


@dataclass(frozen=True)
class Description:
    """A series in plain words."""

    name: str
    group: str


@dataclass(frozen=True)
class Economy:
    name: str  # as --economy takes it
    title: str  # as a sentence uses it
    publisher: Publisher
    committee: Committee | None  # None for an economy of the user's own
    chronology: Chronology
    series: tuple[str, ...] | None  # of real activity, which the monitors use; None takes all
    describe: Callable[[str], Description | None]  # by a series' name, in any letter case
    first_month: str  # of the rule that calls turning points
    default_monitor: str
    has_thin_last_rows: bool  # every month, so that they are no sign of a shutdown
    has_early_releases: bool = False  # on FRED, from which early readings are made
    known_seasonal: tuple[str, ...] = ()  # among those series; the manual says so in place of runs
    assumed_announcements: tuple[str, ...] = ()  # the peaks and troughs that have an assumed one
    recommended_monitor: str = "composite"
    # For each recipe, the series of each kind that it reads beside the panel.
    side_inputs: Mapping[str, Mapping[str, tuple[str, ...]]] = field(
        default_factory=dict, compare=False
    )
    file: Path | None = None  # the TOML file that describes an economy of the user's own
    choices: Mapping[str, Any] = field(default_factory=dict, compare=False)  # its monitor's keys

    @property
    def is_own(self) -> bool:
        return self.committee is None

    @property
    def lag(self) -> int:
        """The months from a release's last data to the release."""
        return self.publisher.data_set.lag

    @property
    def spread(self) -> tuple[str, ...] | None:
        """The long rate and the short that the coincident monitor follows."""
        return self.side_inputs.get("coincident", {}).get("spread")
