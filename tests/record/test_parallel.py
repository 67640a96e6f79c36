"""The pool of processes that fits are run in."""

import subprocess
import sys
from functools import partial

import pytest

from turnpoint.pipeline.parallel import in_parallel

_KILLED_WORKER = """
import os, signal, time
from turnpoint.pipeline.parallel import in_parallel

def die():
    time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGKILL)

def more_than_a_pipe_holds():
    time.sleep(0.5)
    return bytes(2**22)

with in_parallel([die, more_than_a_pipe_holds], 2) as results:
    list(results)
"""


@pytest.mark.parametrize("forks", [True, False])
def test_results_come_in_order_and_tasks_are_drawn_as_needed(monkeypatch, forks):
    monkeypatch.setattr("turnpoint.pipeline.parallel.can_fork", lambda: forks)
    numbers = iter(range(1000))
    with in_parallel((partial(pow, number, 2) for number in numbers), 2) as results:
        assert [next(results) for _ in range(10)] == [number**2 for number in range(10)]
    assert next(numbers) < 20


def test_the_last_results_come_too(monkeypatch):
    monkeypatch.setattr("turnpoint.pipeline.parallel.can_fork", lambda: True)
    with in_parallel([partial(pow, number, 2) for number in range(7)], 2) as results:
        assert list(results) == [number**2 for number in range(7)]


@pytest.mark.skipif(sys.platform != "linux", reason="the script needs forks")
def test_a_killed_worker_fails_the_work_and_does_not_hang_it():
    command = [sys.executable, "-c", _KILLED_WORKER]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert "BrokenProcessPool" in ran.stderr
