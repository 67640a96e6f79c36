"""Scores against scikit-learn, and calls against cases small enough to count."""

import math
from datetime import date

import numpy as np
import pytest
from sklearn.metrics import brier_score_loss, log_loss, roc_auc_score

from regimefactor.cycle.chronology import NBER, Chronology, Recession
from regimefactor.cycle.months import shift, span
from regimefactor.cycle.rule import Thresholds
from regimefactor.cycle.scores import Episode, episodes, score

# The recession months are April to July:  ...####.....
ONE = Chronology((Recession("2000-03", "2000-07", date(2000, 9, 30), date(2001, 2, 1)),))
YEAR = span("2000-01", "2000-12")


def record(picture):
    """A month a character from 2000-01: # is a sure recession, . a sure expansion, _ a hole."""
    marks = {shift("2000-01", k): mark for k, mark in enumerate(picture) if mark != "_"}
    probabilities = [float(mark == "#") for mark in marks.values()]
    return list(marks), probabilities, Thresholds().walk(probabilities)


def scored(picture, chronology=ONE, only=None):
    return score(*record(picture), chronology, only)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("share", [1.0, 0.5])
def test_scores_agree_with_scikit_learn(seed, share):
    rng = np.random.default_rng(seed)
    months = np.array(span("1980-01", "2022-12"))
    truth = np.array([any(r.holds(month) for r in NBER.recessions) for month in months])
    # Rounding makes ties, which the area under the curve must split.
    given = (0.1 + 0.2 * truth + 0.6 * rng.random(len(months))).round(1)
    kept = rng.random(len(months)) < share
    states = Thresholds().walk(given)
    found = score(months.tolist(), given.tolist(), states, NBER, only=months[kept].tolist())
    assert (found.months, found.first_month) == (kept.sum(), months[kept][0])
    assert found.brier == pytest.approx(brier_score_loss(truth[kept], given[kept]))
    assert found.auroc == pytest.approx(roc_auc_score(truth[kept], given[kept]))
    assert found.log_score == pytest.approx(log_loss(truth[kept], given[kept]))


def test_a_sure_miss_leaves_the_log_score_finite():
    assert scored("....###.....").log_score == pytest.approx(math.log(1e6) / 12)


def test_there_is_no_area_under_the_curve_with_one_state():
    assert scored("...").auroc is None
    assert scored("___####").auroc is None


@pytest.mark.parametrize(
    ("picture", "peak_delay", "trough_delay", "false_alarms", "false_exits"),
    [
        ("...####.....", 1, 1, [], []),  # a perfect record still waits for the data
        (".....####...", 3, 3, [], []),
        (".###........", -1, -2, [], []),
        (".##.........", None, None, ["2000-02"], []),  # over by the recession's first month
        (".......#....", 5, 2, [], []),  # the month after the trough still counts
        ("........#...", None, None, ["2000-09"], []),
        ("...#.#.##...", 1, 3, [], ["2000-05", "2000-07"]),
        ("#..####...##", 1, 1, ["2000-01", "2000-11"], []),
        ("....########", 2, None, [], []),
        ("............", None, None, [], []),
    ],
)
def test_calls_are_matched_to_a_recession(
    picture, peak_delay, trough_delay, false_alarms, false_exits
):
    found = scored(picture)
    (outcome,) = found.recessions
    assert (outcome.peak_delay, outcome.trough_delay) == (peak_delay, trough_delay)
    assert (found.mean_peak_delay, found.mean_trough_delay) == (peak_delay, trough_delay)
    assert found.missed == (peak_delay is None)
    assert [spell.start for spell in found.false_alarms] == false_alarms
    assert list(found.false_exits) == false_exits


