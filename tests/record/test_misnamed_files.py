"""Files under the wrong label, and publishers whose data trail their labels."""

import pytest

from regimefactor.cycle.months import shift, span
from tests.support.site import FakeSite
from tests.support.world import slipped, vintage_text, without_last_row
from turnpoint.answers.provenance import vintage_list
from turnpoint.backtest.replay import replay
from turnpoint.health.verdict import verdict
from turnpoint.pipeline.backfill import backfill
from turnpoint.record.event import CALL_EVENTS

ON_TIME = [("recession.started", "2020-03", "2020-04")]


def supply(world, data, label):
    world.put(f"{label}.csv", vintage_text(data))


def told(world):
    return [(e.type, e.data["month"], e.data["vintage"]) for e in world.events(*CALL_EVENTS)]


def counting(world):
    return [file.label for file in vintage_list(world.installation).items if file.counts]


def problems(world):
    return [each for each in verdict(world.installation).problems if each.code != "no_worker"]


@pytest.mark.parametrize("label", ["2020-05", "2020-08", "2021-02"])
def test_a_file_named_into_the_future_gives_way_to_newer_data(world, label):
    world.poll("2020-02")
    supply(world, "2020-03", label)
    world.poll()
    world.poll("2020-04")
    assert (told(world), problems(world)) == (ON_TIME, [])
    assert [event.data["vintage"] for event in world.events("vintage.withdrawn")] == [label]
    assert world.poll().summary == "nothing new"
    world.poll(label)
    assert counting(world) == ["2020-02", "2020-04", label]


def test_the_real_recession_of_2020_is_called_on_time(world, real_data):
    world.restart(chronology_file=None)
    for data, label in [("2020-02", "2020-02"), ("2020-03", "2020-05"), ("2020-04", "2020-04")]:
        world.put(f"{label}.csv", (real_data / "vintages" / f"{data}.csv").read_text())
        assert world.poll().problems == []
    assert told(world) == ON_TIME


def test_a_site_is_asked_for_the_labels_that_a_misnamed_file_passed_over(world):
    with FakeSite() as site:
        world.restart(source=site.url)
        for data, label in [("2020-02", "2020-02"), ("2020-03", "2020-09"), ("2020-04", "2020-04")]:
            site.publish(label, vintage_text(data).encode())
            assert world.poll().problems == []
    assert told(world) == ON_TIME


def test_an_upload_shows_up_a_misnamed_file_while_the_source_is_down(world):
    world.poll("2020-02")
    world.upload("2020-05", vintage_text("2020-03"))
    world.poll()
    world.upload("2020-04", vintage_text("2020-04"))
    world.source.rename(world.source.with_name("gone"))
    assert world.poll().unreachable
    assert told(world) == ON_TIME


def test_a_first_start_reads_the_newest_data_and_not_the_newest_label(world):
    supply(world, "2020-03", "2020-05")
    world.poll("2020-02", "2020-04")
    assert (world.current().vintage, world.current().state) == ("2020-04", "recession")


def test_a_misnamed_first_file_gives_way_too(world):
    supply(world, "2020-03", "2020-09")
    world.poll()
    world.poll("2020-04")
    assert (told(world), counting(world)) == (ON_TIME, ["2020-04"])


def test_a_call_that_a_misnamed_file_made_is_not_retracted_and_made_again(world):
    world.poll("2020-03")
    supply(world, "2020-04", "2020-07")
    world.poll()
    world.poll("2020-05")
    assert told(world) == [("recession.started", "2020-03", "2020-07")]
    assert (world.current().vintage, world.current().since) == ("2020-05", "2020-03")


def test_a_later_vintage_that_has_lost_rows_is_not_withdrawn(world):
    world.poll("2020-03")
    world.put("2020-05.csv", without_last_row(without_last_row(vintage_text("2020-05"))))
    world.poll("2020-04")
    world.poll()
    assert (told(world), problems(world)) == (ON_TIME, [])
    assert counting(world) == span("2020-03", "2020-05")


def test_health_names_a_misnamed_file_that_the_operator_vouched_for(world):
    world.poll("2020-02")
    supply(world, "2020-03", "2020-06")
    world.poll(trusted=["2020-06"])
    world.poll("2020-04")
    (problem,) = problems(world)
    assert "2020-06.csv" in problem.message
    assert "turnpoint vintages withdraw 2020-06 --all" in problem.remedy
    world.withdraw("2020-06", every=True)
    assert (told(world), problems(world)) == (ON_TIME, [])


def test_two_misnamed_files_fail_health_until_they_are_withdrawn(world):
    world.poll("2020-01")
    supply(world, "2020-02", "2020-05")
    supply(world, "2020-03", "2020-06")
    world.poll()
    world.poll("2020-04")
    world.poll()
    assert "withdraw 2020-05 and 2020-06" in problems(world)[0].message
    for label in ("2020-05", "2020-06"):
        world.withdraw(label)
    world.poll()
    assert (told(world), problems(world)) == (ON_TIME, [])


@pytest.mark.parametrize("label", ["2019-04", "2020-01", "2020-02", "2020-03"])
def test_a_file_named_into_the_past_fails_health_until_it_is_renamed(world, label):
    """Its label is one never seen, one that was backfilled, a published one, or the newest."""
    world.poll("2020-01", "2020-02")
    world.poll("2020-03")
    backfill(world.installation)
    supply(world, "2020-04", label)
    for _ in range(2):
        world.poll()
        assert f"refused {label}.csv" in problems(world)[0].message
    assert len(world.events("vintage.refused")) == 1
    (world.source / f"{label}.csv").rename(world.source / "2020-04.csv")
    world.poll()
    assert (told(world), problems(world)) == (ON_TIME, [])


def test_a_misnamed_file_does_not_hide_that_the_newest_data_were_refused(world):
    world.poll("2020-02")
    world.put("2020-04.csv", slipped(vintage_text("2020-04")))
    supply(world, "2020-03", "2020-05")
    world.poll()
    assert "refused 2020-04.csv" in world.poll().problems[0]


@pytest.mark.parametrize("lag", [4, 12])
def test_a_publishers_steady_lag_is_taken_everywhere(world, turnpoint, lag):
    labels = {data: shift(data, lag - 1) for data in span("2020-01", "2020-04")}
    for data, label in labels.items():
        supply(world, data, label)
        if data >= "2020-02":
            assert (world.poll().problems, problems(world)) == ([], [])
    assert told(world) == [("recession.started", "2020-03", labels["2020-04"])]
    assert backfill(world.installation).accepted == [labels["2020-01"]]
    replayed, _ = replay(world.installation.monitor(), str(world.source), 1)
    for snapshot in (world.snapshot(), replayed):
        assert [r.vintage for r in snapshot.history.readings[-4:]] == list(labels.values())
    file, dates = world.source / f"{labels['2020-04']}.csv", world.settings["chronology_file"]
    ran = turnpoint("analyze", str(file), "--chronology", str(dates), "--format", "json")
    assert (ran.code, '"2020-03"' in ran.out) == (0, True)


def test_a_lag_of_over_a_year_is_refused(world):
    supply(world, "2020-02", "2021-02")
    assert "13 months before its label" in world.poll().problems[0]


def test_a_slow_publishers_file_named_into_the_past_replaces_no_true_vintage(world):
    for data in span("2020-01", "2020-03"):
        supply(world, data, shift(data, 5))
        world.poll()
    before = world.snapshot().history.readings
    supply(world, "2020-04", "2020-07")
    world.poll()
    assert "correct the file's name" in world.poll().problems[0]
    assert world.snapshot().history.readings == before
