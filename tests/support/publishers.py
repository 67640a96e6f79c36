"""Simulated releases in LCDMA's and EA-MD-QD's layouts, with their series' real names.

    write_release(folder, "canada", "2020-06")      # LCDMA_June_2020.zip
    write_release(folder, "euro-area", "2020-06")   # EA-MD-QD-2020-06.zip

Activity slumps in the economy's recessions. A later release extends an earlier one, and the last
rows are as thin as the publisher's.
"""

from functools import cache

import numpy as np
import pandas as pd

from regimefactor.cycle.months import shift
from regimefactor.simulate.economy import simulate_economy
from tests.support.saved_files import as_xlsx
from tests.support.site import zipped
from turnpoint.economies import ECONOMIES

CANADA, EURO_AREA = ECONOMIES["canada"], ECONOMIES["euro-area"]
UNADJUSTED = "TOT_HRS_CAN"  # plainly seasonal, and none of the monitors' series
LCDMA_CODES = dict.fromkeys([*CANADA.series, UNADJUSTED, "CPI_ALL_CAN"], 5)
LCDMA_CODES |= {"UNEMP_CAN": 2, "TBILL_3M": 2}
LEADING_CODES = {"TSX_CLO": 5, "hstart_CAN_new": 5, "GOV_AVG_10pY": 2}
LCDMA_CODES |= LEADING_CODES


def write_release(folder, economy, label):
    """Write the economy's zip for `label` under the publisher's name, and return its path."""
    name, data = {"canada": (lcdma_name, lcdma_zip), "euro-area": (ea_name, ea_zip)}[economy]
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name(label)}.zip"
    path.write_bytes(data(label))
    return path


def lcdma_name(label):
    return f"LCDMA_{pd.Timestamp(label).month_name()}_{label[:4]}"


def lcdma_levels(label):
    """Employment ends in the month before `label`, and output a month earlier."""
    months = ("1974-01", shift(label, -1), CANADA.chronology)
    frame = simulate_economy([name for name in LCDMA_CODES if name not in LEADING_CODES], *months)
    frame = frame.join(simulate_economy(list(LEADING_CODES), *months, seed=1))
    frame["UNEMP_CAN"] = 700 / frame["UNEMP_CAN"]
    frame[UNADJUSTED] *= 1 + 0.05 * np.cos(frame.index.month.to_numpy() * np.pi / 6)
    output = [name for name in CANADA.series if name.endswith("_new")]
    frame.loc[(frame.index < "1977-01") | (frame.index == frame.index[-1]), output] = np.nan
    return frame.round(4)


def lcdma_csv(frame, *, numbered=True):
    """CAN_MD.csv; the transformed files have no column of row numbers."""
    table = frame.set_axis(frame.index.strftime("%Y-%m-01")).rename_axis("Date").reset_index()
    table.index += 1
    return table.to_csv(index=numbered, na_rep="NA", lineterminator="\r\n").encode()


def lcdma_table(codes=LCDMA_CODES):
    rows = [[i, name, "Simulated", "CAN", code] for i, (name, code) in enumerate(codes.items(), 1)]
    header = ["No", "Variable", "Description", "Region", "Codes"]
    return as_xlsx(Feuil1=[header, *rows, [None, "**", "A footnote"]])


def lcdma_files(label):
    """The release's files by name."""
    levels = lcdma_levels(label)
    changes = np.log(levels).diff()
    return {
        "balanced_can_md.csv": lcdma_csv(changes["1981-01":].fillna(0), numbered=False),
        "CAN_MD.csv": lcdma_csv(levels),
        "Readme.txt": b"Simulated data.\n",
        "Table_can_md.xlsx": lcdma_table(),
        "TR_CAN_MD.csv": lcdma_csv(changes, numbered=False),
    }


@cache
def lcdma_zip(label):
    return zipped({f"{lcdma_name(label)}/{k}": v for k, v in lcdma_files(label).items()})


def ea_name(label):
    return f"EA-MD-QD-{label}"


def ea_sheets(label, country="EA"):
    """The rows of `data` and `info`. The surveys reach the month of `label`, but for December."""
    # For each series: its frequency, its code, its class, and the months by which it is late.
    kinds = {"GDP": ("Q", 2, "R", 3), "HICPOV": ("M", 2, "N", 1), "SHIX": ("M", 2, "F", 1)}
    for name in EURO_AREA.series:
        stem = name.removesuffix("_EA")
        if EURO_AREA.describe(name).group == "Confidence":
            kinds[stem] = ("M", 4, "C", int(stem in ("BCI", "CCI") or label.endswith("-12")))
        elif stem != "CAREG" or country == "EA":
            lag = 3 if stem.startswith("TRN") else 2
            kinds[stem] = ("M", 5 if stem.startswith("UNE") else 2, "R", lag)
    seed = sum(country.encode())
    frame = simulate_economy(list(kinds), "2000-01", label, EURO_AREA.chronology, seed)
    for stem, (_, code, _, lag) in kinds.items():
        if code == 5:
            frame[stem] = 900 / frame[stem]
        elif code == 4:
            frame[stem] = 100 * np.log(frame[stem] / 100)
        frame.loc[frame.index > shift(label, -lag), stem] = np.nan
    frame.loc[frame.index.month % 3 > 0, "GDP"] = np.nan
    cells = frame.round(4).astype(object).where(frame.notna(), None)
    data = [[month.to_timestamp(), *row] for month, *row in cells.itertuples()]
    info = [
        [f"{stem}_{country}", frequency, code, code, code, kind]
        for stem, (frequency, code, kind, _) in kinds.items()
    ]
    return {
        "data": [["Time", *(row[0] for row in info)], *data],
        "info": [["Name", "Frequency", "TR1", "TR2", "TR3", "Class"], *info],
    }


@cache
def ea_workbook(label, country="EA"):
    return as_xlsx(**ea_sheets(label, country))


def ea_files(label):
    return {f"{country}data.xlsx": ea_workbook(label, country) for country in ("AT", "EA", "ES")}


@cache
def ea_zip(label):
    return zipped({f"{ea_name(label)}/{k}": v for k, v in ea_files(label).items()})
