"""The page's arithmetic and wording, without a browser."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.cycle.months import shift, span
from regimefactor.cycle.rule import Thresholds
from turnpoint.answers.paths import Point
from turnpoint.answers.scorecard import scorecard
from turnpoint.answers.turning_points import turning_points
from turnpoint.dashboard import wording
from turnpoint.dashboard.calls import rows
from turnpoint.dashboard.chart import Band, Chart
from turnpoint.dashboard.choices import Choices
from turnpoint.monitors.monitor import BUILT_IN
from turnpoint.record.history import Call, History
from turnpoint.record.reading import Reading
from turnpoint.record.snapshot import Snapshot


def chart_of(bases):
    return Chart([Point(month=m, probability=0.25, vintage=m, basis=b) for m, b in bases.items()])


def chart_over(first, last):
    return chart_of(dict.fromkeys(span(first, last)))


@pytest.mark.parametrize(
    ("probability", "text"),
    [
        *((0, "<0.1%"), (0.00049, "<0.1%"), (0.001, "0.1%"), (0.1234, "12.3%")),
        *((0.999, "99.9%"), (0.99951, ">99.9%"), (1, ">99.9%")),
    ],
)
def test_a_probability_is_never_shown_as_certain(probability, text):
    assert wording.percent(probability) == text


def test_numbers():
    assert [*map(wording.signed, (1.5, -0.001, 0.001))] == ["+1.50", "0.00", "0.00"]
    assert wording.signed(-1.5) == "\N{MINUS SIGN}1.50"
    assert [*map(wording.level, (0.07, 0.825))] == ["7%", "82.5%"]
    assert [*map(wording.delay, (-1, 0, 11))] == ["1 month early", "no delay", "11-month delay"]


def test_a_range_counts_back_from_the_newest_month_and_stops_at_the_first():
    assert Choices(range="2y").first_month("1980-01", "2020-03") == "2018-04"
    assert Choices(range="20y").first_month("2010-01", "2020-03") == "2010-01"


def test_shading_runs_from_the_month_after_the_peak_through_the_trough():
    chart = chart_over("2020-01", "2020-10")
    assert chart.recession("2020-02", "2020-04") == Band(20, 20)
    assert chart.recession("2020-08", None) == Band(80, 20)
    assert chart.recession("2019-02", "2020-01") == Band(0, 10)
    assert chart.recession("2019-02", "2019-12") is None
    assert chart.recession("2020-10", None) is None


def test_the_line_joins_a_change_of_basis_and_breaks_at_a_gap():
    chart = chart_of({"2020-01": "truncated", "2020-02": "vintage", "2020-05": "live"})
    assert [(stretch.basis, stretch.line) for stretch in chart.stretches()] == [
        ("truncated", "10,75 10,75"),
        ("vintage", "10,75 30,75"),
        ("live", "90,75 90,75"),
    ]


@pytest.mark.parametrize("months", [1, 2, 10, 11, 24, 60, 61, 120, 240, 554, 800])
def test_any_span_has_a_few_ticks(months):
    ticks = list(chart_over(shift("2026-03", 1 - months), "2026-03").ticks())
    assert 1 <= len([tick for tick in ticks if not tick.minor]) <= 5
    assert len(ticks) <= 10


def test_a_threshold_displaces_the_label_that_it_would_touch():
    assert Chart.levels(Thresholds(0.97, 0.5)) == {0.97: True, 0.5: True, 0.0: False}


def record(high_months, last):
    """Replayed readings from 2000-01 that are high in the months given, and otherwise low."""
    return [
        Reading(
            month=month,
            probability=0.9 if month in high_months else 0.1,
            log_odds=0,
            basis="vintage",
            vintage=shift(month, 1),
            observed=9,
            total=9,
            phase_start=month,
            thresholds=Thresholds(),
            computed_at=datetime(2020, 1, 1, tzinfo=UTC),
        )
        for month in span("2000-01", last)
    ]


def table(history, *recessions):
    vintage = history.readings[-1].vintage
    held = Snapshot(BUILT_IN["anchored"], history, Chronology(recessions), vintage, vintage)
    found = rows(turning_points(held), scorecard(held), recessions)
    return [(row.kind, row.month, row.remark) for row in reversed(found)]


def test_every_call_and_every_date_has_a_row_that_says_what_it_was():
    high = {"2000-01", "2001-03", "2003-02", "2003-03", "2003-05", "2003-06", "2007-10"}
    dated = [("1999-06", "2000-02"), ("2003-01", "2003-06"), ("2005-01", "2005-06")]
    assert table(History(record(high, "2007-12")), *(Recession(*pair) for pair in dated)) == [
        (None, "2000-01", "Same recession"),
        (None, "2000-02", "End of an earlier recession"),
        (None, "2001-03", "False alarm"),
        (None, "2001-04", "End of false alarm"),
        ("Peak", "2003-02", ""),
        (None, "2003-04", "False exit"),
        (None, "2003-05", "Same recession"),
        ("Trough", "2003-07", ""),
        ("Peak", "2005-01", "Missed"),
        ("Trough", "2005-06", "No call"),
        (None, "2007-10", "No peak dated yet"),
        (None, "2007-11", "No trough dated yet"),
    ]


def test_a_recession_that_is_not_over_is_not_yet_missed():
    open_peak = Recession("2000-03", peak_announced=date(2000, 9, 1))
    assert table(History(record({}, "2000-09")), open_peak) == [
        ("Peak", "2000-03", "Not called yet")
    ]
    assert table(History(record({"2000-05"}, "2000-09")), open_peak) == [
        ("Peak", "2000-05", ""),
        (None, "2000-06", "No trough dated yet"),
    ]


def test_a_retracted_call_keeps_its_row():
    readings = record({}, "2000-03")
    call = Call("recession", replace(readings[-1], basis="live"), retracted_by="2000-04")
    assert table(History(readings, live_calls=[call])) == [(None, "2000-03", "Retracted")]
