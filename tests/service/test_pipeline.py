"""The live pipeline on simulated vintages."""

import gzip
from dataclasses import replace

import pytest
from sqlalchemy import select

from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.cycle.months import span
from tests.support.databases import on_both_databases
from tests.support.world import World, slipped, swapped, vintage_text, with_last_growth
from turnpoint.answers.paths import first_readings
from turnpoint.answers.provenance import run_detail, run_list, vintage_list
from turnpoint.answers.turning_points import turning_points
from turnpoint.errors import NotReadyError
from turnpoint.files.tables import read_vintage
from turnpoint.monitors import fitting
from turnpoint.pipeline import events
from turnpoint.pipeline.fits import fit_vintage
from turnpoint.record.event import CALL_EVENTS
from turnpoint.store import tables

RECORD = (tables.arrivals, tables.runs, tables.readings, tables.calls)


def stored(world):
    with world.installation.database.reading() as connection:
        return [connection.execute(select(table).order_by("id")).all() for table in RECORD]


def call_events(world):
    return [(event.type, event.data["month"]) for event in world.events(*CALL_EVENTS)]


def live(world, monitor=None):
    readings = world.snapshot(monitor).history.readings
    return [(r.month, r.vintage) for r in readings if r.basis == "live"]


def statuses(world):
    return [(file.label, file.status) for file in vintage_list(world.installation).items]


def break_recipe(monkeypatch, broken):
    real = fitting.fit_window

    def fit(monitor, window, chronology):
        if broken(monitor.recipe, window.last_month):
            raise ZeroDivisionError("broken on purpose")
        return real(monitor, window, chronology)

    monkeypatch.setattr(fitting, "fit_window", fit)


def test_a_first_start_takes_the_newest_vintage_alone_and_announces_nothing(world):
    outcome = world.poll("2020-02", "2020-03", "2020-04")
    assert (outcome.accepted, outcome.problems) == (["2020-04"], [])
    readings = world.snapshot().history.readings
    assert [r.month for r in readings] == span("2019-10", "2020-03")
    assert [r.basis for r in readings] == ["truncated"] * 5 + ["live"]
    assert (world.current().state, world.current().since) == ("recession", "2020-03")
    assert world.events() == []


@on_both_databases
def test_missed_vintages_are_taken_oldest_first_and_each_call_is_announced(world):
    world.poll("2020-03")
    world.poll(*reversed(span("2020-04", "2020-08")))
    assert live(world) == list(
        zip(span("2020-02", "2020-07"), span("2020-03", "2020-08"), strict=True)
    )
    assert call_events(world) == [
        ("recession.started", "2020-03"),
        ("expansion.started", "2020-07"),
    ]
    started = world.events("recession.started")[0].data
    assert (started["vintage"], started["phase_start"]) == ("2020-04", "2020-03")
    assert [driver["contribution"] > 0 for driver in started["drivers"]] == [True] * 5


@on_both_databases
def test_a_repeat_or_a_restart_changes_nothing(world):
    world.poll("2020-03")
    world.poll("2020-04")
    before = stored(world)
    assert world.poll().summary == "nothing new"
    world.restart()
    assert world.poll().summary == "nothing new"
    assert stored(world) == before
    assert call_events(world) == [("recession.started", "2020-03")]


def test_the_vintage_after_a_skipped_one_answers_for_both_months(world):
    world.poll("2020-03")
    world.poll("2020-05")
    assert live(world)[1:] == [("2020-03", "2020-05"), ("2020-04", "2020-05")]
    assert call_events(world) == [("recession.started", "2020-03")]
    before = world.snapshot().history.readings
    world.poll("2020-04")
    assert world.snapshot().history.readings == before


def test_after_a_long_outage_old_months_are_truncated_and_old_calls_stay_quiet(world):
    world.poll("2020-03")
    world.poll("2022-01")
    bases = {r.month: r.basis for r in world.snapshot().history.readings}
    assert {bases[month] for month in span("2020-03", "2020-12")} == {"truncated"}
    assert {bases[month] for month in span("2021-01", "2021-12")} == {"live"}
    assert [call.month for call in world.snapshot().history.calls] == ["2020-03", "2020-07"]
    assert call_events(world) == []


