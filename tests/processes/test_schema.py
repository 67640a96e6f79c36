"""Schemathesis against a real server, operator routes included."""

import os
import subprocess
import sys

import pytest

from tests.support.processes import ROOT, TOKEN
from tests.support.receiver import Receiver
from tests.support.sealed import MARK
from tests.support.webhooks import subscribe
from tests.support.world import World

# For a deeper search on both databases, set it to the number of examples for each route.
EXAMPLES = os.environ.get("TURNPOINT_TEST_EXAMPLES")
DATABASES = ["postgres", "sqlite"] if EXAMPLES else ["postgres"]


@pytest.mark.parametrize("database_url", DATABASES, indirect=True)
def test_schemathesis_finds_no_server_error_and_no_breach(start, tmp_path, database_url):
    with World(tmp_path, database_url, "main,second") as world, Receiver() as receiver:
        world.poll("2020-03")
        for _ in range(3):
            subscribe(world, receiver.url)
        world.poll("2020-04")
        server = start(
            world.environment, "serve", "--port", 0, "--no-worker", module="tests.support.sealed"
        )
        (tmp_path / "schemathesis.toml").write_text(
            # One handler refuses every method that a path does not take.
            '[phases.coverage]\nunexpected-methods = ["PATCH"]\n'
            # Invented ids would hardly ever name a delivery.
            '[[operations]]\ninclude-operation-id = "redeliver"\n'
            "parameters = { id = 3, delivery_id = 3 }\n"
            # There is no worker, and 503 is how the verdict says so.
            '[[operations]]\ninclude-operation-id = "get_health"\n'
            'checks.not_a_server_error.expected-statuses = [200, "4xx", 503]\n'
        )
        hooks = {"SCHEMATHESIS_HOOKS": "tests.support.schema_hooks", "RECEIVER_URL": receiver.url}
        options = {
            "header": f"Authorization: Bearer {TOKEN}",
            "checks": "all",
            # The schema cannot say which bytes are a vintage, or which text a URL.
            "exclude-checks": "positive_data_acceptance",
            "phases": "examples,coverage,fuzzing,stateful" if EXAMPLES else "coverage,fuzzing",
            "max-examples": EXAMPLES or 5,
            "seed": 1,
            "generation-database": "none",
            "request-timeout": 120,
            "suppress-health-check": "all",
        }
        command = [sys.executable, "-m", "schemathesis.cli", "run"]
        command += [str(server.api.base_url.join("/openapi.json"))]
        result = subprocess.run(
            command + [f"--{name}={value}" for name, value in options.items()],
            env=os.environ | hooks | {"PYTHONPATH": str(ROOT), "NO_PROXY": "*"},
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        print(result.stdout, result.stderr)
        assert result.returncode == 0
        assert "webhook.test" in {payload["type"] for payload in receiver.payloads}
        assert server.stop() == 0
    assert MARK not in server.stderr
    assert not [line for line in server.logs if line["level"] == "error"]
