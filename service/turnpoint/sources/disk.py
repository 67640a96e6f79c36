"""Offers from files on disk, downloaded ones too: plain files and the members of zips."""

import io
import logging
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from turnpoint.errors import InputError, SourceError, TurnpointError
from turnpoint.files.labels import label_from_name
from turnpoint.files.tables import read_vintage
from turnpoint.sources import limits
from turnpoint.sources.base import Offer
from turnpoint.sources.checks import check_vintage
from turnpoint.sources.names import is_ignored, is_plain, is_table

log = logging.getLogger(__name__)

_HEADER_WORDS = re.compile(rb"sasdate|transform:", re.IGNORECASE)
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)


@dataclass(frozen=True)
class Candidate:
    """A file that may be a vintage."""

    name: str
    origin: str
    load: Callable[[], bytes]

    def offer(self, label: str) -> Offer:
        return Offer(label, self.name, self.origin, self.load)


def plain_file(path: Path, name: str, origin: str) -> Candidate:
    return Candidate(name, origin, partial(_read_file, path, origin))


def zip_members(zipped: Path | bytes, origin: str) -> list[Candidate]:
    """The tables in a zip. Nothing is ever unpacked to disk."""
    try:
        with _opened(zipped) as archive:
            members = archive.namelist()
    except OSError as error:
        raise unreadable(origin, error) from None
    except _DAMAGED:
        raise SourceError(f"{origin} is not a zip, or is damaged or incomplete") from None
    if len(members) > limits.MAX_ARCHIVE_MEMBERS:
        raise SourceError(f"{origin} has over the limit of {limits.MAX_ARCHIVE_MEMBERS} members")
    found = []
    for member in dict.fromkeys(members):
        inner = PurePosixPath(member.replace("\\", "/"))
        if is_table(inner.name) and not member.endswith("/"):
            shown = f"{origin}!{member}"
            if not any(map(is_ignored, inner.parts)):
                found.append(Candidate(inner.name, shown, partial(_unpack, zipped, member, shown)))
    return found


def offers_among(candidates: Iterable[Candidate]) -> list[Offer]:
    """The vintages among files that may be anything.

    A file named or headed like a vintage is offered unread, so that a damaged one is refused on
    the record. Any other must prove to be one, and an undated file yields to a dated one.
    """
    dated: list[Offer] = []
    undated: list[Offer] = []
    for candidate in candidates:
        label = label_from_name(candidate.name)
        try:
            if label and (
                is_plain(candidate.name) or _HEADER_WORDS.search(candidate.load()[:8192])
            ):
                dated.append(candidate.offer(label))
                continue
            vintage = read_vintage(candidate.load(), candidate.name)
            check_vintage(vintage, None)
        except TurnpointError as error:
            log.info("ignoring %s: %s", candidate.origin, error)
        else:
            (dated if label else undated).append(candidate.offer(vintage.label))
    labels = {offer.label for offer in dated}
    return dated + [offer for offer in undated if offer.label not in labels]


def unreadable(origin: str, error: OSError) -> SourceError:
    return SourceError(f"cannot read {origin}: {error.strerror or type(error).__name__}")


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "[Content_Types].xml" in archive.namelist()
    except _DAMAGED:
        return False


def _read_file(path: Path, origin: str) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise unreadable(origin, error) from None
    limits.check_size(len(data), limits.MAX_FILE_BYTES, origin)
    return data


def _opened(zipped: Path | bytes) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(zipped) if isinstance(zipped, bytes) else zipped)


def _unpack(zipped: Path | bytes, member: str, origin: str) -> bytes:
    try:
        with _opened(zipped) as archive:
            info = archive.getinfo(member)
            limits.check_size(info.file_size, limits.MAX_FILE_BYTES, f"{origin}, unpacked,")
            if info.flag_bits & 1:
                raise InputError(f"{origin} is encrypted")
            # zipfile bounds the output of these two alone, should the stated size be a lie.
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{origin} has an unusual compression: zip it with deflate")
            with archive.open(info) as file:
                return file.read(info.file_size + 1)
    except InputError:
        raise
    except OSError as error:
        raise unreadable(origin, error) from None
    except KeyError:
        raise SourceError(f"{origin} is no longer in its zip") from None
    except _DAMAGED:
        raise InputError(f"{origin} is damaged and cannot be unpacked") from None
