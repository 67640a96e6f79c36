"""EA-MD-QD: a workbook for each country, with levels in sheet ``data`` and codes in ``info``."""

import io
import warnings

from regimefactor.cycle.months import shift
from regimefactor.panel.validate import listed
from turnpoint.errors import InputError
from turnpoint.files import tables as reader
from turnpoint.files.tables.workbook import check_cell_count
from turnpoint.sources.publishers.data_sets import DataSet
from turnpoint.sources.publishers.release import NotRawError, Release, last_month, monthly_frame

# Log, log difference, second log difference, level and difference, as FRED-MD numbers them.
_CODES = {"1": 4, "2": 5, "3": 6, "4": 1, "5": 2}
# A level, such as a survey's balance, would put slow swings into a regime's mean.
_DIFFERENCED = {1: 2, 4: 5}
_REAL_ACTIVITY = ("R", "C")  # real and confidence, where N is nominal and F financial
_COLUMNS = ("Name", "Frequency", "TR1", "Class")


def read_release(data: bytes, name: str, data_set: DataSet) -> Release:
    """The workbook's monthly series. The monitors use those of classes R and C."""
    table = reader.read_table(data, name)  # first, since it guards against a huge workbook
    try:
        return _release(table, _info(data), data_set)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _release(table: reader.Table, info: dict[str, dict[str, str]], data_set: DataSet) -> Release:
    frame, notes = monthly_frame(table), table.warnings
    if unlisted := [name for name in frame.columns if name not in info]:
        notes += (f"the sheet 'info' does not list {listed(unlisted)}, which went unread",)
    monthly = {n: info[n] for n in frame.columns if n in info and info[n]["Frequency"] == "M"}
    series = tuple(name for name, row in monthly.items() if row["Class"] in _REAL_ACTIVITY)
    if not series:
        raise InputError("the sheet 'info' lists no monthly series of class R or C that has data")
    codes = {name: _code(row) for name, row in monthly.items()}
    last = last_month(frame[list(monthly)])
    quarterly = frame[[n for n in frame.columns if n in info and info[n]["Frequency"] == "Q"]]
    frame = frame.loc[frame.index <= last, list(monthly)]
    # A release holds its own month's surveys, unless they are late, as December's usually are.
    # Monthly averages of market prices cannot be out before the month after.
    markets = sorted(
        shift(last_month(frame[name]), 1)
        for name, row in monthly.items()
        if row["Class"] == "F" and frame[name].notna().any()
    )
    likely = max(last, markets[len(markets) // 2]) if markets else last
    return Release(data_set, frame, codes, series, notes, last, likely, quarterly)


def _code(row: dict[str, str]) -> int:
    code = _CODES.get(row["TR1"].removesuffix(".0"))
    if code is None:
        raise InputError(
            f"the sheet 'info' gives {row['Name'][:40]!r} the code {row['TR1'][:40]!r} in column "
            "TR1, where EA-MD-QD's codes are 1 to 5"
        )
    return _DIFFERENCED.get(code, code) if row["Class"] in _REAL_ACTIVITY else code


def _info(data: bytes) -> dict[str, dict[str, str]]:
    """The sheet's rows by the series' name."""
    rows = _info_rows(data) if data.startswith(b"PK") else []
    if not rows:
        raise NotRawError(
            "these are EA-MD-QD's series without the sheet 'info' that holds their codes; "
            "give the workbook as published, such as EAdata.xlsx"
        )
    header, *body = rows
    if absent := [column for column in _COLUMNS if column not in header]:
        raise InputError(f"the sheet 'info' has no column {listed(absent)}")
    records = (dict(zip(header, row + [""] * len(header), strict=False)) for row in body)
    return {record["Name"]: record for record in records}


def _info_rows(data: bytes) -> list[list[str]]:
    import openpyxl

    rows: list[list[str]] = []
    count = 0
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which go unused
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            # A hidden sheet is one that the general reader has not checked.
            if sheet.title.casefold() == "info" and sheet.sheet_state == "visible":
                sheet.reset_dimensions()
                for row in sheet.iter_rows(values_only=True):
                    if any(cell is not None for cell in row):
                        rows.append(["" if cell is None else str(cell).strip() for cell in row])
                        count += len(rows[0])
                        check_cell_count(count)
        book.close()
    return rows
