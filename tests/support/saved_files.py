"""A simulated panel in FRED-MD's layout, and ways to save it."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd

NAMES = ["RPI", "INDPRO", "PAYEMS", "UNRATE", "S&P 500", "T10YFFM", "VIXCLSx"]
CODES = dict(zip(NAMES, [5, 5, 5, 2, 5, 1, 1], strict=True))
FILE = "2026-03.csv"


def simulate_frame(start="1959-01", end="2026-02"):
    rng = np.random.default_rng(0)
    months = pd.period_range(start, end, freq="M")
    growth = np.exp(np.cumsum(rng.normal(0.003, 0.005, (len(months), 4)), axis=0))
    noise = rng.normal(size=(len(months), 3))
    frame = pd.DataFrame(index=months)
    frame["RPI"] = (800 * growth[:, 0]).round(3)
    frame["INDPRO"] = (20 * growth[:, 1]).round(4)
    frame["PAYEMS"] = (200_000 * growth[:, 2]).round()
    frame["UNRATE"] = (5 + noise[:, 0] / 3).round(1)
    frame["S&P 500"] = (150 * growth[:, 3]).round(2)
    frame["T10YFFM"] = noise[:, 1].round(2)
    frame["VIXCLSx"] = (20 + noise[:, 2]).round(4)
    frame.iloc[:3, -1] = np.nan
    frame.iloc[-1, 0] = np.nan
    return frame


FRAME = simulate_frame()


def as_rows(frame=FRAME, date="{d.month}/1/{d.year}", number="{:.10g}".format, missing=""):
    """Header, codes and data. ``date`` is a format of ``d``, or a function of the first day."""
    spell = date if callable(date) else lambda day: date.format(d=day)
    return [
        ["sasdate", *frame.columns],
        ["Transform:", *(str(CODES.get(name, 1)) for name in frame.columns)],
        *(
            [spell(day), *(missing if np.isnan(value) else number(value) for value in values)]
            for day, values in zip(frame.index.to_timestamp(), frame.to_numpy(), strict=True)
        ),
    ]


def as_csv(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def with_cell(rows, row, column, text):
    """A copy with one cell changed; both count from one, as in the reader's messages."""
    rows = [list(cells) for cells in rows]
    rows[row - 1][column - 1] = text
    return rows


# The good files in the real data's saved-by-users folder.
SAVED_BY_USERS = [
    "as_downloaded_2019-10_trailing_commas.csv",
    "padded_dates_2023-01.csv",
    "pandas_no_tcodes_2025-12.csv",
    "r_write_csv_2020-02.csv",
    "xlsx_2026-03.xlsx",
]
