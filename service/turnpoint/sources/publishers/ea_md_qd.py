"""EA-MD-QD: a workbook for each country, with levels in sheet ``data`` and codes in ``info``."""

import re

from regimefactor.cycle.months import shift
from regimefactor.panel.validate import listed
from turnpoint.errors import InputError
from turnpoint.files.tables import Table
from turnpoint.files.tables.workbook import Workbook
from turnpoint.sources.publishers.data_sets import EA_MD_QD, DataSet
from turnpoint.sources.publishers.release import (
    NotRawError,
    PublishedRelease,
    ReleaseLayout,
    last_month,
    monthly_frame,
)

#: The series of real activity that the monitors use, without the country that ends each name.
REAL_ACTIVITY = (
    *("UNETOT", "UNEO25", "UNEU25", "IPMN", "IPCAG", "IPCOG", "IPDCOG", "IPNDCOG", "IPING"),
    *("IPNRG", "TRNMN", "TRNCAG", "TRNCOG", "TRNDCOG", "TRNNDCOG", "TRNING", "TRNNRG", "CAREG"),
    *("ICONFIX", "CCONFIX", "ESENTIX", "KCONFIX", "RTCONFIX", "SCONFIX", "BCI", "CCI"),
)

# FRED-MD's numbers for a log, a level, and the first and second differences of each.
_CODES = {"1": 4, "2": 5, "3": 6, "4": 1, "5": 2, "6": 3}
# A level, such as a survey's balance, would put slow swings into a regime's mean.
_DIFFERENCED = {1: 2, 4: 5}
_REAL_CLASSES = ("R", "C")  # real and confidence, where N is nominal and F financial
_COLUMNS = ("Name", "Frequency", "TR1", "Class")


def _recognise(head: bytes) -> DataSet | None:
    series = re.search(rb"\b(?:UNETOT|IPMN|ESENTIX)_([A-Z]{2})\b", head)
    return EA_MD_QD.of_country(series[1].decode()) if series else None


def _read(table: Table, data_set: DataSet, workbook: bytes, _: bytes | None) -> PublishedRelease:
    """The workbook's monthly series. Those of classes R and C measure real activity."""
    info = _info(workbook)
    frame, notes = monthly_frame(table), table.warnings
    if unlisted := [name for name in frame.columns if name not in info]:
        notes += (f"the sheet 'info' does not list {listed(unlisted)}, which went unread",)
    monthly = {n: info[n] for n in frame.columns if n in info and info[n]["Frequency"] == "M"}
    codes = {name: code for name, row in monthly.items() if (code := _code(row))}
    if unknown := [name for name in monthly if name not in codes]:
        notes += (f"the sheet 'info' has no known code for {listed(unknown)}, which went unread",)
    series = tuple(name for name in codes if monthly[name]["Class"] in _REAL_CLASSES)
    if not series:
        raise InputError("the sheet 'info' lists no monthly series of class R or C that has data")
    last = last_month(frame[list(monthly)])
    quarterly = frame[[n for n in frame.columns if n in info and info[n]["Frequency"] == "Q"]]
    # A release holds its own month's surveys, unless they are late, as December's usually are.
    # Monthly averages of market prices cannot be out before the month after.
    markets = sorted(
        shift(last_month(frame[name]), 1)
        for name, row in monthly.items()
        if row["Class"] == "F" and frame[name].notna().any()
    )
    likely = max(last, markets[len(markets) // 2]) if markets else last
    frame = frame.loc[frame.index <= last, list(codes)]
    return PublishedRelease(data_set, frame, codes, series, notes, last, likely, quarterly)


def _code(row: dict[str, str]) -> int | None:
    """The series' code as FRED-MD numbers it. An unknown one matters only if monitors need it."""
    code = _CODES.get(row["TR1"].removesuffix(".0"))
    if code is None and row["Name"].rpartition("_")[0] in REAL_ACTIVITY:
        raise InputError(
            f"the sheet 'info' gives {row['Name'][:40]!r} the code {row['TR1'][:40]!r} in column "
            "TR1, where EA-MD-QD's codes are 1 to 6"
        )
    return _DIFFERENCED.get(code, code) if code and row["Class"] in _REAL_CLASSES else code


def _info(workbook: bytes) -> dict[str, dict[str, str]]:
    """The rows of the sheet ``info``, by the series' name."""
    sheets = workbook.sheets if isinstance(workbook, Workbook) else {}
    sheet = next((rows for title, rows in sheets.items() if title.casefold() == "info"), [])
    rows = [[str(cell).strip() for cell in row] for row in sheet if any(row)]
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


LAYOUT = ReleaseLayout(
    data_set=EA_MD_QD,
    release_name=r"ea[-_ ]?md[-_ ]?qd",
    data_file="{country}data.xlsx",
    by_products=r"[a-z]{2}data\w*_tr\d.*",  # what its own routines write, as EAdataQM_TR2.xlsx
    recognise=_recognise,
    read=_read,
)
