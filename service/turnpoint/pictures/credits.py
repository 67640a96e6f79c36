"""Whose data and dates a picture shows. A publisher is named on the file's evidence alone."""

from dataclasses import dataclass
from pathlib import Path, PurePath

from turnpoint.economies import ECONOMIES
from turnpoint.errors import SourceError
from turnpoint.pipeline.candidates import by_label, readable
from turnpoint.record.snapshot import Snapshot
from turnpoint.sources.disk import is_archive
from turnpoint.sources.locations import open_source
from turnpoint.sources.publishers.data_sets import FRED_MD, DataSet
from turnpoint.sources.publishers.reading import data_set_of
from turnpoint.sources.publishers.recognition import apparent_data_set, named_data_set
from turnpoint.wording import printable


@dataclass(frozen=True)
class Credits:
    economy: str | None
    """As a sentence names it, if both the data and the dates are its own."""
    shading: str
    """What the legend calls the recessions."""
    notes: tuple[str, ...]


def monitor_credits(snapshot: Snapshot, location: str) -> Credits:
    monitor, economy = snapshot.monitor, snapshot.monitor.economy
    data_set, name = _replayed_data(snapshot, location)
    if (committee := economy.committee) and not monitor.names_its_dates:
        return Credits(
            economy.title if data_set == economy.publisher.data_set else None,
            f"Recessions ({committee.name})",
            (_data_note(data_set, name), f"Recession dates: {committee.full_name}."),
        )
    # FRED-MD is known only by its series' names, which a panel of another country may borrow.
    data = _data_note(None if data_set == FRED_MD else data_set, name)
    title = printable(economy.title) if economy.file else None
    if (file := monitor.chronology_file) is None:
        dates = "Recession dates: the data's own, and no committee's."
        return Credits(title, "Recessions (dated from the data)", (data, dates))
    dates = f"Recession dates: {printable(file.name)}."
    return Credits(title, "Recessions (own dates)", (data, dates))


def file_credit(file: Path) -> str:
    data = file.read_bytes()
    data_set = named_data_set(file.name) if is_archive(data) else apparent_data_set(data)
    return _data_note(data_set, file.name)


def _replayed_data(snapshot: Snapshot, location: str) -> tuple[DataSet | None, str]:
    """The data set of the last reading's vintage, and a name for the source."""
    economy = snapshot.monitor.economy
    with open_source(location, economy.publisher.data_set) as source:
        if not source.is_local:  # nothing is downloaded again for the sake of a caption
            return (FRED_MD if source.is_fed_site else None), source.location
        label = snapshot.history.readings[-1].vintage
        try:
            offers = [offer for offer in source.offers() if offer.label == label]
        except SourceError:
            offers = []
        found = next(readable(by_label(offers), economy if economy.is_own else None), None)
        return data_set_of(found[1]) if found else None, PurePath(location).name or location


def _data_note(data_set: DataSet | None, name: str) -> str:
    for economy in ECONOMIES.values():
        publisher = economy.publisher
        if data_set and data_set.name == publisher.name:
            country = "" if data_set == publisher.data_set else f" for {data_set.country}"
            return f"Data: {publisher.name}{country}, by {publisher.credit}."
    return f"Data: {printable(name)}."
