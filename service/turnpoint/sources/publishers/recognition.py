"""Whose series a file holds, from its first few kilobytes."""

import io
import re
import zipfile
import zlib

from turnpoint.files.catalog import lookup
from turnpoint.sources.publishers.data_sets import FRED_MD, LCDMA, DataSet, ea_md_qd_of

_HEAD_BYTES = 16_384  # LCDMA's header is 6 kB long
_PART_BYTES = 65_536
# A workbook keeps its text in a shared list, or in the sheets themselves.
_TEXT_PARTS = ("xl/sharedStrings.xml", "xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml")
_EA_SERIES = re.compile(rb"\b(?:UNETOT|IPMN|ESENTIX)_([A-Z]{2})\b")
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


def published_data_set(data: bytes) -> DataSet | None:
    """LCDMA or EA-MD-QD, for a table of its series that has no row of codes of its own."""
    head = _head(data)
    if b"Transform:" in head:
        return None
    if b"GDP_new" in head and b"EMP_CAN" in head:
        return LCDMA
    series = _EA_SERIES.search(head)
    return ea_md_qd_of(series[1].decode()) if series else None


def apparent_data_set(data: bytes) -> DataSet | None:
    """As ``published_data_set``, and FRED-MD for a CSV file that is headed by its series."""
    header = data[:_HEAD_BYTES].partition(b"\n")[0].decode(errors="replace")
    if is_fred_md([name.strip('"\r ') for name in re.split(r"[,;\t]", header)[1:]]):
        return FRED_MD
    return published_data_set(data)


def is_fred_md(names: list[str]) -> bool:
    return 2 * sum(lookup(name) is not None for name in names) > len(names)


def is_archive(data: bytes) -> bool:
    """Whether the bytes are a zip of files, as a workbook is not."""
    if not data.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return "[Content_Types].xml" not in archive.namelist()
    except _DAMAGED:
        return False


def _head(data: bytes) -> bytes:
    if not data.startswith(b"PK\x03\x04"):
        return data[:_HEAD_BYTES]
    head = b""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for part in archive.infolist():
                # zipfile bounds the output of these two alone.
                is_bounded = part.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                if part.filename in _TEXT_PARTS and is_bounded and len(head) < 3 * _PART_BYTES:
                    with archive.open(part) as file:
                        head += file.read(_PART_BYTES)
    except _DAMAGED:
        return b""  # the general reader says what is wrong
    return head
