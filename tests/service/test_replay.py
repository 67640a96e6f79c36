"""Backtest, backfill and the live pipeline agree, and none of them looks ahead."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import span
from tests.support.databases import on_both_databases
from tests.support.world import CHRONOLOGY, World, swapped, vintage_text, with_last_growth
from turnpoint.answers.drivers import drivers
from turnpoint.answers.history import history
from turnpoint.answers.provenance import run_detail, run_list
from turnpoint.answers.scorecard import scorecard
from turnpoint.answers.turning_points import turning_points
from turnpoint.backtest.replay import replay
from turnpoint.files.tables import read_vintage
from turnpoint.monitors.monitor import BUILT_IN
from turnpoint.monitors.window import Panel
from turnpoint.pipeline.backfill import backfill, backfill_from_any_state, is_due
from turnpoint.pipeline.fits import fit_vintage, truncated_readings
from turnpoint.pipeline.progress import Stopped

both_recipes = pytest.mark.parametrize("monitor", BUILT_IN.values(), ids=BUILT_IN)


def record(snapshot):
    each = zip(snapshot.history.readings, snapshot.history.states, strict=True)
    return [(r.month, r.vintage, r.basis == "truncated", r.log_odds, state) for r, state in each]


def backtested(world, name=None, jobs=1):
    return replay(world.installation.monitor(name), str(world.source), jobs)[0]


def vintage(label):
    return read_vintage(vintage_text(label).encode(), f"{label}.csv")


def odds(readings):
    return [reading.log_odds for reading in readings]


def test_backtest_and_the_live_pipeline_agree_exactly(tmp_path, database_url):
    with World(tmp_path, database_url, "main,second") as world:
        world.poll("2020-02")
        world.put("2020-06.csv", swapped(vintage_text("2020-06")))
        world.poll("2020-03", "2020-05", "2020-07", "2020-08")
        for name in ("main", "second"):
            assert record(world.snapshot(name)) == record(backtested(world, name))
            assert len(record(world.snapshot(name))) >= 8


@on_both_databases
def test_a_backfill_ends_at_the_backtest_and_leaves_the_live_record_alone(world):
    world.poll("2020-01", "2020-02", "2020-04", "2020-06")
    world.poll("2020-07", "2020-08")
    live = [r for r in world.snapshot().history.readings if r.basis == "live"]
    before = (world.current(), world.events(), world.snapshot().history.live_calls)
    assert is_due(world.installation)
    assert backfill(world.installation).accepted == ["2020-01", "2020-02", "2020-04"]
    assert record(world.snapshot()) == record(backtested(world))
    assert world.snapshot().history.readings[-3:] == live
    assert (world.current(), world.events(), world.snapshot().history.live_calls) == before
    assert not is_due(world.installation)
    assert backfill(world.installation).summary == world.poll().summary == "nothing new"


@pytest.mark.parametrize("stop_at", [3, 6, 9])
def test_an_interrupted_backfill_resumes(world, stop_at):
    world.poll(*span("2020-01", "2020-05"))
    steps = iter(range(stop_at))

    def interrupt(*_):
        if next(steps, None) is None:
            raise Stopped

    with pytest.raises(Stopped):
        backfill(world.installation, interrupt)
    assert is_due(world.installation)
    assert backfill(world.installation).problems == []
    assert record(world.snapshot()) == record(backtested(world))
    assert len(run_list(world.installation, None, None).items) == 5


def test_a_backfill_of_an_empty_database_starts_it_and_announces_no_refusal(world):
    world.publish("2020-01", "2020-03", "2020-04", "2020-05")
    world.put("2020-02.csv", swapped(vintage_text("2020-02")))
    assert "refused 2020-02.csv" in backfill_from_any_state(world.installation).problems[0]
    assert record(world.snapshot()) == record(backtested(world))
    assert world.events() == []


@pytest.mark.parametrize(("low", "first_fitted"), [(0.2, "2020-08"), (1e-300, "2019-10")])
def test_a_backfill_first_fits_only_the_history_that_fixes_the_state(tmp_path, low, first_fitted):
    """Under the second threshold the recession of 2020 never ends, and only that year shows it."""
    with World(tmp_path, expansion_threshold=low) as world:
        world.publish("2021-08", "2021-09")
        assert backfill_from_any_state(world.installation).problems == []
        assert record(world.snapshot()) == record(backtested(world))
        newest = run_detail(world.installation, 1, None)
        assert min(reading.month for reading in newest.readings) == first_fitted


def test_a_backfill_that_ends_in_another_state_does_not_change_the_published_one(world):
    world.put("2020-01.csv", with_last_growth("2020-01", -0.02))
    world.restart(expansion_threshold=1e-12)
    world.poll("2020-02")
    assert world.current().state == "expansion"
    backfill(world.installation)
    assert world.current().state == "expansion"
    calls = turning_points(world.snapshot()).items
    assert [(c.month, c.state, c.handover) for c in calls] == [
        ("2019-12", "recession", False),
        ("2020-01", "expansion", True),
    ]
    world.poll("2020-03", "2020-04")
    assert [event.data["month"] for event in world.events("recession.started")] == ["2020-03"]


def test_no_month_before_a_monitors_start_gets_a_reading(world):
    assert "starts in 2019-10, and the data end in 2019-08" in world.poll("2019-09").problems[0]
    world.poll("2019-10", "2019-11", "2019-12")
    backfill(world.installation)
    assert [row[0] for row in record(world.snapshot())] == ["2019-10", "2019-11"]
    assert record(world.snapshot()) == record(backtested(world))


@on_both_databases
def test_as_of_gives_what_was_said_at_the_time(world):
    def answers(as_of):
        snapshot, database = world.snapshot(as_of=as_of), world.installation.database
        paths = [history(database, snapshot, view) for view in ("first", "filtered", "smoothed")]
        each = (turning_points(snapshot), scorecard(snapshot), drivers(database, snapshot))
        return world.current(as_of=as_of), paths, each

    world.poll("2020-03")
    world.poll("2020-04")
    then = answers("2020-04")
    world.poll("2020-05", "2020-08", "2021-06")
    assert answers("2020-04") == then
    assert not then[0].stale
    score = then[2][1].overall  # the peak was announced in 2021-02
    assert (score.recessions, score.false_alarms, score.undecided[0].start) == ((), (), "2020-03")
    assert scorecard(world.snapshot(as_of="2021-06")).overall.recessions[0].peak_delay == 1


def test_the_number_of_processes_changes_no_result(world):
    world.publish(*span("2019-11", "2021-12"))
    alone, shared = (record(backtested(world, jobs=jobs)) for jobs in (1, 2))
    assert [row[:3] for row in alone] == [row[:3] for row in shared]
    np.testing.assert_allclose([row[3] for row in alone], [row[3] for row in shared], rtol=1e-10)


def test_a_refusal_at_the_end_of_a_batch_does_not_spoil_the_next(world, monkeypatch):
    world.publish(*span("2019-11", "2020-06"))
    world.put("2020-02.csv", swapped(vintage_text("2020-02")))
    whole = record(backtested(world))
    for length in (1, 2, 4):
        monkeypatch.setattr("turnpoint.pipeline.batches._LENGTH", length)
        assert record(backtested(world)) == whole
    assert [row[1] for row in whole[3:5]] == ["2020-03", "2020-03"]


def test_changing_a_later_vintage_leaves_earlier_readings_the_same(world):
    world.publish(*span("2020-01", "2020-04"))
    before = record(backtested(world))
    world.put("2020-04.csv", with_last_growth("2020-04", 0.05, months_back=2))
    after = record(backtested(world))
    assert after[:-1] == before[:-1]
    assert after[-1] != before[-1]


@both_recipes
def test_changing_later_rows_leaves_earlier_truncated_readings_the_same(monitor):
    original, months = vintage("2020-08"), span("2019-11", "2020-02")
    frame = original.frame.copy()
    later = frame.loc["2020-02":]
    frame.loc["2020-02":] = later * np.random.default_rng(0).uniform(0.5, 2, later.shape)
    before, after = (
        odds(truncated_readings(monitor, CHRONOLOGY, each, months))
        for each in (original, replace(original, frame=frame))
    )
    assert after[:3] == before[:3]
    assert after[3] != before[3]


@both_recipes
def test_an_announcement_counts_from_its_own_month_and_not_before(monitor):
    *older, last = CHRONOLOGY.recessions
    assert last.peak_announced == date(2021, 2, 15)
    without = Chronology(tuple(older))

    def readings(chronology):
        cut = truncated_readings(monitor, chronology, vintage("2021-06"), ["2020-12", "2021-01"])
        pairs = (("2021-01", "2020-12"), ("2021-02", "2021-01"))
        whole = [fit_vintage(monitor, chronology, vintage(v), [m], "vintage") for v, m in pairs]
        return np.array([odds(cut), [run.readings[0].log_odds for run in whole]])

    assert (readings(CHRONOLOGY) == readings(without)).tolist() == [[True, False], [True, False]]


@both_recipes
def test_a_reading_does_not_depend_on_which_months_were_computed_before_it(monitor):
    months, source = span("2019-09", "2020-04"), vintage("2020-08")
    forwards = odds(truncated_readings(monitor, CHRONOLOGY, source, months))
    assert odds(truncated_readings(monitor, CHRONOLOGY, source, months[::-1])) == forwards[::-1]


def test_a_cut_has_the_vintages_ragged_edge_or_in_a_shutdown_the_usual_one():
    def gaps(frame):
        cut = Panel(BUILT_IN["anchored"], replace(source, frame=frame)).cut("2010-06").frame
        return cut.isna().sum()[lambda count: count > 0].to_dict()

    source = vintage("2020-03")
    usual = dict.fromkeys(["CMRMTSPLx", "HWI", "HWIURATIO", "ACOGNO", "BUSINVx", "ISRATIOx"], 1)
    frame = source.frame.copy()
    frame.loc["2019-12":, "INDPRO"] = np.nan
    assert gaps(frame) == usual | {"INDPRO": 3}
    frame.iloc[-1, 5:] = np.nan
    assert gaps(frame) == usual
