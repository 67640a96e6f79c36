"""The main job on real FRED-MD vintages."""

import shutil
from dataclasses import replace

import pytest

from regimefactor.cycle.chronology import NBER
from regimefactor.cycle.months import shift
from tests.support.saved_files import SAVED_BY_USERS
from turnpoint.answers.current import current
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.answers.drivers import drivers
from turnpoint.backtest.replay import replay
from turnpoint.files.labels import label_from_name
from turnpoint.files.tables import read_vintage
from turnpoint.installation import Installation
from turnpoint.monitors.monitor import BUILT_IN
from turnpoint.pipeline.fits import truncated_readings
from turnpoint.pipeline.poll import poll
from turnpoint.settings import Settings


@pytest.fixture
def arrive(real_data, tmp_path, postgres_url):
    """Drop vintages into the source and poll. Both monitors run, from a month that is given."""
    source = tmp_path / "source"
    source.mkdir()
    with Installation.open(Settings(database_url=postgres_url, source=str(source))) as opened:

        def take(*labels, start=None):
            for name, monitor in opened.monitors.items():
                opened.monitors[name] = replace(monitor, start=start or monitor.start)
            for label in labels:
                shutil.copy(real_data / "vintages" / f"{label}.csv", source)
            assert poll(opened).problems == []
            return opened

        yield take


def calls(installation):
    return [(call.state, call.month) for call in snapshot(installation).history.calls]


def test_the_recession_of_2020_is_called_and_ended(arrive):
    installation = arrive("2020-03", start="2019-01")
    assert current(snapshot(installation)).state == "expansion"
    assert calls(arrive("2020-04")) == [("recession", "2020-03")]
    for monitor in BUILT_IN:
        parts = drivers(installation.database, snapshot(installation, monitor))
        total = parts.predicted + parts.constant + sum(g.contribution for g in parts.groups)
        assert total == pytest.approx(parts.log_odds, abs=1e-9)
    assert calls(arrive("2020-05", "2020-06"))[1:] == [("expansion", "2020-05")]


def test_a_shutdown_gives_provisional_readings_and_no_call(arrive):
    arrive("2025-09", start="2025-01")
    assert current(snapshot(arrive("2025-10"))).provisional
    now = current(snapshot(arrive("2025-11")))
    assert (now.provisional, now.coverage.observed, now.coverage.total) == (True, 2, 57)
    installation = arrive("2026-03")
    now = current(snapshot(installation))
    assert (now.month, now.provisional, now.probability < 0.1) == ("2026-02", False, True)
    assert calls(installation) == []


def test_series_whose_history_is_cut_are_left_out(arrive):
    installation = arrive("2003-12", start="2003-06")
    now = current(snapshot(installation))
    assert (now.month, now.state) == ("2003-11", "expansion")
    used = {
        driver.series for driver in drivers(installation.database, snapshot(installation)).series
    }
    assert ("INDPRO" in used, used & {"RPI", "W875RX1"}) == (True, set())


def test_history_rebuilt_during_a_shutdown_is_not_blanked(real_data):
    vintage = read_vintage((real_data / "vintages/2025-11.csv").read_bytes(), "2025-11.csv")
    (reading,) = truncated_readings(BUILT_IN["anchored"], NBER, vintage, ["2008-10"])
    assert (reading.observed, reading.probability > 0.9) == (51, True)


@pytest.mark.parametrize("name", SAVED_BY_USERS)
def test_a_resaved_file_gives_its_vintages_reading(real_data, name):
    def newest(path):
        return current(
            replay(BUILT_IN["anchored"], str(path), 1, first=shift(label_from_name(name), -3))[0]
        )

    saved = newest(real_data / "saved-by-users" / name)
    clean = newest(real_data / "vintages" / f"{saved.vintage}.csv")
    assert (saved.vintage in name, saved.month, saved.state) == (True, clean.month, clean.state)
    assert saved.probability == pytest.approx(clean.probability, abs=0.01)


def test_the_corrupt_file_is_refused_with_its_cause(real_data, turnpoint):
    ran = turnpoint("analyze", real_data / "saved-by-users/BAD_git_conflict_2023-04.csv")
    assert (ran.code, ran.out, "conflict" in ran.err) == (1, "", True)
