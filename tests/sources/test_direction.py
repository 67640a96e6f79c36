"""Dates under which recessions are the good times, and too few series to fit."""

import numpy as np
import pandas as pd
import pytest

from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.cycle.months import shift
from regimefactor.errors import PanelError
from regimefactor.panel.transform import apply_codes
from turnpoint.files.chronology import read_chronology
from turnpoint.files.tables import read_vintage
from turnpoint.monitors.direction import check_direction
from turnpoint.monitors.left_out import require_series


def dates(*pairs):
    return Chronology(tuple(Recession(*pair) for pair in pairs))


RIGHT = dates(("1993-01", "1994-01"), ("2001-06", "2002-09"))
GOOD_YEARS = dates(("1994-06", "1997-06"), ("2003-01", "2006-01"))


def window(**signs):
    slump = np.array(RIGHT.states("1990-01", "2009-12"))[:, None]
    noise = np.random.default_rng(0).normal(size=(240, len(signs)))
    values = (noise - 3 * slump) * [*signs.values()]
    values[-1, 0] = np.nan
    return pd.DataFrame(values, pd.period_range("1990-01", periods=240, freq="M"), list(signs))


@pytest.mark.parametrize(
    "signs",
    [
        {"INDPRO": 1, "PAYEMS": 1, "UNRATE": -1, "CPIAUCSL": -1},
        {"UNRATE": -1, "CLAIMSx": -1, "UEMPMEAN": -1},
        {"a": 1, "b": 1, "c": 1, "d": 1, "e": 1, "f": -1},
        {"unemployed_men": -1, "unemployed_women": -1, "output": 1},
    ],
)
def test_recessions_must_be_the_weak_months(signs):
    check_direction(window(**signs), RIGHT)
    with pytest.raises(PanelError, match="activity is stronger in the chronology's recessions"):
        check_direction(window(**signs), GOOD_YEARS)


def test_series_that_rise_in_recessions_under_unknown_names_are_not_refused():
    assert check_direction(window(north=-1, south=-1, east=-1, west=-1), RIGHT) is None


def test_most_months_may_not_be_recessions():
    with pytest.raises(PanelError, match=r"most months recessions \(168 of the 240"):
        check_direction(window(a=1), dates(("1994-01", "2008-01")))


@pytest.mark.parametrize("name", ["canada", "euro_area", "euro_area_1980", "japan", "spain"])
def test_real_economies_pass_and_their_recoveries_do_not(real_data, name):
    folder = real_data / "economies"
    vintage = read_vintage((folder / f"{name}.csv").read_bytes(), name)
    frame = apply_codes(vintage.frame, vintage.codes)
    chronology = read_chronology((folder / f"{name}-dates.csv").read_bytes(), name)
    for end in range(121, len(frame), 6):
        check_direction(frame[:end], chronology.known_in(str(frame.index[end])))
    recoveries = [(one.trough, shift(one.trough, 11)) for one in chronology.recessions]
    with pytest.raises(PanelError, match="may have changed places"):
        check_direction(frame, dates(*recoveries))


def test_too_few_series_names_those_left_out():
    dropped = {"b": "not in this vintage", "c": "not in this vintage", "d": "has gaps"}
    require_series(["a"], dropped, 1)
    with pytest.raises(PanelError) as refusal:
        require_series(["a"], dropped, 4)
    assert str(refusal.value) == (
        "this monitor needs at least 4 series and can use 1 (a); left out (has gaps): d; "
        "left out (not in this vintage): b, c"
    )
