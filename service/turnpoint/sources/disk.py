"""Files on disk, downloaded ones too, and the members of zips. Every read is bounded."""

import io
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from turnpoint.errors import InputError, SourceError
from turnpoint.sources import limits
from turnpoint.sources.base import Offer
from turnpoint.sources.names import is_ignored, is_table

_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
# zipfile bounds the output of these two alone, should a member's stated size be a lie.
_BOUNDED = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# A workbook keeps its text in a shared list, or in the sheets themselves.
_TEXT_PARTS = ("xl/sharedStrings.xml", "xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml")
_PART_BYTES = 65_536


@dataclass(frozen=True)
class SourceFile:
    """A file that may be a vintage."""

    name: str
    origin: str
    load: Callable[[], bytes]

    def offer(self, label: str) -> Offer:
        return Offer(label, self.name, self.origin, self.load)


def plain_file(path: Path, name: str, origin: str) -> SourceFile:
    return SourceFile(name, origin, partial(_read_file, path, origin))


def zip_members(
    zipped: Path | bytes, origin: str, ignored: Callable[[str], bool] = is_ignored
) -> list[SourceFile]:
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
            if not any(map(ignored, inner.parts)):
                found.append(SourceFile(inner.name, shown, partial(_unpack, zipped, member, shown)))
    return found


def unreadable(origin: str, error: OSError) -> SourceError:
    return SourceError(f"cannot read {origin}: {error.strerror or type(error).__name__}")


def is_archive(zipped: Path | bytes) -> bool:
    """Whether it is a zip of files. A workbook is a zip too, and is told by its own members."""
    try:
        with _opened(zipped) as archive:
            return {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())
    except (*_DAMAGED, OSError):
        return False


def workbook_text(data: bytes) -> bytes:
    """The start of a workbook's text, at far less cost than reading it. Empty if it is damaged."""
    try:
        with _opened(data) as archive:
            parts = [archive.getinfo(name) for name in _TEXT_PARTS if name in archive.namelist()]
            bounded = (part for part in parts if part.compress_type in _BOUNDED)
            return b"".join(archive.open(part).read(_PART_BYTES) for part in bounded)
    except (*_DAMAGED, OSError):
        return b""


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
            if info.compress_type not in _BOUNDED:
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
