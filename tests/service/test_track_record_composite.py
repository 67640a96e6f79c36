"""`composite` on real data, against a second implementation's readings and against the page.

These tests replay a seeded sample of each case's months. `make track-record` checks every month.
"""

from dataclasses import replace
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from threadpoolctl import threadpool_limits

from benchmarks.track_record import backtests, reference
from benchmarks.track_record.cases import CASES, WITHOUT_DATES
from benchmarks.track_record.early import DAYS
from benchmarks.track_record.record import Record, ahead, of_backtest
from regimefactor.cycle.months import shift
from regimefactor.cycle.rule import Thresholds
from tests.support.track_record import STALE, page_cells
from turnpoint.monitors.chronologies import read_dates
from turnpoint.monitors.fitting import fit_cuts
from turnpoint.sources.publishers.reading import read_vintage

NAMES = [
    *CASES,
    *(f"{name}_self_dated" for name in WITHOUT_DATES if name != "us_1950s"),
    *(f"us_{day}" for day in DAYS),
]
HARD_MONTHS = {
    "australia": ["2020-06", "2020-12"],  # building approvals' noise once hid which way is up
    "france_self_dated": ["2020-05"],  # a recession begins in the panel's sixth month
    "canada": ["1990-03"],  # the reference's other inputs matter most here
    "us_jobs": ["2007-12"],
    "us_production": ["2007-12"],
    "us": ["2008-04", "2025-10"],  # the call of 2008, and a shutdown
}


@pytest.fixture(scope="module")
def expected(real_data):
    with threadpool_limits(1):
        yield reference.readings(real_data)


def replayed(data, name, months, scratch):
    case, method, day = reference.replay_of(name)
    monitor, source = backtests.arguments(data, CASES[case], method, scratch)
    if source.is_dir():
        spells = (replace(CASES[case], first=month, end=month) for month in months)
        records = [of_backtest(backtests.of_case(data, spell, method, day)) for spell in spells]
        found = {m: (r.probabilities[m], r.outlook[m]) for r in records for m in r.months}
    else:
        vintage = read_vintage(source.read_bytes(), source.name)
        cuts = fit_cuts(monitor, read_dates(monitor)[0], vintage, months)
        found = {cut.month: (cut.probability, cut.index_facts["outlook"][2]) for cut in cuts}
    now, later = ({month: pair[i] for month, pair in found.items()} for i in (0, 1))
    return SimpleNamespace(probabilities=now, outlook=later)


def test_every_case_of_the_reference_is_tested(expected):
    assert sorted(expected) == sorted(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_composite_agrees_with_a_second_implementation(real_data, expected, name, tmp_path):
    rows = expected[name]
    is_archive = not Path(CASES[reference.replay_of(name).case].source).suffix
    months = Random(name).sample(rows.index.tolist(), 2 if is_archive else 8)
    months = sorted({*months, *HARD_MONTHS.get(name, ())})
    with reference.its_inputs(real_data, name):
        found = replayed(real_data, name, months, tmp_path)
    assert reference.largest_gap(found, rows.loc[months]) <= 0.005


def test_the_check_of_every_month_fails_on_a_gap_or_a_missing_month(tmp_path):
    (tmp_path / "reference").mkdir()
    text = "case,month,probability,in_3_months\njapan,2000-01,0.1,0.2\njapan,2000-02,0.3,0.4\n"
    (tmp_path / "reference" / "composite_readings.csv").write_text(text)

    def check(now, later):
        by_month = (dict(zip(("2000-01", "2000-02"), each, strict=False)) for each in (now, later))
        record = Record(next(by_month), [], None, next(by_month))
        return reference.check(tmp_path, SimpleNamespace(cases={"japan": {"composite": record}}))

    assert check([0.1, 0.304], [0.2, 0.4]) == pytest.approx({"japan": 0.004})
    for wrong in [([0.1, 0.306], [0.2, 0.4]), ([0.1, 0.3], [0.194, 0.4]), ([0.1], [0.2])]:
        with pytest.raises(RuntimeError, match="the case japan is"):
            check(*wrong)


@pytest.mark.parametrize("name", [name for name in NAMES if not reference.replay_of(name).day])
def test_the_page_shows_the_scores_of_the_reference(real_data, expected, name, tmp_path):
    case, method, _ = reference.replay_of(name)
    monitor, _ = backtests.arguments(real_data, CASES[case], "coincident", tmp_path)
    now, later = (expected[name][column].to_dict() for column in expected[name])
    found = Record(now, Thresholds().walk(now.values()), read_dates(monitor)[0]).score()
    shown, title = page_cells(), CASES[case].title

    def brier(score):
        # Moving every probability by d moves a Brier score B by at most 2 d sqrt(B) + d^2.
        return pytest.approx(score.brier, abs=0.01 * score.brier**0.5 + 0.005**2)

    score, counts = shown["case", title, f"`{method}`" if name == case else method].split(" ", 1)
    assert float(score) == brier(found), STALE
    assert counts == f"({len(found.false_alarms)}, {found.missed})", STALE
    if name == case:
        outlook = ahead(Record(now, [], read_dates(monitor)[0], later))
        assert outlook.probabilities[shift(min(now), 3)] == later[min(now)]
        assert float(shown["case", title, "outlook"]) == brier(outlook.score()), STALE
