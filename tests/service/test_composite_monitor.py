"""The composite monitor in the service: its calls, outlook and signals, and its missing inputs."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest

from regimefactor.cycle.months import span
from tests.support.operator import operator_client
from tests.support.world import CHRONOLOGY, MONITORS, arrive
from turnpoint.alerts.wording import lines_for
from turnpoint.economies import ECONOMIES
from turnpoint.errors import InputError
from turnpoint.files.tables import read_vintage
from turnpoint.monitors.definitions import customised, find_monitor, with_inputs
from turnpoint.monitors.monitor import BUILT_IN, built_in
from turnpoint.pipeline.fits import fit_vintage, truncated_readings
from turnpoint.runtime.simulated import vintage_file

LATE = '[monitors.composite]\nrecipe = "composite"\nstart = "2019-10"\n'
KINDS = ["shares", "permits", "credit", "spread"]
COMPOSITE = BUILT_IN["composite"]


def define(world, text=LATE, monitors="main,composite"):
    world.settings["monitors_file"].write_text(MONITORS + text)
    world.restart(monitors=monitors)


def simulated(label="2020-04"):
    """With quarterly GDP, in the first month of each quarter that has ended."""
    vintage = read_vintage(vintage_file(label, CHRONOLOGY, rates=True).encode(), f"{label}.csv")
    gdp = vintage.frame["INDPRO"].rolling(3).mean().shift(-2)
    frame = vintage.frame.assign(GDP=gdp.where(gdp.index.month % 3 == 1))
    return replace(vintage, frame=frame, codes=vintage.codes | {"GDP": 5})


def blanked(vintage, name, first, last=None):
    frame = vintage.frame.copy()
    frame.loc[first:last, name] = np.nan
    return replace(vintage, frame=frame)


def run_of(monitor, vintage):
    run = fit_vintage(monitor, CHRONOLOGY, vintage, [str(vintage.frame.index[-1])], "vintage")
    assert run.error is None
    return run


def test_the_api_status_csv_and_alerts_carry_the_same_outlook(world, turnpoint, monkeypatch):
    define(world)
    arrive(world, "2020-03", "2020-04")
    get = operator_client(world).get
    then = get("/v1/current?monitor=recommended").json()
    assert (then["monitor"], then["state"], then["warnings"]) == ("composite", "recession", [])
    assert [ahead["month"] for ahead in then["outlook"]] == span("2020-04", "2020-06")
    assert list(then["leading"]) == KINDS
    assert get("/v1/current").json()["monitor"] == "main"

    calls = world.events("recession.started")
    (call,) = [event for event in calls if event.data["monitor"] == "composite"]
    assert all(call.data[name] == then[name] for name in ("outlook", "leading", "entry", "exit"))
    message = " ".join(lines_for(call.body()))
    assert f"{then['outlook'][0]['probability']:.1%} in April 2020" in message
    raising = message.partition("Raising the odds of recession:")[2].partition(".")[0]
    assert then["leading"]["credit"] < -1
    assert "the credit spread" in raising

    for name, value in world.environment.items():
        monkeypatch.setenv(name, value)
    status = ("status", "--monitor", "recommended")
    assert f"{then['outlook'][2]['probability']:.4f} in 2020-06" in turnpoint(*status).out
    tables = (
        get("/v1/history?monitor=composite&format=csv").text,
        turnpoint(*status, "--format=csv").out,
    )
    for *_, row in (csv.DictReader(io.StringIO(table)) for table in tables):
        assert float(row["outlook_3"]) == pytest.approx(then["outlook"][2]["probability"])
        assert float(row["leading_credit"]) == pytest.approx(then["leading"]["credit"])
        assert float(row["exit"]) == pytest.approx(then["exit"])

    arrive(world, "2020-05")
    past = get("/v1/current?monitor=composite&as_of=2020-04").json()
    assert past == then | {"stale": False}
    smoothed = get("/v1/history?monitor=composite&view=smoothed").json()["items"]
    assert len({item["exit"] for item in smoothed}) > 100


def test_an_outlook_over_the_threshold_makes_no_call(world):
    define(world)
    arrive(world, "2020-03")
    now = world.current("composite")
    assert now.probability < now.outlook[-1].probability
    between = (now.probability + now.outlook[-1].probability) / 2
    lower = f"thresholds = {{ recession = {between}, expansion = 1e-9 }}\n"
    define(world, LATE.replace("composite]", "low]").replace("2019-10", "2020-02") + lower, "low")
    world.poll()
    assert world.current("low").state == "expansion"


def test_a_correction_is_fitted_with_the_inputs_that_its_run_recorded(world):
    define(world)
    arrive(world, "2020-03", "2020-04")
    before = world.current("composite")
    define(world, LATE + "leading = {}\nspread = []\n")
    *rows, last = (world.source / "2020-04.csv").read_text().splitlines()
    cells = last.split(",")
    cells[-2] = str(float(cells[-2]) * 1.1)
    world.put("2020-04.csv", "\n".join([*rows, ",".join(cells)]) + "\n")
    world.poll()
    after = world.current("composite")
    assert after.corrected_from == before.probability
    assert after.leading["shares"] > before.leading["shares"]
    arrive(world, "2020-05")
    assert world.current("composite").leading == {}


def test_added_to_a_running_installation_it_announces_nothing_old(world):
    arrive(world, "2020-03", "2020-04", "2020-05")
    define(world)
    assert world.poll().runs == 1
    assert world.current("recommended").state == "recession"
    assert [event for event in world.events() if event.data.get("monitor") == "composite"] == []


def test_recommended_is_the_economys_best_of_those_that_run():
    def best(monitors):
        return find_monitor(monitors, "recommended").name

    found = {name: best(built_in(ECONOMIES[name])) for name in ("us", "canada", "euro-area")}
    assert found == {"us": "composite", "canada": "coincident", "euro-area": "composite"}
    assert best({name: BUILT_IN[name] for name in ("anchored", "coincident")}) == "coincident"
    assert best({"paper": BUILT_IN["paper"]}) == "paper"
    own = replace(BUILT_IN["paper"], name="recommended")
    assert find_monitor(BUILT_IN | {"recommended": own}, "recommended") is own


def test_the_index_never_takes_a_side_input():
    used = run_of(customised(COMPOSITE, "all", None, "gdp"), simulated()).estimate.series_used
    apart = {"GS10", "TB3MS", "BAA", "S&P 500", "PERMIT", "GDP"}
    assert set(simulated().codes) - set(used) == apart


@pytest.mark.parametrize("dates", [None, "auto"])
def test_later_data_change_no_reading(dates):
    """The later months hold a new recession, and every side input collapses in them."""
    monitor, months = customised(COMPOSITE, None, dates, "GDP"), span("2019-07", "2019-09")
    vintage = simulated("2021-10")
    frame = vintage.frame.copy()
    fall = np.cumprod(np.full(len(frame.loc["2019-10":]), 0.97))
    frame.loc["2019-10":] *= fall[:, None]
    frame.loc["2019-07", "GDP"] *= 0.9  # this quarter ends in the last month that is read
    before, after = (
        truncated_readings(monitor, CHRONOLOGY, each, [*months, "2019-10"])
        for each in (vintage, replace(vintage, frame=frame))
    )
    pairs = zip(before, after, strict=True)
    same = [(a.log_odds, a.index_facts) == (b.log_odds, b.index_facts) for a, b in pairs]
    assert same == [True, True, True, False]


def test_in_a_replay_a_leading_series_is_as_late_as_in_the_file():
    late = blanked(simulated(), "PERMIT", "2020-02")
    (reading,) = truncated_readings(COMPOSITE, CHRONOLOGY, late, ["2019-06"])
    frame = late.frame.copy()
    frame.loc["2019-05":"2019-06", "PERMIT"] *= 0.5
    (again,) = truncated_readings(COMPOSITE, CHRONOLOGY, replace(late, frame=frame), ["2019-06"])
    assert reading.index_facts["leading"]["permits"] is not None
    assert again.index_facts == reading.index_facts


@pytest.mark.parametrize("name", ["coincident", "composite"])
def test_a_short_gap_in_a_rate_takes_the_last_value(name):
    gap = blanked(simulated(), "TB3MS", "2019-09", "2019-11")
    frame = gap.frame.copy()
    frame.loc["2019-09":"2019-11", ["GS10", "TB3MS"]] = frame.loc[
        "2019-08", ["GS10", "TB3MS"]
    ].values
    monitor = with_inputs(BUILT_IN[name], {"credit": ()} if name == "composite" else {})
    bridged, filled = (run_of(monitor, each) for each in (gap, replace(gap, frame=frame)))
    assert bridged.estimate.log_odds == filled.estimate.log_odds
    assert bridged.estimate.warnings == []


@pytest.mark.parametrize(
    ("name", "series", "first", "last", "words"),
    [
        ("coincident", "TB3MS", "2019-08", "2019-11", "TB3MS has a gap, so .* the yield curve"),
        ("coincident", "GS10", "2019-11", None, "GS10 ends in 2019-10, so .* in 2020-03"),
        ("composite", "PERMIT", "2019-09", None, "PERMIT ends in 2019-08, so .* home building"),
        ("composite", "S&P 500", None, "2015-01", "too few values of S&P 500"),
        ("composite", "BAA", None, None, "under five years of BAA and GS10, so .* credit spread"),
        ("composite", "GDP", "2019-07", None, "GDP ends in 2019-04, so .* GDP"),
    ],
)
def test_an_input_that_does_not_count_is_named(name, series, first, last, words):
    monitor = customised(BUILT_IN[name], None, None, "GDP" if name == "composite" else None)
    assert run_of(monitor, simulated()).estimate.warnings == []
    (warning,) = run_of(monitor, blanked(simulated(), series, first, last)).estimate.warnings
    assert re.search(words, warning)


def test_a_late_signal_counts_for_six_months_and_an_absent_one_is_null():
    run = run_of(COMPOSITE, blanked(simulated(), "PERMIT", "2019-10"))
    assert run.estimate.warnings == []
    assert run.readings[0].index_facts["leading"]["permits"] is not None
    run = run_of(with_inputs(COMPOSITE, {"shares": "DOW"}), simulated())
    assert run.readings[0].index_facts["leading"]["shares"] is None
    assert run.estimate.warnings[0].startswith("The file lacks DOW, so")


def test_gdp_from_a_file_reads_as_the_same_column_does(tmp_path):
    vintage, path = simulated(), tmp_path / "gdp.csv"
    gdp = vintage.frame["GDP"].dropna()
    gdp.set_axis(gdp.index.asfreq("Q")).to_csv(path, index_label="quarter")
    of_file, of_column = (customised(COMPOSITE, None, None, gdp) for gdp in (str(path), "GDP"))
    odds = [run_of(each, vintage).readings[0].log_odds for each in (of_file, of_column, COMPOSITE)]
    assert odds[0] == pytest.approx(odds[1], abs=1e-9)
    assert abs(odds[0] - odds[2]) > 0.1
    path.unlink()
    assert "gdp.csv cannot be read" in run_of(of_file, vintage).estimate.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LATE + 'leading = { oil = "OIL" }\n', "leading: there is no 'oil'"),
        (LATE + 'leading = { credit = "BAA" }\n', "leading.credit: name a corporate yield"),
        (LATE + 'gdp = "absent.csv"\n', "gdp: there is no file"),
        ('[monitors.composite]\nrecipe = "coincident"\ngdp = "GDP"\n', "coincident takes no gdp"),
    ],
)
def test_a_faulty_definition_is_explained(world, text, words):
    with pytest.raises(InputError, match=words):
        define(world, text)


def test_one_empty_cell_no_longer_costs_the_call_of_2001(real_data):
    vintage = read_vintage((real_data / "vintages/2001-03.csv").read_bytes(), "2001-03.csv")
    monitor, dates = BUILT_IN["coincident"], ECONOMIES["us"].chronology
    gap = blanked(vintage, "TB3MS", "2000-09", "2000-09")
    (reading,) = fit_vintage(monitor, dates, gap, ["2001-02"], "vintage").readings
    assert reading.probability > monitor.thresholds.recession
