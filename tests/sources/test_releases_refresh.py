"""Keeping the held series up to date, and what that costs in requests."""

import json
import subprocess
import sys

import pandas as pd
import pytest

from tests.support.fred_api import BAD_KEY, FakeFred, invented_levels, out_of_quota
from tests.support.loopback import Reply
from turnpoint.early import refresh as refreshing
from turnpoint.sources.fred_api.definitions import JOBS, PRODUCTION, SERIES
from turnpoint.sources.fred_api.failures import (
    BadKeyError,
    QuotaError,
    StoppedError,
    UnreachableError,
)
from turnpoint.sources.fred_api.history import as_frame

FEBRUARY, MARCH, APRIL = (invented_levels(f"2020-0{month}").iloc[170:] for month in (2, 3, 4))
QUIET = [("series", "PAYEMS"), ("series", "INDPRO")]


class Holder:
    """Looks, and keeps the state as JSON between looks."""

    def __init__(self, fred):
        self.fred, self.stored = fred, "[{}, {}]"

    def look(self, wanted="2020-03", should_stop=None):
        look = refreshing.refresh(self.fred.client(), *json.loads(self.stored), wanted, should_stop)
        self.stored = json.dumps([look.series, look.watches], allow_nan=False)
        self.asked = self.fred.take_asked()
        return look


@pytest.fixture
def fred():
    with FakeFred() as server:
        server.publish(FEBRUARY)
        yield server


@pytest.fixture
def holder(fred):
    made = Holder(fred)
    made.look()
    return made


def jobs_but(*names):
    return tuple(name for name in JOBS.series if name not in names)


def test_the_definitions_load_without_heavy_libraries():
    code = "import sys, turnpoint.sources.fred_api.definitions; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "httpx", "numpy"} & set(loaded)
    assert (len(JOBS.series), len(PRODUCTION.series), len(set(SERIES))) == (25, 14, 39)


def test_two_requests_when_nothing_is_new(holder):
    assert len(holder.asked) == 2 + len(SERIES)
    for _ in range(3):
        look = holder.look()
        assert (holder.asked, look.changed, look.error) == (QUIET, (), None)
    pd.testing.assert_frame_equal(as_frame(look.series.values()), FEBRUARY)


def test_only_the_release_that_came_out_is_fetched(fred, holder):
    fred.publish(MARCH, JOBS.series)
    assert holder.look().changed == JOBS.series
    assert len(holder.asked) == 2 + len(JOBS.series)
    holder.look()
    assert holder.asked == QUIET


def test_the_sentinel_first(fred, holder):
    fred.publish(MARCH, ["PAYEMS"])
    assert holder.look().changed == ("PAYEMS",)
    fred.publish(MARCH, jobs_but("PAYEMS", "UNRATE"))
    assert holder.look().changed == jobs_but("PAYEMS", "UNRATE")
    fred.publish(MARCH, ["UNRATE"])
    assert holder.look().changed == ("UNRATE",)
    assert len(holder.asked) == 3
    holder.look()
    assert holder.asked == QUIET


def test_the_sentinel_last(fred, holder):
    fred.publish(MARCH, jobs_but("PAYEMS"))
    assert holder.look().changed == ()
    fred.publish(MARCH, ["PAYEMS"])
    assert holder.look().changed == JOBS.series


@pytest.mark.parametrize("is_first_look", [False, True])
@pytest.mark.parametrize("stamped", [["PAYEMS"], JOBS.series])
def test_a_stamp_that_moves_before_the_values(fred, is_first_look, stamped):
    holder = Holder(fred)
    if not is_first_look:
        holder.look()
    fred.publish(MARCH, stamped, values=False)
    holder.look()
    assert holder.look().changed == ()
    assert len(holder.asked) == 3
    fred.publish(MARCH, JOBS.series, stamps=False)
    assert holder.look().changed == JOBS.series
    holder.look()
    assert holder.asked == QUIET


def test_a_revision_without_a_new_month(fred, holder):
    fred.publish(FEBRUARY * 0.9, PRODUCTION.series)
    assert holder.look().changed == PRODUCTION.series
    holder.look()
    assert holder.asked == QUIET


def test_a_series_that_stops_is_asked_for_a_bounded_number_of_times(fred, holder, monkeypatch):
    monkeypatch.setattr(refreshing, "RETRY_LOOKS", (1, 2, 4))
    fred.publish(MARCH, jobs_but("UNRATE"))
    holder.look()
    costs = []
    for _ in range(7):
        holder.look()
        costs.append(len(holder.asked))
    assert costs == [3, 3, 2, 3, 2, 2, 2]


def test_a_series_that_stopped_long_ago_is_not_waited_for(fred):
    fred.publish(FEBRUARY.loc[:"2019-06"], ["UNRATE"])
    holder = Holder(fred)
    holder.look()
    holder.look()
    assert holder.asked == QUIET


def test_a_sentinel_that_stops_is_replaced(fred, holder):
    fred.publish(APRIL, jobs_but("PAYEMS"))
    changed = holder.look("2020-04").changed + holder.look("2020-04").changed
    assert changed == jobs_but("PAYEMS")


def test_a_shutdown_costs_no_more_than_a_quiet_day(holder):
    for _ in range(6):
        assert holder.look("2020-05").changed == ()
        assert len(holder.asked) == 2


@pytest.mark.parametrize("gone", [("UNRATE",), ("PAYEMS",), PRODUCTION.series])
def test_unknown_series_do_not_fail_the_rest(fred, gone):
    fred.withdraw(*gone)
    holder = Holder(fred)
    look = holder.look()
    assert (look.error, set(SERIES) - set(look.series)) == (None, set(gone))
    assert {name for watch in look.watches.values() for name in watch["unknown"]} == set(gone)
    holder.look()
    assert len(holder.asked) == 2
    fred.publish(MARCH)
    assert set(holder.look().changed) == set(SERIES)


@pytest.mark.parametrize(("reply", "kind"), [(out_of_quota(9), QuotaError), (BAD_KEY, BadKeyError)])
def test_a_refusal_ends_the_look_and_the_next_goes_on_from_there(fred, reply, kind):
    holder = Holder(fred)
    fred.faults[SERIES[5]] = reply
    look = holder.look()
    assert (type(look.error), look.changed) == (kind, SERIES[:5])
    fred.faults.clear()
    assert holder.look().changed == SERIES[5:]
    assert len(holder.asked) == 2 + len(SERIES[5:])


def test_a_series_that_always_fails_does_not_hold_up_the_others(fred):
    holder = Holder(fred)
    fred.faults["USCONS"] = Reply(500)
    holder.look()
    look = holder.look()
    assert isinstance(look.error, UnreachableError)
    assert set(SERIES) - set(look.series) == {"USCONS"}


def test_the_caller_can_stop_a_look(fred):
    look = Holder(fred).look(should_stop=lambda: len(fred.requests) == 4)
    assert (type(look.error), look.changed) == (StoppedError, SERIES[:3])


def test_the_state_given_is_not_altered(fred, holder):
    series, watches = json.loads(holder.stored)
    fred.publish(MARCH)
    assert refreshing.refresh(fred.client(), series, watches, "2020-03").changed == SERIES
    assert [series, watches] == json.loads(holder.stored)
