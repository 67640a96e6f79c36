"""Re-issues, returns and withdrawals."""

import pytest

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import span
from tests.support.databases import on_both_databases
from tests.support.operator import operator_client
from tests.support.world import (
    CHRONOLOGY,
    MONITORS,
    vintage_text,
    with_last_growth,
    without_last_row,
)
from turnpoint.answers.provenance import run_detail, run_list, vintage_list
from turnpoint.answers.turning_points import turning_points
from turnpoint.backtest.replay import replay
from turnpoint.errors import NotReadyError
from turnpoint.pipeline.backfill import backfill
from turnpoint.record.event import CALL_EVENTS
from turnpoint.runtime.simulated import chronology_file

CALM = with_last_growth("2020-04", 0.002)
STARTED = ("recession.started", "2020-03", "recession")
RETRACTED = ("call.retracted", "2020-03", "expansion")


def told(world):
    return [(e.type, e.data["month"], e.data["state"]) for e in world.events(*CALL_EVENTS)]


def live(world):
    return {r.month: r.vintage for r in world.snapshot().history.readings if r.basis == "live"}


def odds(snapshot):
    return [(r.month, r.vintage, r.log_odds) for r in snapshot.history.readings]


def backtested(world):
    return odds(replay(world.installation.monitor(), str(world.source), 1)[0])


@pytest.fixture
def called(world):
    """Vintage 2020-04 has called the recession."""
    world.poll("2020-03")
    world.poll("2020-04")
    return world


def test_moving_a_call_that_has_since_ended_does_not_announce_a_recession(called):
    called.poll(*span("2020-05", "2020-08"))
    called.put("2020-04.csv", CALM)
    called.poll()
    assert told(called)[2:] == [RETRACTED]
    calls = turning_points(called.snapshot()).items
    assert [(call.state, call.month) for call in calls] == [
        ("recession", "2020-04"),
        ("expansion", "2020-07"),
    ]


@pytest.mark.parametrize("way", ["same name", "second copy", "re-issue", "upload", "other folder"])
def test_a_return_to_the_first_file_brings_the_call_back(called, way):
    first, right = called.current().probability, vintage_text("2020-04")
    called.put("2020-04.csv", CALM)
    called.poll()
    if way == "upload":
        called.upload("2020-04", right)
    elif way == "other folder":
        called.source = called.source.with_name("other")
        called.source.mkdir()
        called.restart(source=str(called.source))
    names = {"second copy": "2020-04 (1).csv", "re-issue": "2020-rev-04-md.csv"}
    if way != "upload":
        called.put(names.get(way, "2020-04.csv"), right)
    assert called.poll().runs == 1
    assert told(called) == [STARTED, RETRACTED, STARTED]
    assert called.current().probability == first
    files = vintage_list(called.installation).items[1:]
    assert [file.counts for file in files] == [False, False, True]
    assert called.poll().summary == "nothing new"


def test_the_source_does_not_undo_an_uploaded_correction_unless_it_is_trusted(called):
    called.upload("2020-04", CALM)
    called.poll()
    assert called.poll().summary == "nothing new"
    called.poll(trusted=["2020-04"])
    assert told(called) == [STARTED, RETRACTED, STARTED]
    assert called.poll(trusted=["2020-04"]).summary == "nothing new"


def test_two_files_of_one_name_do_not_take_turns(called):
    (called.source / "later").mkdir()
    (called.source / "later" / "2020-04.csv").write_text(CALM)
    called.poll()
    assert called.poll().summary == "nothing new"
    assert told(called) == [STARTED, RETRACTED]


def change_everything(world):
    file = world.settings["monitors_file"]
    file.write_text(MONITORS.replace('"anchored"', '"paper"'))
    world.settings["chronology_file"].write_text(
        chronology_file(Chronology(CHRONOLOGY.recessions[2:]))
    )
    world.restart(recession_threshold=0.9999999)


def test_the_same_values_saved_again_change_nothing_whatever_the_settings(called):
    before = called.current(), called.events(), run_list(called.installation, None, None)
    change_everything(called)
    called.put("2020-04.csv", vintage_text("2020-04").replace("\n", "\r\n") + "\r\n")
    assert called.poll().accepted == ["2020-04"]
    assert (called.current(), called.events(), run_list(called.installation, None, None)) == before


@on_both_databases
def test_a_correction_is_fitted_as_the_run_that_it_corrects_was(world):
    world.poll("2020-04")
    world.put("2020-04.csv", with_last_growth("2020-04", -0.02, months_back=30))
    expected = backtested(world)
    change_everything(world)
    world.poll()
    assert odds(world.snapshot()) == expected  # its truncated months too
    first, second = (run_detail(world.installation, number, None) for number in (1, 2))
    assert (second.settings, second.chronology) == (first.settings, first.chronology)
    assert told(world) == []


def test_a_correction_that_ends_sooner_leaves_its_month_to_the_next_vintage(called):
    called.poll("2020-05")
    called.put("2020-04.csv", without_last_row(vintage_text("2020-04")))
    called.poll()
    assert live(called) == {"2020-02": "2020-03", "2020-03": "2020-05", "2020-04": "2020-05"}
    assert odds(called.snapshot()) == backtested(called)
    called.poll("2020-04")
    assert live(called)["2020-03"] == "2020-04"
    assert called.current(as_of="2020-04").state == "recession"
    assert told(called) == [STARTED]


