"""The releases' series from what FRED's site saves: CSV, .xlsx, a zip, or a folder of them."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath

import pandas as pd

from turnpoint.early.left_out import Cause, LeftOut
from turnpoint.errors import InputError
from turnpoint.files.tables import read_table
from turnpoint.sources import limits
from turnpoint.sources.fred_api.definitions import SERIES
from turnpoint.sources.fred_api.history import History, history_of, last_month

MAX_FILES = 200  # in a folder, or in a zip

_TABLES = (".csv", ".xlsx", ".xls")
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)

_File = tuple[str, bytes]


@dataclass(frozen=True)
class Saved:
    """The series found. Whether each reaches back far enough is for ``splice`` to say."""

    series: dict[str, History]
    left_out: tuple[LeftOut, ...]


def read_saved(path: Path) -> Saved:
    """Read a file or a folder, or raise InputError if none of the series can be had from it.

    Series of no release are ignored. Of two copies of a series, the one that ends later is taken,
    or else the longer: they are never joined.
    """
    copies: dict[str, list[tuple[History, str]]] = {}
    faults: dict[str, LeftOut] = {}
    for name, data in _files(path):
        for found in _series(read_table(data, name).frame, name):
            if isinstance(found, LeftOut):
                faults[found.series] = found
            else:
                copies.setdefault(found["id"], []).append((found, name))
    series = {name: _freshest(copies[name]) for name in SERIES if name in copies}
    left_out = tuple(fault for name, fault in faults.items() if name not in series)
    if not series:
        why = "; ".join(map(str, left_out[:3])) or "columns must be named as on FRED, like PAYEMS"
        raise InputError(f"{path} has no usable series of the jobs or production release: {why}")
    return Saved(series, left_out)


def _series(frame: pd.DataFrame, file: str) -> Iterator[History | LeftOut]:
    is_monthly = isinstance(frame.index, pd.PeriodIndex) and frame.index.freqstr == "M"
    for column in frame.columns.tolist():
        # FRED appends other units to the name, as in PAYEMS_PCH.
        name, _, units = column.upper().partition("_")
        if name not in SERIES:
            continue
        if units:
            reason = f"is transformed in {file} ({column}); download it in its own units"
            yield LeftOut(name, Cause.NOT_LEVELS, reason)
        elif not is_monthly:
            reason = f"does not have monthly dates in {file}; download it with frequency Monthly"
            yield LeftOut(name, Cause.NOT_MONTHLY, reason)
        else:
            history = history_of(name, str(frame.index[0]), frame[column].tolist())
            yield history or LeftOut(name, Cause.STALE, f"has no values in {file}")


def _freshest(copies: list[tuple[History, str]]) -> History:
    def reach(history: History) -> tuple[str, int]:
        return last_month(history), len(history["values"])

    best, source = max(copies, key=lambda copy: reach(copy[0]))
    for history, file in copies:
        if reach(history) == reach(best) and history["sha256"] != best["sha256"]:
            raise InputError(
                f"{source} and {file} give different values of {best['id']} for the same "
                "months; remove the older one"
            )
    return best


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
