"""What is decided about raw columns, and that no decision looks ahead."""

import json
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from regimefactor.cycle.chronology import NBER, Chronology, Recession
from regimefactor.cycle.months import between
from regimefactor.simulate.economy import simulate_economy
from tests.support.freedonia import DATES, levels
from turnpoint.economies import ECONOMIES
from turnpoint.files.chronology import read_chronology_file
from turnpoint.files.tables import read_vintage
from turnpoint.monitors.chronologies import as_recorded, extended, to_record
from turnpoint.monitors.definitions import load_monitors
from turnpoint.monitors.fitting import fit_cuts, fit_whole
from turnpoint.monitors.monitor import of_recipe
from turnpoint.monitors.recipes import RECIPES
from turnpoint.monitors.seasonality import adjusted
from turnpoint.settings import Settings


@pytest.fixture
def monitor():
    return load_monitors(Settings(economy="own"))["composite"]


def vintage_of(frame):
    return read_vintage(frame.to_csv().encode(), "data.csv")


def fitted(monitor, frame):
    return fit_whole(monitor, Chronology(()), vintage_of(frame), [str(frame.index[-1])])


def test_each_kind_of_column_gets_its_own_treatment(monitor):
    frame = levels()
    growth = np.log(frame["jobs"]).diff()
    frame["survey"] = 100 * (growth - growth.mean()).rolling(18, min_periods=1).sum()
    frame["growth"] = 100 * np.log(frame["output"]).diff()
    frame["unemployment"] = 800 / frame["jobs"]
    frame["slump"] = DATES.states("2005-01", "2021-12")
    frame["investment"] = frame["GDP"].bfill() / 5
    assert fitted(monitor, frame)[0].decisions == {
        **dict.fromkeys(["output", "jobs", "orders", "exports"], "log differences"),
        "sales": "log differences, seasonally adjusted",
        "survey": "differences",
        "growth": "as given",
        "unemployment": "log differences, sign reversed",
        "slump": "left out (holds only 0 and 1)",
        "investment": "left out (not monthly)",
        "GDP": "used as quarterly GDP",
    }


def test_a_cut_is_the_fit_of_a_file_that_ended_there(monitor):
    frame = levels()
    # Later data that would change a code, and the seasonal factors of the years before.
    frame.loc["2021-06", "orders"] = -1.0
    frame.loc["2016-01":, "sales"] *= np.where(frame.loc["2016-01":].index.month == 11, 1.5, 1.0)
    later, then = (fitted(monitor, each) for each in (frame, frame.loc[:"2015-11"]))
    assert later[0].decisions["orders"] != then[0].decisions["orders"]
    (cut,) = fit_cuts(monitor, Chronology(()), vintage_of(frame), ["2015-11"])
    assert cut.log_odds == pytest.approx(then[1][0].log_odds, abs=1e-9)


def test_adjustment_removes_a_fixed_pattern_and_keeps_the_drift_and_a_shock():
    pattern = np.random.default_rng(0).normal(size=12)
    plain = np.full(127, 0.3)
    plain[[60, -1]] = -5.0, 4.0
    plain[30] = np.nan
    seasonal = plain + np.resize(pattern - pattern.mean(), 127)
    np.testing.assert_allclose(adjusted(seasonal[:, None])[:, 0], plain, atol=1e-12)


@pytest.mark.parametrize(
    "written", [lambda g: g.shift(-2), lambda g: g.bfill(), lambda g: g.ffill()]
)
def test_gdp_counts_the_same_in_whichever_months_of_its_quarter_it_stands(monitor, written):
    frame = levels("2019-12")
    moved = frame.assign(GDP=written(frame["GDP"]))
    assert fitted(monitor, moved)[0].filtered == fitted(monitor, frame)[0].filtered
    assert (
        fitted(monitor, frame.drop(columns="GDP"))[0].filtered != fitted(monitor, frame)[0].filtered
    )


def test_of_two_columns_that_may_be_real_gdp_neither_is_guessed(monitor):
    frame = levels()
    estimate, _ = fitted(monitor, frame.assign(**{"GDP, nominal": 2 * frame["GDP"]}))
    assert estimate.decisions["GDP"] == "used as quarterly GDP"
    estimate, _ = fitted(monitor, frame.assign(PIB=2 * frame["GDP"]))
    assert "used as quarterly GDP" not in estimate.decisions.values()
    assert "name one with --gdp" in estimate.warnings[0]