def test_a_state_that_changed_during_a_long_outage_is_announced(world):
    world.poll("2020-04")
    world.poll("2022-01")
    assert call_events(world) == [("expansion.started", "2021-01")]
    assert (world.current().state, world.current().since) == ("expansion", "2020-07")


@pytest.mark.parametrize("damage", [slipped, swapped, lambda text: text[:50_000], lambda _: "\0"])
@on_both_databases
def test_a_bad_vintage_is_refused_and_recorded_and_blocks_nothing(world, damage):
    world.poll("2020-03")
    good = world.current()
    world.put("2020-04.csv", damage(vintage_text("2020-04")))
    for _ in range(2):
        assert "refused 2020-04.csv" in world.poll().problems[0]
    assert world.current() == good
    assert len(world.events("vintage.refused")) == 1
    assert world.poll("2020-05").problems == []
    assert statuses(world) == [
        ("2020-03", "accepted"),
        ("2020-04", "refused"),
        ("2020-05", "accepted"),
    ]
    assert call_events(world) == [("recession.started", "2020-03")]


def test_a_first_start_checks_the_newest_against_older_offers(world):
    world.put("2020-04.csv", swapped(vintage_text("2020-04")))
    world.poll("2020-02", "2020-03")
    assert statuses(world) == [("2020-03", "accepted"), ("2020-04", "refused")]
    assert world.current().vintage == "2020-03"


def test_a_vintage_from_the_future_cannot_block_real_ones(world):
    world.poll("2020-03")
    world.put("2062-04.csv", vintage_text("2020-04"))
    assert "in the future" in world.poll("2020-04").problems[0]
    assert world.current().vintage == "2020-04"


@on_both_databases
def test_the_operator_can_vouch_for_a_refused_vintage(world):
    world.poll("2020-03")
    world.put("2020-04.csv", swapped(vintage_text("2020-04")))
    assert world.poll().problems
    before = stored(world)[0]
    assert world.poll(trusted=["2020-04"]).problems == []
    assert statuses(world)[1:] == [("2020-04", "refused"), ("2020-04", "accepted")]
    assert statuses(world)[0] == ("2020-03", "accepted")
    assert stored(world)[0][:2] == before
    assert world.poll().summary == "nothing new"
    assert world.current().vintage == "2020-04"


@on_both_databases
def test_a_reissue_is_kept_beside_the_first_and_retracts_the_call_it_overturns(world):
    world.poll("2020-03")
    world.poll("2020-04")
    first, rows = world.current().probability, stored(world)[2]
    world.put("2020-rev-04-md.csv", with_last_growth("2020-04", 0.002))
    world.poll()
    now = world.current()
    assert (now.state, now.corrected_from) == ("expansion", first)
    assert [row.probability for row in stored(world)[2][:-1]] == [row.probability for row in rows]
    assert call_events(world) == [("recession.started", "2020-03"), ("call.retracted", "2020-03")]
    retraction = world.events("call.retracted")[0].data
    assert (retraction["retracted"], retraction["state"]) == ("recession", "expansion")
    calls = turning_points(world.snapshot())
    assert (calls.items, [c.retracted_by for c in calls.retracted]) == ([], ["2020-04"])
    assert world.poll().summary == "nothing new"
    world.poll("2020-05")
    assert call_events(world)[-1] == ("recession.started", "2020-04")


def test_a_reissue_that_agrees_with_the_call_does_not_repeat_it(world):
    world.poll("2020-03")
    world.poll("2020-04")
    world.put("2020-04.csv", with_last_growth("2020-04", -0.02))
    world.poll()
    assert call_events(world) == [("recession.started", "2020-03")]
    assert [e.data["correction"] for e in world.events("reading.published")] == [False, True]


def test_a_late_reissue_moves_the_call_to_the_next_month(world):
    world.poll("2020-03")
    world.poll("2020-04", "2020-05")
    world.put("2020-04.csv", with_last_growth("2020-04", 0.002))
    world.poll()
    assert call_events(world)[1:] == [
        ("call.retracted", "2020-03"),
        ("recession.started", "2020-04"),
    ]
    assert first_readings(world.snapshot()).items[-2].state == "expansion"
    assert (world.current().vintage, world.current().since) == ("2020-05", "2020-04")


