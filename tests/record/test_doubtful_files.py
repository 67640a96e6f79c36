"""Copies, misnamed files, files that disagree, and files that lack the monitor's series."""

import pytest

from tests.support.world import swapped, vintage_text
from turnpoint.answers.provenance import vintage_list
from turnpoint.backtest.replay import replay
from turnpoint.pipeline.backfill import backfill, is_due


def counting(world):
    return [file.label for file in vintage_list(world.installation).items if file.counts]


def rounded(text):
    """As a spreadsheet saves it when it shows two decimals."""
    head, codes, *rows = (line.split(",") for line in text.splitlines())
    rows = [[row[0], *(cell and f"{float(cell):.2f}" for cell in row[1:])] for row in rows]
    return "\n".join(map(",".join, [head, codes, *rows])) + "\n"


@pytest.mark.parametrize(
    ("source", "label", "save", "words"),
    [
        ("2020-03", "2020-06", str, "4 months before its label"),
        ("2020-03", "2020-05", str, "repeats the data of vintage 2020-03"),
        ("2020-03", "2020-04", rounded, "repeats the data of vintage 2020-03"),
        ("2020-02", "2020-04", str, "repeats the data of vintage 2020-02"),
    ],
)
def test_a_copy_under_a_later_label_is_refused_and_blocks_nothing(
    world, source, label, save, words
):
    world.poll("2020-02")
    world.poll("2020-03")
    world.put(f"{label}.csv", save(vintage_text(source)))
    assert words in world.poll().problems[0]
    assert words in replay(world.installation.monitor(), str(world.source), 1)[1][0]
    (world.source / f"{label}.csv").unlink()
    world.poll("2020-04", "2020-05")
    assert [event.data["vintage"] for event in world.events("recession.started")] == ["2020-04"]


def test_a_first_start_passes_over_a_copy_under_a_later_label(world):
    world.put("2020-04.csv", vintage_text("2020-03"))
    world.poll("2020-02", "2020-03")
    assert world.current().vintage == "2020-03"


def test_of_two_files_that_disagree_the_newer_is_used_with_a_warning(world):
    world.put("2020-02.csv", swapped(vintage_text("2020-02")))
    world.poll("2020-03")
    assert world.current().vintage == "2020-03"
    assert "disagrees with vintage 2020-02" in world.current().warnings[0]
    assert world.poll("2020-04").problems == []
    assert (world.current().state, world.current().warnings) == ("recession", [])


def test_a_third_file_overrules_a_newer_one_that_was_wrong(world):
    world.put("2020-03.csv", swapped(vintage_text("2020-03")))
    world.poll("2020-02")
    world.poll("2020-04")
    assert (counting(world), world.current().state) == (["2020-04"], "recession")
    assert len(world.events("recession.started")) == len(world.events("vintage.withdrawn")) == 1
    backfill(world.installation)
    assert counting(world) == ["2020-02", "2020-04"]


def test_a_wrong_first_file_gives_way_to_two_that_agree(world):
    world.put("2020-02.csv", swapped(vintage_text("2020-02")))
    world.poll()
    assert "vintages withdraw 2020-02" in world.poll("2020-03").problems[0]
    world.poll("2020-04")
    world.poll()
    assert (counting(world), world.current().state) == (["2020-03", "2020-04"], "recession")


def test_a_file_refused_for_a_wrong_one_is_taken_once_that_is_withdrawn(world):
    world.put("2020-02.csv", swapped(vintage_text("2020-02")))
    world.poll()
    world.poll("2020-03")
    world.withdraw("2020-02")
    assert (world.poll().problems, world.current().vintage) == ([], "2020-03")


def test_two_wrong_files_do_not_overrule_a_vintage_that_another_confirmed(world):
    world.poll("2020-01", "2020-02")
    for label in ("2020-03", "2020-04"):
        world.put(f"{label}.csv", swapped(vintage_text(label)))
    assert len(world.poll().problems) == 2
    assert counting(world) == ["2020-02"]


def with_gaps_as_zeros(text):
    """Three logged series get a zero, which a sound file would not have."""
    lines = text.splitlines()
    for number in (80, 160, 240):
        cells = lines[number].split(",")
        cells[number // 80] = "0"
        lines[number] = ",".join(cells)
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(("bad", "good"), [("2020-02", "2020-03"), ("2020-03", "2020-02")])
def test_signs_of_damage_decide_between_two_files(world, bad, good):
    world.put(f"{bad}.csv", with_gaps_as_zeros(swapped(vintage_text(bad))))
    world.poll(good)
    assert (world.current().vintage, world.current().warnings) == (good, [])


@pytest.mark.parametrize("later", [["2020-02"], ["2020-02", "2020-03"]])
def test_a_backtest_does_not_take_its_oldest_file_on_trust(world, later):
    world.put("2020-01.csv", swapped(vintage_text("2020-01")))
    world.publish(*later)
    snapshot, warnings = replay(world.installation.monitor(), str(world.source), 1)
    assert sorted({reading.vintage for reading in snapshot.history.readings}) == later
    assert "refused: vintage 2020-01" in warnings[0]


def test_coverage_is_out_of_all_the_monitors_series(world):
    lines = vintage_text("2020-03").splitlines()
    world.put("2020-03.csv", "".join(",".join(line.split(",")[:6]) + "\n" for line in lines))
    world.poll()
    now = world.current()
    assert (now.coverage.observed, now.coverage.total, now.provisional) == (5, 57, True)
    assert "Only 5 of the monitor's 57 series" in now.warnings[0]


def only_other_series_in_the_last_row(world, label):
    names, *rows, last = vintage_text(label).splitlines()
    theirs = world.installation.monitor().series
    cells = zip(names.split(","), last.split(","), strict=True)
    last = ",".join("" if name in theirs else cell for name, cell in cells)
    world.put(f"{label}.csv", "\n".join([names, *rows, last]) + "\n")


@pytest.mark.parametrize("first", [["2020-03"], ["2020-04"], ["2020-05"]])
def test_a_month_with_none_of_the_series_is_left_to_the_next_vintage(world, first):
    for label in ("2020-03", "2020-04", "2020-05"):
        world.publish(label)
        if label == "2020-04":
            only_other_series_in_the_last_row(world, label)
        if label >= first[0]:
            assert world.poll().problems == []
            assert world.current().coverage.observed > 0
    backfill(world.installation)
    assert not is_due(world.installation)
    for snapshot in (world.snapshot(), replay(world.installation.monitor(), str(world.source))[0]):
        vintages = {reading.month: reading.vintage for reading in snapshot.history.readings}
        assert (vintages["2020-03"], vintages["2020-04"]) == ("2020-05", "2020-05")
