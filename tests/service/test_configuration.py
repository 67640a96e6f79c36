"""Settings, the monitors file and the schedule."""

from datetime import UTC, datetime

import pytest

from regimefactor.cycle.rule import Thresholds
from turnpoint.errors import InputError, NotFoundError
from turnpoint.monitors.definitions import load_monitors
from turnpoint.runtime.schedule import cron_trigger
from turnpoint.settings import load_settings


def monitors_from(tmp_path, text, **settings):
    (tmp_path / "monitors.toml").write_text(text, encoding="utf-8-sig")
    return load_monitors(load_settings(monitors_file=tmp_path / "monitors.toml", **settings))


def test_a_file_adds_monitors_with_their_own_series_thresholds_and_dates(tmp_path):
    text = """
    [monitors.euro]
    series = "all"
    chronology = "euro.csv"
    thresholds = { recession = 0.7 }
    [monitors.jobs]
    recipe = "paper"
    series = ["PAYEMS", "UNRATE"]
    """
    monitors = monitors_from(tmp_path, text)
    assert list(monitors) == ["anchored", "paper", "coincident", "composite", "euro", "jobs"]
    euro, jobs = monitors["euro"], monitors["jobs"]
    assert (euro.recipe, euro.series, euro.thresholds) == ("anchored", None, Thresholds(0.7, 0.2))
    assert (euro.chronology_file, euro.has_own_dates) == (tmp_path / "euro.csv", True)
    assert (jobs.recipe, jobs.series, jobs.has_own_dates) == ("paper", ("PAYEMS", "UNRATE"), False)
    assert list(monitors_from(tmp_path, text, monitors="euro, paper")) == ["euro", "paper"]
    with pytest.raises(NotFoundError, match="no monitor 'uk'"):
        monitors_from(tmp_path, text, monitors="uk")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[monitors.a", "cannot be read"),
        ("[monitors.a]\nrecipe = 'best'", "monitors.a.recipe"),
        ("[monitors.a]\nseires = 'all'", "monitors.a.seires"),
        ("[monitors.'a b']", "monitors.a b"),
        ("[monitors.paper]", "built in"),
        ("[monitors.a]\nthresholds = { recession = 0.1 }", "expansion <= recession"),
    ],
)
def test_a_bad_monitors_file_names_its_fault(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        monitors_from(tmp_path, text)


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv("TURNPOINT_RECESSION_THRESHOLD", "80")
    with pytest.raises(InputError, match=r"TURNPOINT_RECESSION_THRESHOLD.*less than 1"):
        load_settings()


@pytest.mark.parametrize(
    ("weekday", "day"),
    [("*", 1), ("0", 7), ("7", 7), ("2", 2), ("5-7", 5), ("0,3", 3), ("*/2", 2), ("thu", 4)],
)
def test_cron_is_in_utc_and_counts_weekdays_from_sunday(monkeypatch, weekday, day):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    monday = datetime(2021, 3, 1, tzinfo=UTC)
    fires = cron_trigger(f"30 17 * * {weekday}").get_next_fire_time(None, monday)
    assert fires == datetime(2021, 3, day, 17, 30, tzinfo=UTC)


@pytest.mark.parametrize("expression", ["daily", "0 25 * * *", "0 0 * * 9"])
def test_a_bad_cron_is_named(expression):
    with pytest.raises(InputError, match="TURNPOINT_POLL_CRON"):
        cron_trigger(expression)
