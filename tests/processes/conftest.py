import contextlib

import pytest

from tests.support.processes import Process
from tests.support.world import World


@pytest.fixture
def start(tmp_path):
    """Starts `turnpoint` with an environment and arguments, and ends it with the test."""
    started = []
    with contextlib.ExitStack() as stack:

        def launch(environment, *arguments, kind=Process, **options):
            started.append(stack.enter_context(kind(tmp_path, environment, *arguments, **options)))
            return started[-1]

        yield launch
        for process in started:
            print(process.stderr[-4000:])  # pytest shows it if the test failed


@pytest.fixture
def on_postgres(tmp_path, postgres_url):
    with World(tmp_path, postgres_url) as world:
        yield world
