"""The releases' series from what FRED's site saves: CSV, .xlsx, a zip, or a folder of them."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath, PurePosixPath

import pandas as pd

from turnpoint.early.splice import checksum
from turnpoint.errors import InputError
from turnpoint.files.tables import read_table
from turnpoint.sources import limits
from turnpoint.sources.fred_api.definitions import SERIES

MAX_FILES = 200  # in a folder, or in a zip

_TABLES = (".csv", ".xlsx", ".xls")
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)

# FRED appends other units to a name, as in PAYEMS_PCH, and ALFRED the day of its vintage.
_COLUMN = re.compile(r"(?P<name>[^_]*)(?P<units>_.*?)??(?:_(?P<day>\d{8}))?", re.DOTALL)

_File = tuple[str, bytes]
_Copy = tuple[pd.Series, str, str]  # the values, ALFRED's day if any, and the file's name


def read_saved(path: Path) -> tuple[pd.DataFrame, dict[str, str]]:
    """The releases' series in a file or a folder, and the reason for each that is unusable."""
    copies: dict[str, list[_Copy]] = {}
    faults: dict[str, str] = {}
    for file, data in _files(path):
        frame = read_table(data, file).frame
        is_monthly = isinstance(frame.index, pd.PeriodIndex) and frame.index.freqstr == "M"
        for column in frame.columns.tolist():
            parts = _COLUMN.fullmatch(column.upper())
            if not parts or (name := parts["name"]) not in SERIES:
                continue
            if parts["units"]:
                faults[name] = f"is transformed in {file} ({column}); download it in its own units"
            elif not is_monthly:
                faults[name] = f"does not have monthly dates in {file}; download it as Monthly"
            elif not frame[column].count():
                faults[name] = f"has no values in {file}"
            else:
                copies.setdefault(name, []).append((frame[column], parts["day"] or "", file))
    if not copies:
        why = "; ".join(f"{name} {fault}" for name, fault in list(faults.items())[:3])
        why = why or "columns must be named as on FRED, like PAYEMS"
        raise InputError(f"{path} has no usable series of the jobs or production release: {why}")
    series = {name: _freshest(name, copies[name]) for name in SERIES if name in copies}
    return pd.DataFrame(series), {name: why for name, why in faults.items() if name not in series}


def _freshest(name: str, copies: list[_Copy]) -> pd.Series:
    """The copy that ends last, or else ALFRED's newest, or else the longest. None are joined."""

    def rank(copy: _Copy) -> tuple[str, str, int]:
        return str(copy[0].last_valid_index()), copy[1], copy[0].count()

    best = max(copies, key=rank)
    for other in copies:
        if rank(other) == rank(best) and checksum(other[0]) != checksum(best[0]):
            raise InputError(
                f"{best[2]} and {other[2]} give different values of {name} for the same "
                "months; remove the older one"
            )
    return best[0]


def _files(path: Path) -> Iterator[_File]:
    try:
        paths = [path]
        if path.is_dir():
            names = _chosen((p.name for p in path.iterdir() if p.is_file()), path, ".zip")
            paths = [path / name for name in names]
        for file in paths:
            with file.open("rb") as stream:
                data = stream.read(limits.MAX_FILE_BYTES + 1)
            limits.check_size(len(data), limits.MAX_FILE_BYTES, file.name)
            yield from _unpacked(file.name, data)
    except OSError as error:
        raise InputError(f"cannot read {error.filename or path}: {error.strerror}") from None


def _unpacked(name: str, data: bytes) -> Iterator[_File]:
    """The tables in a zip, or else the file itself. FRED may send a zip for fredgraph.csv."""
    if not data.startswith(b"PK"):
        yield name, data
        return
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                yield name, data
                return
            members = [archive.getinfo(member) for member in _chosen(archive.namelist(), name)]
            size = sum(member.file_size for member in members)
            limits.check_size(size, limits.MAX_FILE_BYTES, f"{name}, unpacked,")
            for member in members:
                # zipfile bounds the output of these two alone, should the stated size be a lie.
                is_plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                if member.flag_bits & 1 or not is_plain:
                    raise InputError(f"{name} is encrypted or oddly compressed; unpack it first")
                with archive.open(member) as stream:
                    yield f"{name}!{member.filename}", stream.read(member.file_size + 1)
    except InputError:
        raise
    except _DAMAGED:
        raise InputError(f"{name} is a damaged or incomplete zip or workbook") from None


def _chosen(names: Iterable[str], where: PurePath | str, *also: str) -> list[str]:
    """The tables, without hidden files, a spreadsheet's lock files and notes such as README.txt."""
    chosen = sorted(
        name
        for name in names
        if name.lower().endswith(_TABLES + also)
        and not PurePosixPath(name).name.startswith((".", "~$"))
    )
    if not chosen:
        raise InputError(f"{where} holds no CSV or .xlsx file")
    if len(chosen) > MAX_FILES:
        raise InputError(f"{where} holds more than the limit of {MAX_FILES} files")
    return chosen