def test_mean_delays_leave_out_a_missed_recession():
    dated = [("2000-01", "2000-03"), ("2000-06", "2000-07"), ("2000-10", "2001-01")]
    found = scored(".##.........###.", Chronology([Recession(*pair) for pair in dated]))
    assert [outcome.peak_call for outcome in found.recessions] == ["2000-02", None, "2001-01"]
    assert (found.missed, found.mean_peak_delay, found.mean_trough_delay) == (1, 2, 2)


def test_a_recession_with_no_trough_has_no_trough_delay_and_no_later_false_alarm():
    found = scored("....##....#.", Chronology((Recession("2000-03"),)))
    assert (found.mean_peak_delay, found.mean_trough_delay) == (2, None)
    assert (found.false_alarms, found.false_exits) == ((), ("2000-07",))


def test_nbers_own_delays_run_to_the_month_of_the_announcement():
    # Urga and Wang's table 2 has one more for the five announced after the middle of a month.
    months = span("1980-02", "2019-12")
    outcomes = score(months, [0.0] * len(months), ["expansion"] * len(months), NBER).recessions
    assert [o.announced_peak_delay for o in outcomes] == [4, 5, 8, 7, 11]
    assert [o.announced_trough_delay for o in outcomes] == [11, 7, 20, 19, 14]


def test_a_part_keeps_what_begins_in_it_and_follows_the_spells_beyond():
    early, late = (scored("#...#.##..#.", only=part) for part in (YEAR[:4], YEAR[4:]))
    assert [(o.peak_call, o.trough_call) for o in early.recessions] == [("2000-05", "2000-09")]
    assert (early.false_alarms, early.false_exits) == ((Episode("2000-01", "2000-02"),), ())
    assert late.recessions == ()
    assert (late.false_alarms, late.false_exits) == ((Episode("2000-11", "2000-12"),), ("2000-06",))


def test_a_hole_shifts_no_month_against_the_chronology():
    found = scored(".__####._...")
    assert (found.months, found.brier) == (9, 0)


def test_a_recession_that_begins_in_a_hole_still_counts():
    assert scored("..._.###....").mean_peak_delay == 3
    assert scored("..._____....").missed == 1
    parts = [scored("..._.###....", only=part) for part in (YEAR[:4], YEAR[4:])]
    assert [len(part.recessions) for part in parts] == [0, 1]


def test_a_recession_that_begins_outside_the_record_does_not_count():
    assert scored("...").recessions == ()
    joined_late = scored("____###.....")
    assert (joined_late.recessions, joined_late.false_alarms) == ((), ())


def test_spells_end_at_the_expansion_call():
    months, _, states = record("#..##._#")
    assert episodes(months, states) == [
        Episode("2000-01", "2000-02"),
        Episode("2000-04", "2000-06"),
        Episode("2000-08", None),
    ]
    assert episodes([], []) == []


@pytest.mark.parametrize(
    ("months", "probabilities", "cause"),
    [
        ([], [], "no months to score"),
        (["2000-02", "2000-01"], [0, 0], "2000-01 follows 2000-02"),
        (["2000-01", "2000-01"], [0, 0], "2000-01 follows 2000-01"),
        (["2000-01", "2000-13"], [0, 0], "'2000-13' is not a month"),
        (["2000-01", "2000-02"], [0], "2 months, 1 probabilities and 2 states"),
        (["2000-01", "2000-02"], [0, 35.0], "2000-02 is 35.0"),
        (["2000-01", "2000-02"], [-0.1, 0], "2000-01 is -0.1"),
        (["2000-01", "2000-02"], [0, math.nan], "2000-02 is nan"),
    ],
)
def test_a_record_that_cannot_be_scored_is_refused(months, probabilities, cause):
    with pytest.raises(ValueError, match=cause):
        score(months, probabilities, ["expansion"] * len(months), ONE)


def test_a_recession_that_is_not_over_is_not_missed():
    found = score(YEAR, [0.0] * 12, ["expansion"] * 12, Chronology((Recession(YEAR[8]),)))
    assert (len(found.recessions), found.missed) == (1, 0)