@on_both_databases
def test_withdrawing_the_newest_vintage_retracts_its_call_and_keeps_its_reading(called):
    before = called.current()
    assert called.withdraw("2020-04").summary == "set aside vintage 2020-04 and made 0 runs"
    assert (called.current().vintage, called.current().state) == ("2020-03", "expansion")
    assert told(called) == [STARTED, RETRACTED]
    assert called.events("call.retracted")[0].data["withdrawn"] == ["2020-04"]
    (kept,) = run_detail(called.installation, 2, None).readings
    assert (kept.probability, kept.retired_at is not None) == (before.probability, True)
    assert (called.poll().summary, called.poll().problems) == ("nothing new", [])

    called.put("2020-04.csv", vintage_text("2020-04") + "\n")
    assert "a file that was withdrawn" in called.poll().problems[0]
    called.poll(trusted=["2020-04"])
    assert told(called) == [STARTED, RETRACTED, STARTED]


def test_an_upload_brings_back_withdrawn_values_that_the_source_could_not(called):
    called.withdraw("2020-04")
    called.put("2020-04.csv", vintage_text("2020-04") + "\n")
    assert called.poll().problems
    called.upload("2020-04", vintage_text("2020-04") + "\n")
    called.poll()
    assert told(called) == [STARTED, RETRACTED, STARTED]


def test_withdrawing_a_correction_brings_back_the_file_before_it(called):
    called.put("2020-rev-04-md.csv", CALM)
    called.poll()
    called.withdraw("2020-04")
    assert told(called) == [STARTED, RETRACTED, STARTED]
    assert called.poll().summary == "nothing new"


@on_both_databases
def test_the_next_vintage_answers_for_a_withdrawn_one_without_a_false_word(called):
    called.poll("2020-05")
    called.withdraw("2020-04")
    (called.source / "2020-04.csv").unlink()
    assert odds(called.snapshot()) == backtested(called)
    assert told(called) == [STARTED]
    (call,) = turning_points(called.snapshot()).items
    assert (call.month, call.vintage) == ("2020-03", "2020-05")
    assert turning_points(called.snapshot(as_of="2020-04")).items == []


@pytest.mark.parametrize("label", ["2020-01", "2020-02", "2020-03"])
def test_withdrawing_a_replayed_or_first_vintage_ends_at_the_backtest_without_it(world, label):
    world.poll("2020-01", "2020-02", "2020-03")
    world.poll("2020-04")
    backfill(world.installation)
    world.withdraw(label)
    backfill(world.installation)
    (world.source / f"{label}.csv").unlink()
    assert odds(world.snapshot()) == backtested(world)
    assert told(world) == [STARTED]


def test_vintages_held_back_by_a_misnamed_one_are_published_once_it_is_withdrawn(world):
    world.poll("2020-03")
    world.put("2020-06.csv", vintage_text("2020-03"))
    world.poll(trusted=["2020-06"])
    world.poll("2020-04", "2020-05")
    backfill(world.installation)
    assert (world.current().month, told(world)) == ("2020-02", [])
    world.withdraw("2020-06")
    assert (world.current().vintage, world.current().basis) == ("2020-05", "live")
    assert told(world) == [STARTED]


def test_with_every_vintage_withdrawn_there_is_no_answer_and_the_next_one_is_announced(world):
    world.poll("2020-05")
    world.withdraw("2020-05")
    with pytest.raises(NotReadyError):
        world.current()
    assert "withdrawn" in world.poll().problems[0]
    world.poll("2020-06")
    assert told(world) == [RETRACTED, STARTED]


def test_withdrawing_the_only_live_vintage_makes_the_one_before_it_live(world):
    world.poll("2020-04", "2020-05")
    backfill(world.installation)
    world.withdraw("2020-05")
    assert (live(world), world.current().state) == ({"2020-03": "2020-04"}, "recession")
    assert world.current().state == (told(world) or [STARTED])[-1][2]


def test_a_corrected_first_vintage_takes_back_the_recession_that_its_history_showed(world):
    world.put("2020-02.csv", with_last_growth("2020-02", -0.02, months_back=1))
    world.restart(expansion_threshold=1e-12)
    world.poll()
    assert world.current().state == "recession"
    world.poll("2020-02")
    assert world.current().state == "expansion"
    assert told(world) == [("call.retracted", "2019-12", "expansion")]


@on_both_databases
def test_the_route_withdraws_and_queues_the_correction(called):
    client = operator_client(called)
    reply = client.post("/v1/vintages/2020-04/withdraw", params={"reason": "<b>wrong</b>"})
    assert (reply.status_code, reply.json()["counts"]) == (202, None)
    assert reply.json()["withdrawn"][0]["withdrawn_reason"] == "<b>wrong</b>"
    called.poll()
    assert client.get(reply.headers["location"]).json()["status"] == "ok"
    assert client.get("/v1/current").json()["vintage"] == "2020-03"
    assert [event.data["vintage"] for event in called.events("vintage.withdrawn")] == ["2020-04"]
    assert client.post("/v1/vintages/2020-04/withdraw").status_code == 404
    assert client.post("/v1/vintages/April/withdraw").status_code == 422
    stranger = {"Authorization": "Bearer wrong"}
    assert client.post("/v1/vintages/2020-03/withdraw", headers=stranger).status_code == 401


def test_the_commands_list_and_withdraw(called, turnpoint, monkeypatch):
    for name, value in called.environment.items():
        monkeypatch.setenv(name, value)
    called.put("2020-04.csv", CALM)
    called.poll()
    assert "superseded" in turnpoint("vintages", "list").out
    ran = turnpoint("vintages", "withdraw", "2020-04", "--all", "--reason", "a test")
    assert (ran.code, "of a recession in 2020-02" in ran.out) == (0, True)
    assert turnpoint("vintages", "list").out.count("withdrawn  a test") == 2
    ran = turnpoint("vintages", "withdraw", "2019-01")
    assert (ran.code, "none was received" in ran.err) == (1, True)
