"""Files that once got a confident wrong answer, and real panels with nothing prepared."""

import json
import re

import pytest

from benchmarks.own_economy import STARTS, stripped
from regimefactor.cycle.chronology import NBER
from regimefactor.cycle.months import between
from turnpoint.files.chronology import read_chronology_file
from turnpoint.files.tables import read_table

COINCIDENT = ("--monitor", "coincident", "--series", "all")
DATED = (*COINCIDENT, "--chronology", "own-dates.csv")
AUTO = ("--transform", "auto", "--adjust", "auto")


@pytest.fixture(autouse=True)
def _among_the_files(real_data, monkeypatch):
    monkeypatch.chdir(real_data / "own-data")


@pytest.fixture
def answer(turnpoint, recwarn):
    def run(*arguments):
        ran = turnpoint(*arguments, "--format", "json")
        assert ran.code == 0, ran.err
        assert [str(each.message) for each in recwarn if "Trend" in each.category.__name__] == []
        return json.loads(ran.out) | {"err": ran.err}

    return run


@pytest.mark.parametrize(
    ("file", "levels"),
    [("own-levels-no-codes.csv", "6 of 6 series"), ("own-some-levels.csv", "jobs, orders, hours")],
)
def test_levels_without_codes_are_refused_by_name(turnpoint, file, levels):
    ran = turnpoint("analyze", file, *DATED)
    assert ran.code == 1
    assert re.search(f"{levels}.*--transform auto", ran.err)
    assert "changed places" not in ran.err


def test_chosen_codes_give_the_reading_of_the_right_ones(answer):
    chosen = answer("analyze", "own-levels-no-codes.csv", *DATED, "--transform", "auto")
    given = answer("analyze", "own-panel.csv", *DATED)
    assert (chosen["state"], given["warnings"], chosen["warnings"]) == ("recession", [], [])
    assert chosen["probability"] == given["probability"] == pytest.approx(0.9881, abs=5e-5)
    assert "code 1" not in chosen["err"]


@pytest.mark.parametrize(
    ("file", "options", "words"),
    [
        ("own-warning-flood.csv", DATED, r"like levels \(orders, hours, exports\)"),
        ("own-panel.csv", COINCIDENT, "learns from the recession dates of the NBER"),
        ("own-yearly-growth.csv", DATED, "12-month changes"),
        ("own-yearly-growth.csv", ("--economy", "own"), "12-month changes"),
        ("own-with-recession-column.csv", DATED, "only 0 and 1.*recession"),
        ("own-rebased-last-month.csv", DATED, "25 or more.*output, sales, orders, exports"),
        ("vintages-stacked.csv", DATED, "like levels"),
    ],
)
def test_the_answer_has_the_one_warning_that_the_file_deserves(answer, file, options, words):
    (warning,) = answer("backtest", file, *options, "--start", "2025-10")["warnings"]
    assert re.search(words, warning)


def test_analyze_warns_in_its_answer_too(answer):
    (warning,) = answer("analyze", "own-warning-flood.csv", *DATED)["warnings"]
    assert "like levels" in warning


def test_a_column_of_recessions_changes_no_reading(answer):
    options = (*DATED, "--monitor", "anchored", "--start", "2026-01")
    leaked, clean = (
        answer("backtest", f"own-{name}.csv", *options)["readings"]
        for name in ("with-recession-column", "panel")
    )
    assert leaked == clean


@pytest.mark.parametrize("monitor", ["coincident", "anchored", "composite"])
def test_months_after_a_discontinued_indicator_are_not_scored(answer, monitor):
    dates = ("--chronology", "dates-indicator-discontinued.csv", "--end", "2016-12")
    report = answer("backtest", "own-panel.csv", "--series", "all", "--monitor", monitor, *dates)
    card = report["scorecard"]
    assert (card["overall"]["last_month"], card["dates_end"]) == ("2012-09", "2012-09")
    assert (card["overall"]["false_exits"], card["overall"]["false_alarms"]) == ([], [])
    assert report["readings"][-1]["state"] == "expansion"
    assert "not scored" in report["warnings"][0]


def test_quarterly_gdp_is_used_or_its_true_reason_is_given(answer):
    file = "own-with-quarterly-gdp.csv"
    assert "a quarterly column" in answer("backtest", file, *DATED, "--start", "2026-09")["err"]
    with_gdp, without = (
        answer("backtest", each, "--economy", "own", "--start", "2026-09")
        for each in (file, "own-panel.csv")
    )
    assert "Used as quarterly GDP: gdp." in with_gdp["preparation"]
    assert with_gdp["readings"] != without["readings"]


