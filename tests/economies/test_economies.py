import pickle
import subprocess
import sys

import pytest

from regimefactor.cycle.months import between, month_of
from turnpoint.economies import ECONOMIES, economy_named
from turnpoint.errors import InputError
from turnpoint.sources.publishers import ea_md_qd, lcdma

each_economy = pytest.mark.parametrize("economy", ECONOMIES.values(), ids=ECONOMIES)


def test_the_registry_loads_nothing_heavy():
    heavy = "{'numpy', 'pandas', 'httpx'} & set(sys.modules)"
    code = f"import sys, turnpoint.economies; assert not {heavy}, {heavy}"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@each_economy
def test_an_economy_describes_its_series_and_is_named_by_its_data_set(economy):
    names = {economy.describe(series.lower()).name for series in economy.series}
    assert len(names) == len(economy.series)
    assert economy.describe("NO_SUCH") is None
    assert economy_named(economy.publisher.data_set.economy) is economy
    assert pickle.loads(pickle.dumps(economy)) == economy


def test_canada_uses_the_series_that_its_reader_checks():
    assert ECONOMIES["canada"].series == lcdma.REAL_ACTIVITY
    assert ECONOMIES["euro-area"].series == tuple(f"{s}_EA" for s in ea_md_qd.REAL_ACTIVITY)


def test_an_unknown_economy_is_refused_with_the_choices():
    with pytest.raises(InputError, match="'japan': choose from us, canada, euro-area"):
        economy_named("japan")


def test_assumed_announcements_come_12_months_after_a_peak_and_15_after_a_trough():
    canada, waits = ECONOMIES["canada"], {}
    for each in canada.chronology.recessions:
        waits[each.peak] = between(each.peak, month_of(each.peak_announced)) - 12
        waits[each.trough] = between(each.trough, month_of(each.trough_announced)) - 15
    assert {month for month, gap in waits.items() if gap == 0} == {*canada.assumed_announcements}


@pytest.mark.parametrize("name", ["canada", "euro-area"])
def test_chronologies_match_the_recorded_dates(real_data, name):
    lines = (real_data / f"economies/{name.replace('-', '_')}-dates.csv").read_text().split()
    assert lines[1:] == [
        f"{each.peak},{each.trough},{each.peak_announced},{each.trough_announced}"
        for each in ECONOMIES[name].chronology.recessions
    ]
