"""Large files: read across their pieces without loss, or refused at a stated limit."""

import numpy as np
import pandas as pd
import pytest

from turnpoint.errors import TooLargeError
from turnpoint.files.tables import read_rows, read_table


def test_a_long_daily_file_equals_its_frame():
    days = pd.period_range("1990-01-01", periods=10_000, freq="D", name="date")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(10_000, 20)).round(4), days)
    data = frame.add_prefix("s").to_csv().encode()
    found = read_table(data, "a").frame
    assert found.index.equals(days)
    assert np.array_equal(found, frame)


def test_quoted_line_breaks_survive_the_cuts_between_pieces():
    assert read_rows(b'"a\nb" ,1\n' * 20_000, "a") == [["a\nb", "1"]] * 20_000


@pytest.mark.parametrize(
    ("piece", "count", "limit"),
    [
        (b"1,\n", 1_100_000, "rows than the limit of 1,048,576"),
        (b"1,", 60_000, "columns than the limit of 50,000"),
        (b"1", 2_500_000, "bytes in one row than the limit of 2,000,000"),
        (b"a,note\n", 10_100, "rows that are not data than the limit of 10,000"),
    ],
)
def test_limits(piece, count, limit):
    top = b"date,x\n" + b"2020-01,1\n2020-02,2\n"
    with pytest.raises(TooLargeError, match=limit):
        read_table(top + piece * count, "a")
