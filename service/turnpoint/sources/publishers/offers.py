"""The offers of one data set among files that may be any economy's."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from turnpoint.errors import InputError, SourceError, TurnpointError
from turnpoint.files.labels import label_from_name
from turnpoint.sources import disk as files
from turnpoint.sources.base import Offer
from turnpoint.sources.disk import Candidate
from turnpoint.sources.names import is_plain, is_table, is_zip
from turnpoint.sources.publishers.data_sets import EA_MD_QD, FRED_MD, DataSet, named_data_set
from turnpoint.sources.publishers.lcdma import CODES_FILE
from turnpoint.sources.publishers.members import Member, is_by_product, members
from turnpoint.sources.publishers.reading import read_vintage
from turnpoint.sources.publishers.recognition import apparent_data_set


@dataclass
class Search:
    """The offers found, and what else was met, which explains why there may be none."""

    wanted: DataSet
    offers: list[Offer] = field(default_factory=list)
    others: set[DataSet] = field(default_factory=set)
    troubles: list[TurnpointError] = field(default_factory=list)

    def failure(self, location: str) -> SourceError:
        if self.troubles:
            return SourceError(f"{location} holds no vintage: {self.troubles[0]}")
        if self.others:
            other = min(self.others, key=lambda each: (each.economy is None, each.country))
            return SourceError(f"{location} holds only another economy's files: {other.advice}")
        return SourceError(f"{location} holds no vintage (a file such as {self.wanted.example})")


def search(candidates: Sequence[Candidate], wanted: DataSet) -> Search:
    """The publisher's own files, or where there are none, the panels that are no other's."""
    found = Search(wanted)
    own, unknown = [], []
    for file in candidates:
        if not is_by_product(file.name):
            data_set = _data_set(file, wanted)
            if data_set == wanted and wanted != FRED_MD:
                own.append(file)
            elif data_set in (None, wanted):
                unknown.append(file)
            elif data_set:
                found.others.add(data_set)
    if own:
        found.offers = _releases(list(members(own, candidates, wanted)), found.troubles)
    else:
        found.offers = files.offers_among(unknown)
    return found


def offers_in_file(path: Path, name: str, origin: str, wanted: DataSet) -> list[Offer]:
    """The offers of a file named as the source itself: a zip's members, or the file alone."""
    is_unnamed_zip = not is_table(name) and zipfile.is_zipfile(path) and not files.is_workbook(path)
    if is_zip(name) or is_unnamed_zip:
        found = search(files.zip_members(path, origin), wanted)
        if not found.offers:
            raise found.failure(origin)
        return found.offers
    file = files.plain_file(path, name, origin)
    data_set = _data_set(file, wanted)
    # A member country has no economy of its own, so its workbook can be named in no other way.
    if data_set and data_set != wanted and data_set.name != EA_MD_QD.name:
        raise Search(wanted, others={data_set}).failure(origin)
    label = label_from_name(name)
    if data_set and data_set != FRED_MD:
        table = path.with_name(CODES_FILE)
        shown = origin.removesuffix(name) + CODES_FILE
        beside = [files.plain_file(table, CODES_FILE, shown)] if table.is_file() else []
        (member,) = members([file], beside, data_set)
        file, label = member.whole(), member.label
    try:
        return [file.offer(label or read_vintage(file.load(), file.name).label)]
    except InputError as error:
        raise SourceError(f"{origin} is not a vintage: {error}") from None


def _data_set(file: Candidate, wanted: DataSet) -> DataSet | None:
    """By the name if it is a publisher's, and else by the contents."""
    if named := named_data_set(file.name):
        return named
    if wanted == FRED_MD and is_plain(file.name) and label_from_name(file.name):
        return FRED_MD  # unread: an archive holds hundreds
    try:
        return apparent_data_set(file.load())
    except TurnpointError:
        return None  # the fault comes up again when the file is read


def _releases(found: Sequence[Member], troubles: list[TurnpointError]) -> list[Offer]:
    """A dated file is offered unread, so that a damaged one is refused on the record.

    Of one release's files an undated yields to a dated one, and a copy under another name or
    in a subfolder to the file as the publisher left it.
    """
    ranked = []
    for member in found:
        file = member.whole()
        try:
            label = member.label or read_vintage(file.load(), file.name).label
        except TurnpointError as error:
            troubles.append(error)
        else:
            is_renamed = named_data_set(member.file.name) is None
            ranked.append((file.offer(label), (member.label is None, is_renamed, member.depth)))
    best: dict[str, tuple[bool, bool, int]] = {}
    for offer, rank in ranked:
        best[offer.label] = min(rank, best.get(offer.label, rank))
    return [offer for offer, rank in ranked if rank == best[offer.label]]
