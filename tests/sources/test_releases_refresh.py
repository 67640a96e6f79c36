"""When the series are downloaded, and what that costs in requests."""

import json
import subprocess
import sys

import pandas as pd
import pytest

from tests.support.fred_api import BAD_KEY, FakeFred, invented_levels, out_of_quota
from tests.support.loopback import Reply
from tests.support.webhooks import let_pass
from turnpoint.early import refresh as refreshing
from turnpoint.early.refresh import FredWatch, refresh
from turnpoint.sources.fred_api import client
from turnpoint.sources.fred_api.definitions import JOBS, PRODUCTION, SERIES
from turnpoint.sources.fred_api.failures import (
    BadKeyError,
    QuotaError,
    StoppedError,
    UnreachableError,
)

FEBRUARY, MARCH = (invented_levels(f"2020-0{month}").iloc[170:] for month in (2, 3))
QUIET = [("series", "PAYEMS"), ("series", "INDPRO")]


class Looker:
    """Looks, and keeps the watch as JSON between looks."""

    def __init__(self, fred):
        self.fred, self.stored = fred, "{}"

    def look(self, vintage_id=1, **options):
        watch = FredWatch(**json.loads(self.stored))
        fresh = refresh(self.fred.client(**options), watch, {"main": vintage_id}, is_needed=False)
        self.stored, self.asked = json.dumps(vars(watch)), self.fred.take_asked()
        return fresh

    def march(self):
        """Look, and give the series that were found to have March."""
        fresh = self.look()
        return tuple(fresh.frame.reindex(MARCH.index).iloc[-1].dropna().index) if fresh else ()

    def is_quiet(self):
        return (self.look(), self.asked) == (None, QUIET)


@pytest.fixture
def fred(monkeypatch):
    monkeypatch.setattr(client, "GAP_SECONDS", 0)
    with FakeFred() as server:
        server.publish(FEBRUARY)
        yield server


@pytest.fixture
def looker(fred):
    made = Looker(fred)
    made.look()
    return made


def jobs_but(*names):
    return tuple(name for name in JOBS.series if name not in names)


def test_the_definitions_load_without_heavy_libraries():
    code = "import sys, turnpoint.sources.fred_api.definitions; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "httpx", "numpy"} & set(loaded)
    assert (len(JOBS.series), len(PRODUCTION.series), len(set(SERIES))) == (25, 14, 39)


def test_two_requests_when_nothing_is_new(fred):
    looker = Looker(fred)
    pd.testing.assert_frame_equal(looker.look().frame, FEBRUARY)
    assert len(looker.asked) == 2 + len(SERIES)
    assert all(looker.is_quiet() for _ in range(3))


def test_a_new_vintage_and_a_new_day_each_bring_a_download(looker, monkeypatch):
    assert looker.look(vintage_id=2).is_new
    let_pass(monkeypatch, hours=25)
    assert not looker.look(vintage_id=2).is_new
    assert looker.look(vintage_id=2) is None


def test_the_headline_series_first(fred, looker):
    for out in (("PAYEMS",), jobs_but("UNRATE"), JOBS.series):
        fred.publish(MARCH, out, stamps=len(out) == 1)
        assert looker.march() == out
    assert looker.is_quiet()


def test_the_headline_series_last(fred, looker):
    fred.publish(MARCH, jobs_but("PAYEMS"))
    assert looker.is_quiet()
    fred.publish(MARCH, ["PAYEMS"])
    assert looker.march() == JOBS.series
    assert looker.is_quiet()


@pytest.mark.parametrize("is_first_look", [False, True])
def test_a_stamp_that_moves_before_the_values(fred, is_first_look):
    looker = Looker(fred)
    if not is_first_look:
        looker.look()
    fred.publish(MARCH, JOBS.series, values=False)
    assert (looker.march(), looker.march()) == ((), ())
    fred.publish(MARCH, JOBS.series, stamps=False)
    assert looker.march() == JOBS.series
    assert looker.is_quiet()


def test_a_revision_without_a_new_month(fred, looker):
    fred.publish(FEBRUARY * 0.9, PRODUCTION.series)
    fresh = looker.look()
    assert (fresh.is_new, fresh.frame["INDPRO"].equals(FEBRUARY["INDPRO"] * 0.9)) == (True, True)
    assert looker.is_quiet()


def test_a_series_that_stops_is_asked_for_a_bounded_number_of_times(fred, looker, monkeypatch):
    monkeypatch.setattr(refreshing, "RETRY_LOOKS", (1, 3))
    fred.publish(MARCH, jobs_but("UNRATE"))
    looker.look()
    assert [looker.is_quiet() for _ in range(6)] == [False, True, False, True, True, True]


def test_a_series_that_stopped_long_ago_is_not_waited_for(fred):
    fred.publish(FEBRUARY.loc[:"2019-06"], ["UNRATE"])
    looker = Looker(fred)
    looker.look()
    assert looker.is_quiet()


def test_a_headline_series_that_stops_delays_the_others_by_a_day_at_most(fred, looker, monkeypatch):
    fred.publish(MARCH, jobs_but("PAYEMS"))
    let_pass(monkeypatch, hours=25)
    assert looker.march() == jobs_but("PAYEMS")


@pytest.mark.parametrize("gone", [("UNRATE",), ("PAYEMS",), PRODUCTION.series])
def test_unknown_series_do_not_fail_the_rest(fred, gone, caplog):
    fred.withdraw(*gone)
    looker = Looker(fred)
    fresh = looker.look()
    assert (set(SERIES) - set(fresh.frame), gone[0] in caplog.text) == (set(gone), True)
    assert (fresh.error is None) == (len(gone) == 1)
    assert looker.is_quiet()
    fred.publish(MARCH)
    assert looker.march() == SERIES


@pytest.mark.parametrize(("reply", "kind"), [(out_of_quota(9), QuotaError), (BAD_KEY, BadKeyError)])
def test_a_refusal_ends_the_look_and_the_next_starts_again(fred, reply, kind):
    looker = Looker(fred)
    fred.faults[SERIES[5]] = reply
    with pytest.raises(kind):
        looker.look()
    assert len(fred.take_asked()) == 2 + 6
    fred.faults.clear()
    assert tuple(looker.look().frame) == SERIES


def test_a_series_that_fails_does_not_hold_up_the_others_but_three_end_the_look(fred):
    fred.faults["USCONS"] = Reply(500)
    fresh = Looker(fred).look()
    assert isinstance(fresh.error, UnreachableError)
    assert set(SERIES) - set(fresh.frame) == {"USCONS"}
    fred.faults = dict.fromkeys(SERIES, Reply(500))
    with pytest.raises(UnreachableError):
        Looker(fred).look()
    assert len(fred.asked) == 2 + 3


def test_the_caller_can_stop_a_look(fred):
    with pytest.raises(StoppedError):
        Looker(fred).look(should_stop=lambda: len(fred.requests) == 4)
    assert len(fred.asked) == 4
