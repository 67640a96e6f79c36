"""However and whenever the service is stopped, it leaves nothing behind."""

import signal
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pytest

from tests.support.forked import ForkedProcess
from tests.support.loopback import Reply
from tests.support.processes import DEADLINE, until
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, emit, pending, subscribe
from tests.support.world import CHRONOLOGY, arrive, vintage_text
from turnpoint.runtime.simulated import write_vintage
from turnpoint.store import jobs

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="children are found in /proc")


def assert_stops_cleanly(process, number=signal.SIGTERM, **how):
    assert process.stop(number, **how) == 0
    until(lambda: not process.children(), "its children's end")
    assert list(process.temporary.iterdir()) == []
    assert {line["level"] for line in process.logs} <= {"info"}


def running(world, kind):
    with world.installation.database.reading() as connection:
        return jobs.latest(connection, kind, "running")


def in_backfill(start, world, **options):
    """A process whose children are fitting a long history."""
    arrive(world, "2020-03")
    write_vintage(world.source, "2019-12", CHRONOLOGY)
    monitors = world.settings["monitors_file"]
    monitors.write_text(monitors.read_text().replace("2019-10", "1980-01"))
    process = start(world.environment | {"TURNPOINT_JOBS": "2"}, "worker", **options)

    def fitting():
        job = running(world, "backfill")
        return job and "rebuilding" in (job.progress or "")

    process.until(fitting, "the backfill's fits")
    assert len(process.children()) >= 2
    return process


def test_a_server_stops_in_the_middle_of_its_first_fits(start, world):
    write_vintage(world.source, "2020-03", CHRONOLOGY)
    server = start(world.environment | {"TURNPOINT_MONITORS": "paper"}, "serve", "--port", 0)
    server.logged("rebuilding history")
    assert_stops_cleanly(server)
    assert running(world, "poll"), "it did not wait for the end, and the next start resumes"


@needs_proc
@pytest.mark.parametrize("group", [False, True], ids=["alone", "with its children, as by systemd"])
def test_a_worker_stops_in_the_middle_of_a_backfill(start, world, group):
    assert_stops_cleanly(in_backfill(start, world), group=group)
    assert running(world, "backfill")


@needs_proc
def test_the_children_of_a_killed_worker_end_by_themselves(start, world):
    worker = in_backfill(start, world, kind=ForkedProcess)
    worker.stop(signal.SIGKILL)
    until(lambda: not worker.children(), "the orphans' end")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_the_demo_stops_while_it_is_still_setting_up(start, tmp_path, number):
    demo = start({"TURNPOINT_SOURCE": str(tmp_path)}, "demo", "--port", 0, kind=ForkedProcess)
    demo.until(lambda: any(demo.temporary.glob("turnpoint-demo-*")), pause=0.01)
    assert_stops_cleanly(demo, number)


def test_a_stalled_download_and_a_stalled_receiver_do_not_hold_up_a_stop(start, world):
    archive = BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.writestr("2020-03.csv", vintage_text("2020-03"))
    stalled = Reply(body=archive.getvalue(), fault="stall-body")
    with Receiver(default=stalled) as site, Receiver(Reply(fault="stall")) as receiver:
        subscribe(world, receiver.url)
        message = emit(world)
        environment = world.environment | {"TURNPOINT_WEBHOOK_TIMEOUT": "60"}
        worker = start(environment, "worker", "--source", f"{site.root}/all.zip")
        worker.until(lambda: site.requests and receiver.requests)
        assert any(worker.temporary.iterdir())
        assert_stops_cleanly(worker)
        assert pending(world) == 1
        deliver(world)
    assert receiver.ids == [message, message]


def test_a_request_that_is_stuck_does_not_hold_up_a_stop(start, world):
    environment = world.environment | {"TURNPOINT_WEBHOOK_TIMEOUT": "60"}
    server = start(environment, "serve", "--port", 0, "--no-worker")
    with Receiver(Reply(fault="stall")) as receiver, ThreadPoolExecutor(1) as pool:
        subscribe(world, receiver.url)
        request = pool.submit(server.api.post, "/v1/webhooks/1/test")
        receiver.wait_for(1, DEADLINE)
        server.send()
        assert server.wait(seconds=45) == 0  # sooner than the send would give up
        assert request.result().status_code == 500
    raised = [line["exception"].splitlines()[-1] for line in server.logs if "exception" in line]
    assert [last for last in raised if "CancelledError" not in last] == []


@pytest.mark.parametrize(
    ("setting", "value", "words"),
    [("SOURCE", "ftp://127.0.0.1/", "not ftp"), ("POLL_CRON", "daily", "five fields")],
)
def test_a_setting_that_can_never_work_stops_the_start(start, world, setting, value, words):
    environment = world.environment | {f"TURNPOINT_{setting}": value}
    worker = start(environment, "worker", kind=ForkedProcess)
    assert worker.wait() == 1
    (line,) = worker.stderr.splitlines()
    assert words in line
