"""The server's worker is a child process, which it keeps alive and never leaves behind."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support.forked import ForkedProcess
from tests.support.processes import until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="children are found in /proc")


def test_a_worker_that_dies_is_replaced_and_ends_with_a_killed_server(start, world):
    server = start(world.environment, "serve", "--port", 0, kind=ForkedProcess)
    server.logged("Serving on")
    (first,) = server.children()
    own = os.getpriority(os.PRIO_PROCESS, 0)
    assert os.getpriority(os.PRIO_PROCESS, first) > own or own == 19  # there is no lower priority
    os.kill(first, signal.SIGKILL)
    assert "signal 9" in server.logged("will be started again")["message"]
    assert server.api.get("/healthz").status_code == 200
    server.logged("Starting the worker", times=2)
    assert server.children() not in ([], [first])
    server.stop(signal.SIGKILL)
    until(lambda: not server.children(), "the worker's end")
    assert server.logs[-1]["message"] == "Stopped"


def test_a_child_that_leaves_a_pool_behind_puts_no_stray_line_in_the_log():
    code = """
import multiprocessing, os
from turnpoint.runtime.children import as_child
with as_child(grace=60):
    of_a_pool = multiprocessing.get_context("spawn").Semaphore()
    os._exit(0)
"""
    done = subprocess.run([sys.executable, "-c", code], input=b"", capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_ctrl_c_while_the_worker_is_starting_is_a_clean_stop(start, world):
    server = start(world.environment, "serve", "--port", 0, kind=ForkedProcess)
    server.until(server.children, pause=0.005)
    assert server.stop(signal.SIGINT, group=True) == 0
    assert not server.children()
    assert {line["level"] for line in server.logs} <= {"info"}


def test_what_keeps_the_worker_from_starting_stops_the_server(start, world):
    arguments = ("serve", "--port", 0, "--source", "ftp://127.0.0.1/")
    server = start(world.environment, *arguments, kind=ForkedProcess)
    assert server.wait() == 1
    (line,) = server.stderr.splitlines()
    assert "not ftp" in line
    assert not server.children()