def test_a_panel_mostly_of_unemployment_is_dated_the_right_way_up_or_warned_of(monitor):
    frame = 800 / levels().drop(columns=["GDP", "sales"])
    estimate, _ = fitted(monitor, frame.add_prefix("unemployment in "))
    for ours, true in zip(estimate.own_dates.recessions, DATES.recessions, strict=True):
        assert abs(between(ours.peak, true.peak)) <= 3
    assert any("most months recessions" in each for each in fitted(monitor, frame)[0].warnings)


def test_a_run_can_be_repeated_from_its_stored_settings_and_dates(monitor):
    for each in (monitor, replace(monitor, transform={"jobs": 2}, adjust=("sales",))):
        blank = replace(each, transform=None, adjust=(), dates_itself=False, side_inputs={})
        assert (
            blank.as_recorded(json.loads(json.dumps(each.settings()))).settings() == each.settings()
        )
    ended = Chronology((Recession("2008-04", "2009-05"), Recession("2012-02")), "2012-09")
    assert as_recorded(to_record(extended(ended, {})), NBER) == ended


@pytest.mark.parametrize("recipe", RECIPES)
def test_no_recipe_learns_from_months_after_the_dates_end(recipe):
    frame = simulate_economy(list("abcdefghij"), "2005-01", "2021-12", DATES)
    vintage = vintage_of(100 * np.log(frame).diff().dropna().rename_axis("date"))
    monitor = replace(of_recipe(recipe, ECONOMIES["us"]), series=None)

    def path(recessions, through):
        return fit_whole(monitor, Chronology(recessions, through), vintage, [])[0].log_odds

    assert path(DATES.recessions, "2016-12") == path(DATES.recessions[:2], "2016-12")
    assert path(DATES.recessions, None) != path(DATES.recessions[:2], None)


@pytest.mark.parametrize("economy", ECONOMIES)
def test_the_built_in_dates_read_back_whole(turnpoint, economy):
    printed = turnpoint("dates", "--economy", economy).out
    assert read_chronology_file(printed.encode(), "dates.csv") == (
        ECONOMIES[economy].chronology,
        (),
    )


def test_init_keeps_any_name_as_text_and_its_file_changes_no_reading(turnpoint, tmp_path):
    odd = 'a "b" \\ # é = [1]'
    levels().rename(columns={"sales": odd}).to_csv(data := tmp_path / "canada.csv")
    (file := tmp_path / "e.toml").write_text(turnpoint("init", data).out, encoding="utf-8")
    written = tomllib.loads(file.read_text(encoding="utf-8"))
    assert (written["name"], written["adjust"]) == ("own-canada", [odd])
    fixed, free = (
        turnpoint("backtest", data, "--economy", each, "--start", "2021-10", "--format", "csv")
        for each in (file, "own")
    )
    assert (fixed.code, fixed.out) == (0, free.out)
    assert tomllib.loads(turnpoint("init", data, "--economy", file).out) == written


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('name = "us"', "is built in"),
        ("lag = 0", "lag: Input should be greater"),
        ('serie = "all"', "serie: Extra inputs"),
        ("transform = { jobs = 9 }", "transform"),
        ('gdp = "gone.csv"', "there is no file"),
        ('spread = ["long"]', "a long rate and a short one"),
        ("[file]\nheader = 3", "file.header"),
        ("name = brazil", "quotation marks"),
    ],
)
def test_a_mistake_in_the_economys_file_is_named(turnpoint, tmp_path, text, words):
    levels().to_csv(data := tmp_path / "data.csv")
    (file := tmp_path / "e.toml").write_text(text)
    ran = turnpoint("analyze", data, "--economy", file)
    assert ran.code == 1
    assert "e.toml" in ran.err
    assert words in ran.err


def test_one_quarterly_level_is_dated_as_the_library_dates_it(turnpoint, tmp_path):
    from regimefactor import date_turning_points

    gdp = levels()["GDP"].dropna()
    gdp.index = pd.PeriodIndex(gdp.index).asfreq("Q")
    gdp.to_csv(data := tmp_path / "gdp.csv")
    ran = turnpoint("dates", data, "--plot", tmp_path / "dates.svg")
    found, _ = read_chronology_file(ran.out.encode(), "dates.csv")
    assert found == date_turning_points(gdp).chronology
    assert len(found.recessions) == 3
    assert 'id="peaks"' in (tmp_path / "dates.svg").read_text()


def test_a_picture_says_that_its_dates_are_the_datas_own(turnpoint, tmp_path):
    levels().to_csv(data := tmp_path / "data.csv")
    options = ("--economy", "own", "--start", "2020-01", "--end", "2020-06")
    assert turnpoint("backtest", data, *options, "--plot", tmp_path / "a.svg").code == 0
    picture = (tmp_path / "a.svg").read_text()
    assert "Recessions (dated from the data)" in picture
    assert "NBER" not in picture
