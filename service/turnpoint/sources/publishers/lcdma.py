"""LCDMA: levels in ``CAN_MD.csv``, and their codes in ``Table_can_md.xlsx``."""

import io
import re

import numpy as np
import pandas as pd

from regimefactor.cycle.months import shift
from regimefactor.panel.validate import listed
from turnpoint.errors import InputError
from turnpoint.files import tables as reader
from turnpoint.files.tables.bounds import MAX_CELLS
from turnpoint.sources.publishers.data_sets import LCDMA, DataSet
from turnpoint.sources.publishers.release import (
    NotRawError,
    PublishedRelease,
    ReleaseLayout,
    last_month,
    monthly_frame,
)

LEVELS_FILE = "CAN_MD.csv"
CODES_FILE = "Table_can_md.xlsx"

#: The national series of output, employment and unemployment, which the monitors use.
REAL_ACTIVITY = (
    *("GDP_new", "BSI_new", "GPI_new", "SPI_new", "IP_new", "NDM_new", "DM_new", "OILP_new"),
    *("CON_new", "RT_new", "WT_new", "PA_new", "FIN_new", "OIL_CAN_new"),
    *("EMP_CAN", "EMP_SERV_CAN", "EMP_FOR_OIL_CAN", "EMP_CONS_CAN", "EMP_SALES_CAN"),
    *("EMP_FIN_CAN", "EMP_MANU_CAN", "EMP_PART_CAN", "UNEMP_CAN"),
)

# The file starts in 1914, but of those series only the unemployment rate is older than this.
FIRST_MONTH = "1976-01"

# LCDMA numbers its codes as FRED-MD does, and takes the log difference of every series but these.
_LEVELS = re.compile(r"CLAIMS_.*|.*_INV_RAT_new|.*-(Bank_rate|TBILL_3M)|.*_NETFLOW")
_DIFFERENCES = re.compile(
    r"UNEMP_[A-Z]+|(GOOD_OVT_HRS|GOV_AVG|MORTG|TBILL|BANK_RATE)_.*"
    r"|hstart_(NF|PEI|NB|QC|MAN)_new|build_Ind_(NF|PEI|NS|NB)_new"
)


def _recognise(head: bytes) -> DataSet | None:
    return LCDMA if b"GDP_new" in head and b"EMP_CAN" in head else None


def _usual_code(series: str) -> int:
    return 1 if _LEVELS.fullmatch(series) else 2 if _DIFFERENCES.fullmatch(series) else 5


def _read(
    table: reader.Table, data_set: DataSet, _: bytes, codes_file: bytes | None
) -> PublishedRelease:
    """Every series from 1976 on. Without the table of codes, each gets its usual one."""
    given = {} if codes_file is None else _read_codes(codes_file)
    frame, warnings = monthly_frame(table), table.warnings
    frame = frame[frame.index >= FIRST_MONTH]
    series = tuple(name for name in REAL_ACTIVITY if name in frame.columns)
    if not series:
        raise InputError("none of LCDMA's national series, such as GDP_new, is in the header")
    levels = frame[list(series)]
    last = last_month(levels)
    _check_levels(levels)
    if given and (unlisted := [name for name in frame.columns if name not in given]):
        warnings += (f"{CODES_FILE} has no code for {listed(unlisted)}; the usual one was used",)
    codes = {name: given.get(name) or _usual_code(name) for name in frame.columns}
    # A month's labour survey comes out early in the next, and that month's release holds it.
    label = shift(last, 1)
    frame = frame[frame.index <= last_month(frame)]
    return PublishedRelease(
        data_set, frame, codes, REAL_ACTIVITY, warnings, earliest=label, likely=label
    )


def _check_levels(levels: pd.DataFrame) -> None:
    values = levels.to_numpy()
    if 2 * ((values < 0).sum(axis=0) > 0.1 * len(values)).sum() > values.shape[1]:
        raise NotRawError(
            f"these are LCDMA's transformed series, not its levels; give {LEVELS_FILE}, or the zip"
        )
    if (values <= 0).any():
        row, column = np.argwhere(values <= 0)[0]
        raise InputError(
            f"{levels.columns[column]} is {values[row, column]:g} in {levels.index[row]}, but it "
            "can only be positive; write a missing value as NA"
        )


def _as_published(data: bytes) -> reader.Table | None:
    """Parse the 2.5 MB five times as fast as the general reader, which gets any altered file."""
    lines = data.splitlines()
    widths = {line.count(b",") for line in lines}
    is_whole = len(widths) == 1 and data.endswith((b"\n", b",NA"))
    if not is_whole or data.count(b",") + len(lines) > MAX_CELLS:
        return None
    header = lines[0].replace(b'"', b"").split(b",")
    if b"Date" not in header[:2] or len(set(header)) < len(header):
        return None
    try:
        cells = pd.read_csv(
            io.BytesIO(data),
            index_col=False,
            keep_default_na=False,
            na_values=["NA", ""],
            low_memory=False,
        )
        months = pd.PeriodIndex(pd.to_datetime(cells["Date"], format="%Y-%m-%d"), freq="M")
        cells = cells.iloc[:, header.index(b"Date") + 1 :]  # before it are row numbers
        values = cells.to_numpy(float)
    except ValueError:
        return None
    if months.empty or months.hasnans or np.isinf(values).any():
        return None
    if not months.equals(pd.period_range(months[0], periods=len(months))):
        return None
    return reader.Table(pd.DataFrame(values, months.rename(None), cells.columns), None, ())


def _read_codes(data: bytes) -> dict[str, int]:
    header, *rows = reader.read_rows(data, CODES_FILE)
    if absent := [column for column in ("Variable", "Codes") if column not in header]:
        raise InputError(f"{CODES_FILE} has no column {listed(absent)}")
    codes: dict[str, int] = {}
    for number, row in enumerate(rows, 2):
        cells = dict(zip(header, row, strict=False))
        series, code = cells.get("Variable"), cells.get("Codes", "").removesuffix(".0")
        if not series or not code:  # a footnote, or a part of the series above
            continue
        if not re.fullmatch("[1-7]", code):
            raise InputError(
                f"{CODES_FILE}: row {number}: {code[:40]!r} is not a transformation code (1 to 7)"
            )
        codes.setdefault(series, int(code))
    return codes


LAYOUT = ReleaseLayout(
    data_set=LCDMA,
    release_name=r"lcdma(?![a-z]|[-_ ]q(?![a-z]))",  # LCDMA_Q_March_2026.zip is quarterly
    data_file=LEVELS_FILE,
    codes_file=CODES_FILE,
    by_products=r"table_can_md\.xlsx|(tr|balanced)_can_md\.csv",
    recognise=_recognise,
    parse=_as_published,
    read=_read,
)
