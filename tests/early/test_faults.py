"""Early readings when FRED fails, changes its mind or is at odds with the vintage."""

import time

import numpy as np
import pytest

from tests.support.fred_api import BAD_KEY, error_reply, out_of_quota, simulated
from tests.support.operator import operator_client
from tests.support.webhooks import let_pass
from tests.support.world import with_last_growth
from turnpoint.early.live import look
from turnpoint.record.health import Fault
from turnpoint.runtime.worker import Worker
from turnpoint.sources.fred_api.definitions import JOBS, PRODUCTION, SERIES
from turnpoint.store import faults


def trouble(world):
    with world.installation.database.reading() as connection:
        return faults.of(connection, "early")


def served(world, path="/v1/early"):
    return operator_client(world).get(path)


@pytest.mark.parametrize(
    ("gone", "release"), [(SERIES, "jobs or the production"), (PRODUCTION.series, "production")]
)
def test_a_release_that_fred_denies_is_a_problem_until_it_is_back(
    fred, waiting, turnpoint, gone, release
):
    fred.withdraw(*gone)
    for _ in range(2):
        assert f"none of the series of the {release} release" in turnpoint("update").err
        assert release in trouble(waiting)[0].message
        assert not trouble(waiting)[0].is_passing
    fred.publish(simulated("2020-04"))
    assert (look(waiting.installation).months, trouble(waiting)) == (["2020-03"], [])


def test_a_release_that_is_left_out_whole_is_a_problem_until_it_is_mended(fred, waiting, caplog):
    fred.publish(np.log(simulated("2020-04")[list(JOBS.series)]))
    for _ in range(2):
        (problem,) = look(waiting.installation).problems
        assert "every series of the jobs release was left out" in problem
        assert trouble(waiting) == [Fault(problem, "main", is_passing=False)]
    assert "Left out of the early reading: PAYEMS" in caplog.text
    fred.publish(simulated("2020-04"))
    assert (look(waiting.installation).months, trouble(waiting)) == (["2020-03"], [])


def test_one_failure_is_a_passing_fault_and_a_bad_key_is_not(fred, waiting, monkeypatch):
    for outage, hours, expected in [
        (error_reply(500, "Internal Server Error"), 0, [True]),
        (None, 1, []),
        (out_of_quota(), 1, [True]),
        (error_reply(503, "Unavailable"), 7, [False]),
        (None, 1, []),
        (BAD_KEY, 1, [False]),
    ]:
        let_pass(monkeypatch, hours=hours)
        fred.outage = outage
        look(waiting.installation)
        assert [fault.is_passing for fault in trouble(waiting)] == expected


@pytest.mark.parametrize(("outage", "rest"), [(None, 6 * 3600), (out_of_quota("900"), 900)])
def test_the_worker_backs_off_however_often_it_polls(fred, waiting, monkeypatch, outage, rest):
    fred.key, fred.outage = "another", outage
    fred.take_asked()
    worker, real, requests = Worker(waiting.installation), time.monotonic, []
    for seconds in (0, rest - 60, rest + 60):
        monkeypatch.setattr(time, "monotonic", lambda seconds=seconds: real() + seconds)
        worker._poll()
        worker._look_if_due()
        requests.append(len(fred.take_asked()))
    assert requests == [1, 0, 1]


@pytest.mark.parametrize("stamps", [True, False])
def test_a_figure_that_fred_takes_back_is_not_served_and_raises_no_warning(
    fred, waiting, monkeypatch, stamps
):
    fred.publish(simulated("2020-04"), JOBS.series[:16])
    look(waiting.installation)
    assert served(waiting).json()["points_to"] == "recession"
    fred.publish(simulated("2020-03"), JOBS.series[:16], stamps=stamps)
    let_pass(monkeypatch, hours=25)
    look(waiting.installation)
    assert (served(waiting).status_code, waiting.events("early.warning")) == (404, [])
    assert len(served(waiting, "/v1/early/history").json()["items"]) == 1

    fred.publish(simulated("2020-04"), JOBS.series[:16])
    assert look(waiting.installation).months == ["2020-03"]
    assert (served(waiting).status_code, waiting.events("early.warning")) == (200, [])


def test_a_failed_download_neither_replaces_a_reading_nor_takes_it_back(fred, waiting, monkeypatch):
    fred.publish(simulated("2020-04"), JOBS.series)
    look(waiting.installation)
    before = served(waiting).json()
    for failing in (["USCONS"], JOBS.series):
        let_pass(monkeypatch, hours=25)
        fred.faults = dict.fromkeys(failing, error_reply(500, "Internal Server Error"))
        look(waiting.installation)
        assert served(waiting).json() == before
    fred.faults = {}
    assert look(waiting.installation).months == []


@pytest.mark.parametrize("by", ["update", "worker"])
def test_only_a_newer_vintage_can_fail_to_confirm_a_warning(fred, waiting, turnpoint, by):
    def poll():
        return turnpoint("update") if by == "update" else Worker(waiting.installation)._poll()

    weak = with_last_growth("2020-04", -0.003)
    names, *rows, last = weak.splitlines()
    cells = zip(names.split(","), last.split(","), strict=True)
    last = ",".join("" if name in PRODUCTION.series else cell for name, cell in cells)
    waiting.put("2020-04.csv", "\n".join([names, *rows, last]) + "\n")
    waiting.poll()
    assert (waiting.current().provisional, waiting.current().state) == (False, "expansion")
    fred.publish(simulated("2020-04", weak))
    fred.publish(simulated("2020-04", with_last_growth("2020-04", -0.1)), PRODUCTION.series)
    look(waiting.installation)
    poll()
    assert (len(waiting.events("early.warning")), waiting.events("early.unconfirmed")) == (1, [])

    calm = simulated("2020-04", weak).iloc[-1] * 1.01
    row = ",".join(["4/1/2020", *(f"{value:.4f}".replace("nan", "") for value in calm)])
    waiting.put("2020-05.csv", f"{weak}{row}\n")
    poll()
    assert [event.data["vintage"] for event in waiting.events("early.unconfirmed")] == ["2020-05"]
