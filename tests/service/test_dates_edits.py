"""An implausible edit of the recession dates is set aside, and a committee's decision is not."""

import shutil

import pytest

from regimefactor.cycle.chronology import NBER, Chronology, Recession
from tests.support.world import CHRONOLOGY, World
from turnpoint.record.date_edits import implausible
from turnpoint.runtime.simulated import chronology_file

TODAY = "2026-12"


def edited(peak, *new):
    """NBER's dates, with these spans in place of the recession of that peak."""
    kept = [each for each in NBER.recessions if each.peak != peak]
    spans = [*kept, *(Recession(*span) for span in new)]
    return Chronology(tuple(sorted(spans, key=lambda each: each.peak)))


@pytest.mark.parametrize(
    ("dates", "why"),
    [
        (edited("2007-12", ("2007-12", "2019-06")), "would last 138 months"),
        (edited("2007-12", ("2007-12", "2010-06")), "12 months from 2009-07 to 2010-06"),
        (edited("2007-12", ("2006-12", "2009-06")), "12 months from 2007-01 to 2007-12"),
        (edited("2007-12"), "18 months from 2008-01 to 2009-06"),
        (edited("2020-02", ("2020-02", "2022-04")), "24 months from 2020-05 to 2022-04"),
        (edited("2020-02", ("2020-02",)), "80 months from 2020-05 to 2026-12"),
        (edited(None, ("2015-01", "2016-06")), "17 months from 2015-02 to 2016-06"),
        (edited(None, ("2062-01",)), "2062-01 is in the future"),
        (edited(None, ("2025-01", "2027-03")), "2027-03 is in the future"),
    ],
)
def test_a_slip(dates, why):
    assert why in implausible(dates, NBER, TODAY, was_used=True)


@pytest.mark.parametrize(
    ("dates", "before"),
    [
        (NBER, NBER),
        (edited("2007-12", ("2008-01", "2009-09")), NBER),
        (edited(None, ("2025-01",)), NBER),
        (edited(None, ("2024-01", "2026-01")), NBER),
        (edited(None, ("2024-01", "2026-01")), edited(None, ("2024-01",))),
        (Chronology(NBER.recessions[4:]), NBER),
        (NBER, Chronology(NBER.recessions[4:])),
        (CHRONOLOGY, NBER),
    ],
)
def test_a_decision_or_another_chronology(dates, before):
    assert implausible(dates, before, TODAY, was_used=True) is None


def test_in_a_first_file_only_an_absurd_length_counts():
    assert not implausible(edited(None, ("2015-01", "2016-06")), NBER, TODAY, was_used=False)
    assert implausible(edited("2007-12", ("2007-12", "2019-06")), NBER, TODAY, was_used=False)


def test_a_mistyped_trough_of_2009_does_not_withhold_the_end_of_2020(real_data, tmp_path):
    def poll(*labels):
        for label in labels:
            shutil.copy(real_data / "vintages" / f"{label}.csv", world.source)
        return world.poll()

    with World(tmp_path) as world:
        file = world.settings["chronology_file"]
        file.write_text(chronology_file(NBER))
        poll("2020-05")
        file.write_text(chronology_file(edited("2007-12", ("2007-12", "2019-06"))))
        (problem,) = poll("2020-06", "2020-07").problems
        assert "would last 138 months" in problem
        assert len(world.events("expansion.started")) == 1
