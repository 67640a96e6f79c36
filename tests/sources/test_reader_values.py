"""Thousands points in workbooks, and zeros that stand for missing values."""

import numpy as np
import pandas as pd
import pytest

from tests.support.saved_files import FILE, as_csv, as_rows, as_xlsx, simulate_frame
from turnpoint.errors import InputError
from turnpoint.files.tables import read_table, read_vintage


def table(*columns):
    rows = [[f"2021-0{i}", *cells] for i, cells in enumerate(zip(*columns, strict=True), 1)]
    return [["date", *"ab"[: len(columns)]], *rows]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ([["870", "1.105", "1.230"], ["2,5", "2,6", "2,4"]], [870, 1105, 1230]),
        ([["870,5", "1.105", "1.230"]], [870.5, 1105, 1230]),
        ([[1.105, 1.125, 1.235], ["2,5", "2,6", "2,4"]], [1.105, 1.125, 1.235]),
        ([["0.875", "1.105", "1.230"]], [0.875, 1.105, 1.23]),
        ([[0.875, "1.105", 1.23]], [0.875, 1.105, 1.23]),
    ],
)
def test_a_workbooks_text_follows_its_text_and_its_numbers_stay(columns, expected):
    assert read_table(as_xlsx(Data=table(*columns)), "a").frame["a"].tolist() == expected


@pytest.mark.parametrize(
    "data",
    [
        as_xlsx(Data=table(["1.105", "1.230"], [2.5, 2.6])),
        as_xlsx(Data=table([870.5, "1.105"])),
        as_csv(table(["870", "1.105"], ["2.5", "2.6"])),
    ],
    ids=["only numbers elsewhere", "beside a number", "beside a whole number"],
)
def test_a_point_that_may_group_thousands_is_refused(data):
    with pytest.raises(InputError, match=r"'1\.105' could separate thousands or decimals"):
        read_table(data, "a")


def panel():
    frame = simulate_frame("2016-01").dropna()
    frame["VIXCLSx"] = (20 + np.sin(np.arange(len(frame)) / 5)).round(3)
    return frame


@pytest.mark.parametrize("rows", [slice(-2, None), slice(0, 30), slice(50, 51)])
def test_zeros_that_a_series_leaps_to_are_missing(rows):
    frame = panel()
    frame.iloc[rows, -1] = np.nan
    vintage = read_vintage(as_csv(as_rows(frame, missing="0")), FILE)
    pd.testing.assert_frame_equal(vintage.frame, frame)
    (warning,) = vintage.warnings
    assert "read as missing in 'VIXCLSx'" in warning


def test_so_is_the_zero_beside_them_at_the_end_of_a_spread():
    frame = panel()
    frame.iloc[-1, -2:] = np.nan
    frame.iloc[40, -2] = 0
    vintage = read_vintage(as_csv(as_rows(frame, missing="0")), FILE)
    pd.testing.assert_frame_equal(vintage.frame, frame)


def test_real_zeros_stay():
    frame = panel()
    frame["rate"] = np.clip(np.linspace(5, -2, len(frame)), 0, None).round(2)
    frame["dummy"] = (np.arange(len(frame)) // 20 % 2).astype(float)
    frame.iloc[-1, frame.columns.get_loc("T10YFFM")] = 0
    vintage = read_vintage(as_csv(as_rows(frame)), FILE)
    pd.testing.assert_frame_equal(vintage.frame, frame)
    assert vintage.warnings == ()


@pytest.mark.parametrize("cells", [np.s_[-1, :3], np.s_[:10, 0]])
def test_zeros_at_the_ends_of_growth_rates_draw_a_warning(cells):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 5)), columns=list("abcde"))
    frame.iloc[cells] = 0
    found = read_table(frame.to_csv(index=False).encode(), "a")
    pd.testing.assert_frame_equal(found.frame, frame)
    assert "values are zero in 'a'" in found.warnings[-1]


def test_a_real_vintage_whose_last_gaps_were_filled_with_zeros(real_data):
    data = (real_data / "vintages" / "2008-03.csv").read_bytes()
    original = read_vintage(data, "2008-03.csv")
    frame = original.frame["1985":]
    rows = [["date", *frame], ["Transform:", *original.codes.values()]]
    filled = read_vintage(as_csv([*rows, *frame.fillna(0).itertuples()]), "2008-03.csv")
    unlogged = [name for name, code in original.codes.items() if code not in (4, 5, 6)]
    pd.testing.assert_frame_equal(filled.frame[unlogged], frame[unlogged])