def test_an_original_is_never_taken_as_a_correction_of_its_reissue(world):
    world.put("2020-rev-04-md.csv", with_last_growth("2020-04", 0.002))
    world.poll("2020-04")
    assert world.poll().summary == "nothing new"
    assert world.current().state == "expansion"


def test_changed_thresholds_rewrite_nothing_and_apply_from_the_next_reading(world):
    world.poll("2020-03")
    world.restart(recession_threshold=0.9999999, expansion_threshold=0.01)
    world.poll()
    assert world.current().thresholds.recession == 0.8
    world.poll("2020-04")
    assert (world.current().thresholds.recession, world.current().state) == (0.9999999, "expansion")
    world.restart(recession_threshold=0.8)
    world.put("2020-04.csv", with_last_growth("2020-04", 0.05, months_back=30))
    world.poll()
    assert world.current().corrected_from is not None
    assert call_events(world) == []


def test_one_monitor_failing_does_not_hold_back_the_other(tmp_path, database_url, monkeypatch):
    with World(tmp_path, database_url, "second,main") as world:
        world.poll("2020-03")
        break_recipe(monkeypatch, lambda recipe, month: (recipe, month) == ("paper", "2020-03"))
        for _ in range(2):
            assert "second failed on vintage 2020-04" in world.poll("2020-04").problems[0]
        assert (world.current("main").vintage, world.current().vintage) == ("2020-04", "2020-03")
        failed = [run for run in run_list(world.installation, None, None).items if run.error]
        assert [run.error for run in failed] == ["ZeroDivisionError: broken on purpose"]
        assert len(world.events("run.failed")) == 1
        assert world.poll("2020-05").problems == []
        assert live(world)[1:] == [("2020-03", "2020-05"), ("2020-04", "2020-05")]


@on_both_databases
def test_a_failed_run_is_tried_again(world, monkeypatch):
    world.poll("2020-03")
    with monkeypatch.context() as patch:
        break_recipe(patch, lambda *_: True)
        assert world.poll("2020-04").problems
    assert world.poll().problems == []
    assert call_events(world) == [("recession.started", "2020-03")]


@on_both_databases
def test_run_readings_calls_and_events_commit_together(world, monkeypatch):
    world.poll("2020-03")
    before = stored(world)[1:]
    with monkeypatch.context() as patch:
        patch.setattr(events, "top_drivers", lambda *_: 1 / 0)
        assert world.poll("2020-04").problems
    assert stored(world)[1:] == before
    world.poll()
    assert call_events(world) == [("recession.started", "2020-03")]


def test_the_default_monitor_answers_before_the_other_has_its_history(tmp_path, database_url):
    with World(tmp_path, database_url, "main,second") as world:
        seen = []

        def watch(stage, done, total):
            if stage.startswith("rebuilding history for second"):
                with pytest.raises(NotReadyError, match="under way"):
                    world.current("second")
                seen.append(world.current().month)

        world.poll("2020-03", progress=watch)
        assert seen == ["2020-02"]


def test_a_monitor_added_later_starts_quietly_on_the_newest_vintage(world):
    world.poll("2020-03")
    world.poll("2020-04", "2020-05", "2020-06")
    world.restart(monitors="main,second")
    world.poll()
    assert live(world, "second") == [("2020-05", "2020-06")]
    assert [event for event in world.events() if event.data.get("monitor") == "second"] == []


def test_a_missing_source_is_explained_and_nothing_is_made_up(world):
    world.source.rmdir()
    assert world.poll().unreachable
    with pytest.raises(NotReadyError, match=r"last poll failed.*--source.*demo"):
        world.current()


@on_both_databases
def test_a_run_can_be_computed_again_from_what_is_stored(world):
    world.poll("2020-08")
    run = run_detail(world.installation, world.snapshot().runs[-1].id, None)
    file = stored(world)[0][0]
    content = gzip.decompress(file.content)
    assert content == vintage_text("2020-08").encode()
    monitor = replace(world.installation.monitor(), series=tuple(run.settings["series"]))
    dates = Chronology(tuple(Recession(*pair) for pair in run.chronology))
    again = fit_vintage(monitor, dates, read_vintage(content, file.name), [], "vintage")
    assert again.estimate.smoothed == run.smoothed
    assert again.estimate.parameters == run.parameters
