"""Finding one data set's vintages among files that may be anything."""

import contextlib
import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from turnpoint.errors import InputError, SourceError, TurnpointError
from turnpoint.files.tables import split_vintages
from turnpoint.sources.base import Offer
from turnpoint.sources.checks import check_vintage
from turnpoint.sources.disk import SourceFile, is_archive, plain_file, zip_members
from turnpoint.sources.names import is_plain, is_table, is_zip
from turnpoint.sources.publishers.data_sets import DataSet
from turnpoint.sources.publishers.reading import UNSTACKED, data_set_of, read_vintage
from turnpoint.sources.publishers.recognition import (
    LAYOUTS,
    apparent_data_set,
    is_by_product,
    label_of,
    named_data_set,
)
from turnpoint.sources.publishers.release_files import ReleaseFiles, release_files

log = logging.getLogger(__name__)

_HEADER_WORDS = re.compile(rb"sasdate|transform:", re.IGNORECASE)


@dataclass
class Search:
    """The offers found, and what else was met, which explains why there may be none."""

    wanted: DataSet
    offers: list[Offer] = field(default_factory=list)
    others: set[DataSet] = field(default_factory=set)
    troubles: list[TurnpointError] = field(default_factory=list)

    def result(self, location: str) -> list[Offer]:
        """The offers. If there is none, raises a SourceError that says why."""
        if not self.offers:
            raise self.failure(location)
        for trouble in self.troubles:
            log.warning("skipped: %s", trouble)
        return self.offers

    def failure(self, location: str) -> SourceError:
        if self.troubles:
            return SourceError(f"{location} holds no vintage: {self.troubles[0]}")
        if self.others:
            other = min(self.others, key=lambda each: (each.economy is None, each.country))
            return SourceError(f"{location} holds only another economy's files: {other.advice}")
        return SourceError(f"{location} holds no vintage (a file such as {self.wanted.example})")


def search(files: Sequence[SourceFile], wanted: DataSet) -> Search:
    """The publisher's releases or, where there is none, the panels that are no other economy's."""
    found, releases, panels = Search(wanted), [], []
    for file in files:
        if is_by_product(file.name):
            continue
        data_set = _data_set(file, wanted)
        if data_set and data_set != wanted:
            found.others.add(data_set)
        elif data_set and data_set.module:
            releases.append(release_files(LAYOUTS[data_set.name], file, files))
        else:
            panels.append(file)
    found.offers = _releases(releases, found.troubles) if releases else _panels(panels, found)
    return found


def offers_in_file(path: Path, name: str, origin: str, wanted: DataSet) -> list[Offer]:
    """The offers of a file named as the source itself: a zip's members, or the file alone."""
    if is_zip(name) or (not is_table(name) and is_archive(path)):
        return search(zip_members(path, origin), wanted).result(origin)
    file, label = plain_file(path, name, origin), label_of(name)
    data_set = _data_set(file, wanted)
    # A member country has no economy of its own, so its file can be named in no other way.
    if data_set and data_set != wanted and not data_set.members:
        raise Search(wanted, others={data_set}).failure(origin)
    if data_set and (layout := LAYOUTS.get(data_set.name)):
        table, beside = path.parent / layout.codes_file, []
        if table.is_file():
            beside = [plain_file(table, table.name, origin.removesuffix(name) + table.name)]
        release = release_files(layout, file, beside)
        file, label = release.as_one(), release.label
    try:
        if not (data_set and data_set.module) and (stacked := _unstacked(file, wanted)):
            return stacked
        return [file.offer(label or read_vintage(file.load(), file.name, None, wanted).label)]
    except InputError as error:
        raise SourceError(f"{origin} is not a vintage: {error}") from None


def _unstacked(file: SourceFile, wanted: DataSet) -> list[Offer]:
    """The vintages of a table that stacks them, offered like the members of a zip."""
    return [
        Offer(label, label + UNSTACKED, f"{file.origin}!{label}", partial(bytes, plain))
        for label, plain in split_vintages(file.load(), file.name, layout=wanted.file_layout())
    ]


def _data_set(file: SourceFile, wanted: DataSet) -> DataSet | None:
    """Go by the name if it is a publisher's, and otherwise by the contents."""
    if wanted.is_own:
        return None
    found = named_data_set(file.name)
    if found or (not wanted.module and is_plain(file.name) and label_of(file.name)):
        return found  # unread, since an archive holds hundreds
    with contextlib.suppress(TurnpointError):  # the fault comes up again when the file is read
        found = apparent_data_set(data := file.load())
        if found and found.module and found != wanted:  # a user's panel may borrow its names
            found = data_set_of(read_vintage(data, file.name))
    return found


def _releases(found: Iterable[ReleaseFiles], troubles: list[TurnpointError]) -> list[Offer]:
    """A dated release is offered unread, so that a damaged one is refused on the record.

    Where several files have one label, the dated ones are preferred, then those under the
    publisher's own name, then those in the fewest subfolders.
    """
    ranked = []
    for release in found:
        file = release.as_one()
        try:
            label = release.label or read_vintage(file.load(), file.name).label
        except TurnpointError as error:
            troubles.append(error)
        else:
            is_renamed = named_data_set(release.levels.name) is None
            ranked.append((file.offer(label), (release.label is None, is_renamed, release.depth)))
    return _best(ranked)


def _panels(files: Iterable[SourceFile], found: Search) -> list[Offer]:
    """A file named or headed like a vintage is offered unread, for the same reason.

    Any other must prove to be one. Where several files have one label, dated ones are preferred.
    """
    ranked: list[tuple[Offer, tuple[int, ...]]] = []
    ignored = []
    for file in files:
        named = label = label_of(file.name)
        try:
            if not label or not (is_plain(file.name) or _HEADER_WORDS.search(file.load()[:8192])):
                if stacked := _unstacked(file, found.wanted):
                    ranked += [(offer, (False,)) for offer in stacked]
                    continue
                vintage = read_vintage(file.load(), file.name, None, found.wanted)
                check_vintage(vintage, None)
                if len(vintage.codes) == 1:  # more likely GDP or recession dates than the data
                    raise InputError(f"{file.name} has one series: name that file as the source")
                label = vintage.label
        except TurnpointError as error:
            log.info("ignoring %s: %s", file.origin, error)
            ignored.append(error)
        else:
            ranked.append((file.offer(label), (named is None,)))
    if found.wanted.is_own and not ranked:  # one of them was meant to be the data
        found.troubles += ignored
    return _best(ranked)


def _best(ranked: Sequence[tuple[Offer, tuple[int, ...]]]) -> list[Offer]:
    best: dict[str, tuple[int, ...]] = {}
    for offer, rank in ranked:
        best[offer.label] = min(rank, best.get(offer.label, rank))
    return [offer for offer, rank in ranked if rank == best[offer.label]]
