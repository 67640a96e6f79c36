"""The record on real data, against a second implementation's readings and against the page."""

from datetime import date

import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

from benchmarks.track_record import backtests, tables, two_step
from benchmarks.track_record.cases import AS_PUBLISHED, CASES, ORIGINAL
from benchmarks.track_record.early import DAYS, Warned
from benchmarks.track_record.field import measure
from benchmarks.track_record.record import Record
from benchmarks.track_record.waits import waits
from regimefactor.cycle.months import span
from regimefactor.cycle.rule import Thresholds
from regimefactor.cycle.scores import Episode, episodes
from tests.support.track_record import STALE, cells, page_cells
from turnpoint.pipeline import candidates
from turnpoint.sources import checks


@pytest.fixture(scope="module")
def replays():
    """The snapshots behind ``field``, by case, monitor and release day."""
    return {}


@pytest.fixture(scope="module")
def field(real_data, replays):
    """Four replays go through the 320 vintages, but each file is read and checked only once."""
    done = {}

    def once(work, key):
        def remembered(*given):
            if (work, key(*given)) not in done:
                done[work, key(*given)] = work(*given)
            return done[work, key(*given)]

        return remembered

    read = once(candidates.read_vintage, lambda content, name, *_: name)
    compare = once(checks.first_fault, lambda vintage, other, *_: (vintage.label, other.label))

    def kept(data, case, name, early=None, replay=backtests.of_case):
        replays[case, name, early] = replay(data, case, name, early)
        return replays[case, name, early]

    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        patch.setattr(backtests, "of_case", kept)
        patch.setattr(candidates, "read_vintage", read)
        patch.setattr(checks, "first_fault", compare)
        found = measure(real_data, in_full=False)
    done.clear()
    return found


def reference(real_data, name, case=None):
    rows = pd.read_csv(real_data / "reference" / name, index_col="month")
    return (rows if case is None else rows[rows["case"] == case])["probability"]


def assert_agrees(record, expected, *, within):
    assert record.months == expected.index.tolist()
    assert list(record.probabilities.values()) == pytest.approx(expected.tolist(), abs=within)
    assert record.states == Thresholds().walk(expected)


@pytest.mark.parametrize("case", ORIGINAL)
def test_coincident_agrees_with_a_second_implementation(field, real_data, case):
    expected = reference(real_data, "coincident_readings.csv", case)
    assert_agrees(field.cases[case]["coincident"], expected, within=0.005)


@pytest.mark.parametrize("day", DAYS)
def test_early_readings_agree_with_a_second_implementation(field, real_data, day):
    expected = reference(real_data, "coincident_readings.csv", f"us_{day}")
    assert_agrees(field.early["coincident"][day].record, expected, within=0.005)


@pytest.mark.parametrize("case", AS_PUBLISHED)
def test_a_publishers_own_file_scores_like_the_reference(field, real_data, case):
    record = field.as_published[case]["coincident"]
    rows = reference(real_data, "coincident_readings.csv", case)
    expected = Record(rows.to_dict(), Thresholds().walk(rows), record.chronology).score()
    assert set(rows.index) <= set(record.months)
    assert record.score().brier == pytest.approx(expected.brier, abs=0.01)
    assert len(record.score().false_alarms) <= len(expected.false_alarms)


def test_anchored_agrees_with_a_second_implementation(field, real_data):
    assert_agrees(field.us["anchored"], reference(real_data, "anchored_readings.csv"), within=0.002)


def test_the_papers_exercise_agrees_with_a_second_implementation(field, real_data):
    expected = reference(real_data, "paper_readings_2023-02.csv")
    assert_agrees(field.exercise, expected, within=1e-4)  # the reference has four decimals


def test_the_papers_exercise_shows_its_false_exit_and_both_later_spells(field):
    spells = episodes(field.exercise.months, field.exercise.states)
    assert [spell for spell in spells if spell.start > "2020-02"] == [
        Episode("2020-03", "2020-09"),
        Episode("2021-02", "2021-05"),
    ]
    assert field.exercise.score().false_exits == ("1982-02",)


