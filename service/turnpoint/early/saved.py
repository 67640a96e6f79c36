"""The releases' series from what FRED's site saves: a table, a zip, or a folder of them."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from turnpoint.early.splice import checksum
from turnpoint.errors import InputError
from turnpoint.files.tables import read_table
from turnpoint.sources import disk
from turnpoint.sources.fred_api.definitions import SERIES
from turnpoint.sources.names import is_table

MAX_FILES = 200  # in a folder, or in a zip

# FRED appends other units to a name, as in PAYEMS_PCH, and ALFRED the day of its vintage.
_COLUMN = re.compile(r"(?P<name>[^_]*)(?P<units>_.*?)??(?:_(?P<day>\d{8}))?", re.DOTALL)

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


def _files(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of each table."""
    try:
        paths = [path]
        if path.is_dir():
            paths = sorted(p for p in path.iterdir() if p.is_file() and not _is_litter(p.name))
            paths = [p for p in paths if is_table(p.name) or p.suffix.lower() == ".zip"]
    except OSError as error:
        raise disk.unreadable(str(path), error) from None
    _check_count(len(paths), path)
    for file in paths:
        data = disk.plain_file(file, file.name, str(file)).load()
        if disk.is_archive(data):  # whatever its name: FRED may send a zip for fredgraph.csv
            members = disk.zip_members(data, file.name, _is_litter)
            _check_count(len(members), file)
            yield from ((member.origin, member.load()) for member in members)
        else:
            yield file.name, data


def _is_litter(name: str) -> bool:
    """Hidden files, a spreadsheet's lock files, and notes such as FRED's README.txt."""
    return name.startswith((".", "~$")) or name.lower().endswith(".txt")


def _check_count(files: int, where: Path) -> None:
    if not files:
        raise InputError(f"{where} holds no CSV file or workbook")
    if files > MAX_FILES:
        raise InputError(f"{where} holds more than the limit of {MAX_FILES} files")
