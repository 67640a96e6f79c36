"""What holds for all of FRED-MD's published vintages, which are read once for these tests."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from regimefactor.panel.transform import apply_codes
from turnpoint.early.splice import splice
from turnpoint.economies import ECONOMIES
from turnpoint.monitors.seasonality import seasonal_series
from turnpoint.sources.checks import check_vintage
from turnpoint.sources.fred_api.definitions import SERIES
from turnpoint.sources.publishers.data_sets import FRED_MD
from turnpoint.sources.publishers.reading import data_set_of, read_vintage


@pytest.fixture(scope="module")
def paths(real_data):
    found = sorted((real_data / "vintages").glob("*.csv"))
    assert len(found) >= 320
    return found


@pytest.fixture(scope="module")
def vintages(paths):
    return [read_vintage(path.read_bytes(), path.name) for path in paths]


def test_each_reads_without_a_warning_and_as_pandas_reads_it(paths, vintages):
    for path, vintage in zip(paths, vintages, strict=True):
        expected = pd.read_csv(path, index_col=0)
        values = expected.to_numpy(float)
        assert (vintage.label, vintage.warnings, data_set_of(vintage)) == (path.stem, (), FRED_MD)
        assert vintage.codes == dict(zip(expected.columns.tolist(), values[0], strict=True))
        assert vintage.frame.index[-1] + 1 == pd.Period(path.stem)
        assert np.array_equal(vintage.frame, values[1:], equal_nan=True), path.name


def test_each_passes_the_checks_in_sequence_and_across_the_years(vintages):
    for number, (previous, vintage) in enumerate(pairwise([None, *vintages])):
        check_vintage(vintage, previous)
        if number % 5 == 0:
            check_vintage(vintage, vintages[0 if number % 2 else -1])


def test_no_revision_is_left_out_of_a_splice(vintages):
    for old, new in pairwise(vintages):
        shared = [name for name in SERIES if name in old.frame and name in new.frame]
        spliced = splice(old, new.frame, new.label)
        assert list(spliced.replaced) == shared, (old.label, spliced.left_out)
        expected = old.frame.reindex(new.frame.index).to_numpy(copy=True)
        expected[:, old.frame.columns.get_indexer(shared)] = new.frame[shared]
        got = spliced.vintage.frame.reindex(new.frame.index)
        assert np.array_equal(got, expected, equal_nan=True), old.label


def test_the_only_seasonal_series_is_claims_in_early_2015(vintages):
    """Those vintages hold unadjusted claims, a third higher each January than in February."""
    named = {}
    for vintage in vintages:
        changes = apply_codes(vintage.frame.filter(ECONOMIES["us"].series), vintage.codes)
        if found := seasonal_series(changes):
            named[vintage.label] = found
    assert named == {f"2015-0{month}": ["CLAIMSx"] for month in range(1, 8)}