@pytest.mark.parametrize("monitor", ["coincident", "anchored"])
def test_all_six_us_recessions_are_called_with_no_false_alarm(field, monitor):
    found = field.us[monitor].score()
    assert field.us[monitor].months == span("1980-01", "2026-02")
    assert (len(found.recessions), found.missed) == (6, 0)
    assert (found.false_alarms, found.false_exits) == ((), ())


@pytest.mark.usefixtures("field")
@pytest.mark.parametrize("monitor", ["coincident", "anchored"])
def test_every_month_since_the_first_vintage_is_read_from_its_own(replays, monitor):
    readings = replays[CASES["us"], monitor, None].history.readings
    assert [r.vintage for r in readings if r.basis == "vintage"] == span("1999-08", "2026-03")
    assert [r.month for r in readings if r.basis == "truncated"] == span("1980-01", "1999-06")


def test_anchored_calls_each_turn_promptly(field):
    found = field.us["anchored"].score()
    assert all(outcome.trough_call for outcome in found.recessions)
    assert found.mean_peak_delay <= 3
    assert found.mean_trough_delay <= 3
    assert found.brier <= 0.030


def test_anchored_has_at_most_six_tenths_of_chauvet_and_pigers_brier_score(field):
    ours, theirs = (
        each.score(field.common_months) for each in (field.us["anchored"], field.chauvet_piger)
    )
    assert ours.months == 234
    assert ours.brier <= 0.6 * theirs.brier


def test_the_papers_exercise_is_within_a_month_of_the_reference_delays(field):
    outcomes = field.exercise.score().recessions[:5]
    assert [o.peak_delay for o in outcomes] == pytest.approx([3, 3, None, 7, 10], abs=1)
    assert [o.trough_delay for o in outcomes] == pytest.approx([2, 3, None, 7, 11], abs=1)


def test_chauvet_and_piger_are_scored_on_their_first_releases(field):
    theirs = field.chauvet_piger.score(field.common_months)
    assert theirs.months == 234
    assert theirs.brier == pytest.approx(0.0441, abs=5e-5)


def test_march_2020_gets_its_warning_on_production_day_and_not_on_jobs_day(field):
    jobs, production = (field.early["coincident"][day].warnings for day in DAYS)
    assert Warned("2020-03", "recession", confirmed=True) in production
    assert "2020-03" not in [warning.month for warning in jobs]


def test_calls_and_warnings_are_dated_by_publication_and_not_by_data_month(field):
    found = {name: method["2008-01"] for name, method in waits(field, "peak").items()}
    assert found["`anchored`"].day == date(2008, 7, 31)  # June's data, in July's vintage
    assert found["`coincident`"].day == date(2008, 9, 30)  # August's
    assert found["`coincident`, early warning"].day == date(2008, 9, 15)
    assert found["Chauvet-Piger, our rule"].day == date(2008, 12, 1)  # September's
    assert found["Sahm rule"].day == date(2008, 5, 2)  # April's, at exactly 0.50
    assert found["NBER"].day == date(2008, 12, 1)
    assert found["NBER"].months == pytest.approx(11, abs=0.05)
    assert waits(field, "peak")["`anchored`"]["1980-02"].day == date(1980, 5, 31)


def test_the_page_shows_the_present_figures(field):
    made = [
        tables.scores(field),
        tables.differences(field, tables.OLDER),
        tables.as_published(field),
        tables.early_readings(field),
        tables.waiting(field, "peak"),
        tables.waiting(field, "trough"),
        tables.beside_chauvet_piger(field),
        tables.papers_exercise(field),
    ]
    expected, shown = cells("\n\n".join(made)), page_cells()
    assert ("case", "Japan", "`coincident`") in expected
    assert {key: shown.get(key) for key in expected} == expected, STALE


@pytest.mark.usefixtures("field")
def test_the_page_shows_the_two_step_models_present_score_in_the_1970s(real_data, replays):
    """One case stands for all, which take a minute."""
    case = CASES["us_1970s"]
    with threadpool_limits(1):
        found = two_step.beside(replays[case, "coincident", None], real_data / case.source).score()
    shown = page_cells()["case", case.title, "two-step"]
    assert shown == f"{found.brier:.4f} ({len(found.false_alarms)}, {found.missed})", STALE
