"""The reader on published vintages and on files as people saved them."""

import numpy as np
import pandas as pd
import pytest

from tests.support.saved_files import SAVED_BY_USERS, as_csv
from turnpoint.errors import InputError
from turnpoint.files.tables import read_rows, read_table, read_vintage
from turnpoint.files.tables.clean import parse_clean
from turnpoint.files.tables.forgiving import parse_any


def read(path):
    return read_vintage(path.read_bytes(), path.name)


@pytest.mark.parametrize("label", ["1999-08", "2026-03"])
def test_both_paths_agree(real_data, label):
    data = (real_data / "vintages" / f"{label}.csv").read_bytes()
    assert parse_clean(data).values.tobytes() == parse_any(data).values.tobytes()


@pytest.mark.parametrize("name", SAVED_BY_USERS)
def test_saved_files_hold_their_vintage(real_data, name):
    saved = read(real_data / "saved-by-users" / name)
    original = read(real_data / "vintages" / f"{saved.label}.csv")
    assert len(saved.warnings) == ("no_tcodes" in name)
    assert saved.codes.items() >= original.codes.items()
    assert saved.frame.index.equals(original.frame.index)
    same = np.isclose(saved.frame[original.frame.columns], original.frame, equal_nan=True)
    differing = list(original.frame.columns[~same.all(axis=0)])
    assert differing == (["UMCSENTx"] if "padded" in name else [])  # that copy fills its gaps


def test_the_file_with_a_merge_conflict_is_refused(real_data):
    with pytest.raises(InputError, match="row 1, column 1: a merge conflict marker"):
        read(real_data / "saved-by-users" / "BAD_git_conflict_2023-04.csv")


@pytest.mark.parametrize("label", ["1999-08", "2026-03"])
def test_values_reversed_or_moved_against_their_dates_are_refused(real_data, label):
    data = (real_data / "vintages" / f"{label}.csv").read_bytes()
    header, codes, *body = (row[:30] for row in read_rows(data, label))
    for values in (body[::-1], body[1:], sorted(body)):
        rows = [[dated[0], *row[1:]] for dated, row in zip(body, values, strict=False)]
        with pytest.raises(InputError, match="do not belong to their values"):
            read_vintage(as_csv([header, codes, *rows]), label)


def test_a_short_window_around_2020_is_not_taken_for_disorder(real_data):
    header, codes, *body = read_rows((real_data / "vintages" / "2022-01.csv").read_bytes(), "a")
    assert read_vintage(as_csv([header, codes, *body[-40:]]), "2022-01.csv").warnings == ()


def test_ken_frenchs_stacked_tables(real_data):
    path = real_data / "peers" / "49_Industry_Portfolios_202201.csv"
    frame = read_table(path.read_bytes(), path.name).frame
    expected = pd.read_csv(path, skiprows=11, nrows=1147, index_col=0).replace(-99.99, np.nan)
    assert frame.index.equals(pd.period_range("1926-07", "2022-01", freq="M"))
    assert np.array_equal(frame, expected, equal_nan=True)