def test_a_foreign_backtest_has_no_remarks_on_the_us_or_on_months_before_its_data(turnpoint):
    ran = turnpoint("backtest", "own-panel.csv", *DATED)
    assert "0.0276" in ran.out
    assert not re.search("these recessions|of 2008|October 2024|1980", ran.out + ran.err)
    assert "122 months from 2002-01" in ran.err


def test_a_table_of_vintages_is_replayed_as_vintages(answer):
    options = ("--economy", "own", "--chronology", "own-dates.csv", "--start", "2026-09")
    readings = answer("backtest", "vintages-stacked.csv", *options)["readings"]
    assert [(r["vintage"], r["basis"]) for r in readings] == [
        ("2026-10", "vintage"),
        ("2026-11", "vintage"),
    ]


def test_one_series_reads_the_same_alone_as_among_others(answer):
    options = (*DATED, "--start", "2026-09")
    alone = answer("backtest", "own-one-series.csv", *options)
    among = answer("backtest", "own-panel.csv", *options, "--series", "output")
    assert alone["readings"] == among["readings"]


def test_quarterly_data_can_be_dated_but_not_monitored(turnpoint, real_data):
    assert "turnpoint dates" in turnpoint("analyze", "own-quarterly.csv", *DATED).err
    found, _ = read_chronology_file(turnpoint("dates", "own-quarterly.csv").out.encode(), "a.csv")
    true, _ = read_chronology_file((real_data / "own-data/own-dates.csv").read_bytes(), "a.csv")
    for ours, theirs in zip(found.recessions, true.recessions, strict=True):
        assert abs(between(ours.peak, theirs.peak)) <= 3
        assert abs(between(ours.trough, theirs.trough)) <= 3


def test_a_monitors_file_for_another_economy_works_or_names_the_setting(
    turnpoint, monkeypatch, tmp_path
):
    monkeypatch.setenv("TURNPOINT_MONITORS_FILE", "own-monitors.toml")
    assert "TURNPOINT_MONITORS" in turnpoint("update", "--source", "own-panel.csv").err
    now = json.loads(turnpoint("status", "--monitor", "mine", "--format", "json").out)
    assert now["warnings"] == []

    monkeypatch.setenv("TURNPOINT_DATABASE_URL", f"sqlite:///{tmp_path}/own.db")
    assert turnpoint("update", "--source", "own-panel.csv", "--economy", "own").code == 0
    ran = turnpoint("status", "--monitor", "mine")
    assert "0.9881" in ran.out
    assert "Health: ok" in ran.err
    assert not re.search("FRED|GS10|coincident|NBER", ran.out + ran.err)


@pytest.mark.parametrize("options", [(*COINCIDENT, *AUTO), ("--economy", "own")])
def test_unadjusted_payrolls_call_five_recessions_within_five_months(answer, options):
    span = ("--start", "1980-01", "--end", "2011-12")
    calls = answer("backtest", "us-payrolls-unadjusted.csv", *options, *span)["calls"]
    called = [call["month"] for call in calls if call["state"] == "recession"]
    peaks = [r.peak for r in NBER.recessions if "1980" < r.peak < "2012"]
    assert all(0 <= between(*pair) <= 5 for pair in zip(peaks, called, strict=True))


@pytest.mark.parametrize("name", STARTS)
def test_a_panel_stripped_of_codes_and_dates_is_prepared_as_its_makers_did(
    answer, turnpoint, real_data, tmp_path, name
):
    import tomllib

    path = stripped(real_data / "economies", name, tmp_path)
    coded = read_table((real_data / "economies" / path.name).read_bytes(), path.name)
    start = str(coded.frame.index[-3])
    card = answer("backtest", path, "--economy", "own", "--start", start)["scorecard"]
    assert (card["self_dated"], card["overall"]["months"]) == (True, 3)
    assert "scored against itself" in card["caveat"]

    written = tomllib.loads(turnpoint("init", path).out)
    assert written["gdp"] == "GDP"
    # The makers difference every series once, with or without logarithms.
    assert {*written["transform"].values(), *coded.codes.values()} <= {2, 5}
    assert written["series"] == list(coded.codes)
