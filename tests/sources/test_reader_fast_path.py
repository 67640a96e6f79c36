"""The fast path gives what the forgiving one gives, bit for bit, or declines."""

import random

import numpy as np
import pytest

from tests.support.saved_files import FRAME, as_csv, as_rows
from turnpoint.files.tables import clean
from turnpoint.files.tables.forgiving import parse_any


def assert_same(fast, slow):
    assert fast.values.tobytes() == slow.values.tobytes()
    assert fast.periods.equals(slow.periods)
    assert fast.rows.tolist() == slow.rows.tolist()
    for field in ("names", "codes", "columns", "warnings"):
        assert getattr(fast, field) == getattr(slow, field)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("date", ["{d:%m/%d/%Y}", "{d:%Y-%m-%d}"])
def test_numbers_of_any_length_equal_pythons(date, ending):
    rng = random.Random(0)

    def number(_):
        value = rng.choice([-1, 1]) * 10 ** rng.uniform(-8, 18)
        return rng.choice([repr(value), f"{value:16.{rng.randrange(20)}f}", f"{value:.6E}"])

    rows = as_rows(date=date, number=number)
    data = as_csv([*rows, [""] * 8], lineterminator=ending)
    fast = clean.parse_clean(data)
    expected = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows[2:]])
    assert fast.values.tobytes() == expected.tobytes()
    assert_same(fast, parse_any(data))


def test_whatever_damage_it_accepts_the_forgiving_path_reads_alike():
    rng = random.Random(0)
    sample = as_csv(as_rows(FRAME.iloc[:14, :3]))
    accepted = 0
    for _ in range(500):
        data = bytearray(sample)
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(3)] = rng.choices(b',\n\r"-./ 019e', k=rng.randrange(3))
        if fast := clean.parse_clean(bytes(data)):
            accepted += 1
            assert_same(fast, parse_any(bytes(data)))
    assert 50 < accepted < 400
