"""The two-threshold rule and the dating of a phase's start."""

from itertools import product

import pytest

from regimefactor.cycle.rule import Thresholds, phase_start

E, R = "expansion", "recession"


def test_a_state_holds_until_the_far_threshold_is_crossed():
    path = [0.1, 0.79, 0.81, 0.5, 0.21, 0.9, 0.19, 0.79]
    assert Thresholds().walk(path) == [E, E, R, R, R, R, E, E]


def test_touching_a_threshold_is_not_crossing_it():
    assert Thresholds().walk([0.8, 1.0, 0.2, 0.0]) == [E, R, R, E]


def test_a_walk_starts_in_the_given_state():
    assert Thresholds().walk([0.5, 0.1], R) == [R, E]
    assert Thresholds().walk([0.5, 0.9]) == [E, R]
    assert Thresholds().walk([]) == []


def test_equal_thresholds_make_one_line():
    assert Thresholds(0.5, 0.5).walk([0.51, 0.5, 0.49, 0.5]) == [R, R, E, E]


def test_the_state_is_that_of_the_last_reading_outside_the_band():
    rule = Thresholds(recession=0.7, expansion=0.4)
    for path in product([0.3, 0.4, 0.7, 0.75], repeat=5):
        decisive = [p for p in path if not 0.4 <= p <= 0.7]
        assert rule.walk(path)[-1] == (R if decisive[-1:] == [0.75] else E)


@pytest.mark.parametrize(
    ("recession", "expansion"),
    [(0.2, 0.8), (1.0, 0.2), (0.8, 0.0), (80, 20), (float("nan"), 0.2), (0.8, float("nan"))],
)
def test_thresholds_that_could_never_work_are_refused(recession, expansion):
    with pytest.raises(ValueError, match="0 < expansion <= recession < 1"):
        Thresholds(recession, expansion)


@pytest.mark.parametrize(
    ("position", "in_recession", "start"),
    [
        (4, True, 3),  # one half itself is on the side of expansion
        (2, False, 1),
        (6, False, 5),
        (0, True, 0),
        (4, False, 4),  # the path disagrees with the call
        (6, True, 6),
    ],
)
def test_a_phase_starts_where_the_path_last_changed_sides(position, in_recession, start):
    assert phase_start([0.9, 0.1, 0.5, 0.6, 0.9, 0.4, 0.1], position, in_recession) == start


def test_a_phase_can_reach_back_to_the_first_period():
    assert phase_start([0.9, 0.8, 0.7], 2, True) == 0
