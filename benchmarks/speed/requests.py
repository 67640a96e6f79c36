"""A backfill of Postgres, then GET /v1/current on it under load from wrk, on loopback."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import httpx

from benchmarks.report import Row
from benchmarks.speed import commands
from benchmarks.speed.commands import environment, turnpoint
from tests.support.postgres import scratch_database

_HELD_BACK = 60  # vintages that arrive during the load, to keep the worker refitting throughout
_SECONDS = 4
_EMPTY = """
import sys, fastapi, uvicorn
app = fastapi.FastAPI()
@app.get("/v1/current")
async def nothing():
    return {}
uvicorn.run(app, port=int(sys.argv[1]), access_log=False, server_header=False)
"""


@dataclass(frozen=True)
class _Load:
    rate: float
    slowest_percent: float
    """The 99th percentile, in milliseconds."""
    errors: int

    def __str__(self) -> str:
        return f"{self.rate:,.0f} a second, p99 {self.slowest_percent:.0f} ms, {self.errors} errors"


def measure(data: Path) -> list[Row]:
    if not shutil.which("wrk"):
        raise SystemExit("this benchmark needs wrk on the PATH")
    server, files = os.environ["TURNPOINT_TEST_POSTGRES"], sorted(data.glob("vintages/*.csv"))
    with scratch_database(server) as url:
        env = environment(database_url=url, source=data / "vintages")
        backfill = commands.run(turnpoint("backfill"), env)
        quiet, empty = _beside_an_empty_route(env)
    with scratch_database(server) as url, tempfile.TemporaryDirectory() as source:
        for file in files[:-_HELD_BACK]:
            shutil.copy(file, source)
        env = environment(database_url=url, source=source, admin_token="token")
        commands.run(turnpoint("backfill"), env)
        busy, refits = _during_refits(env, files[-_HELD_BACK:], source)
    return [
        Row(
            work="`GET /v1/current`, 32 connections, on a backfilled Postgres",
            ours=str(quiet),
            beside=f"an empty FastAPI route, {empty}",
            result=f"{quiet.rate / empty.rate:.0%} of its throughput",
            target="at least half, no errors, p99 under 50 ms",
            met=2 * quiet.rate >= empty.rate and quiet.slowest_percent < 50 and not quiet.errors,
        ),
        Row(
            work=f"The same while the same process refits ({refits} runs in {_SECONDS} s)",
            ours=str(busy),
            beside="the same",
            result=f"{busy.rate / empty.rate:.0%} of its throughput",
            target="no errors, p99 under 50 ms",
            met=refits > 0 and busy.slowest_percent < 50 and not busy.errors,
        ),
        Row(
            work=f"A backfill of both monitors: {len(files)} vintages into an empty Postgres",
            ours=f"{backfill.seconds:.0f} s, {backfill.megabytes:.0f} MB",
            beside="",
            result=f"{1000 * backfill.seconds / len(files):.0f} ms a vintage",
            target="under 3 minutes",
            met=backfill.seconds < 180,
        ),
    ]


def _beside_an_empty_route(env: dict[str, str]) -> list[_Load]:
    ports = [commands.free_port(), commands.free_port()]
    urls = [f"http://127.0.0.1:{port}/v1/current" for port in ports]
    with (
        commands.watched(turnpoint("serve", "--port", ports[0]), env),
        commands.watched([sys.executable, "-c", _EMPTY, str(ports[1])], env),
    ):
        for url in urls:
            commands.wait_for(url)
        rounds = [[_load(url) for url in urls] for _ in range(3)]
    return [sorted(loads, key=lambda load: load.rate)[1] for loads in zip(*rounds, strict=True)]


def _during_refits(env: dict[str, str], arriving: list[Path], source: str) -> tuple[_Load, int]:
    port = commands.free_port()
    root, headers = f"http://127.0.0.1:{port}/v1", {"Authorization": "Bearer token"}
    with (
        commands.watched(turnpoint("serve", "--port", port), env),
        httpx.Client(headers=headers, trust_env=False) as client,
    ):
        commands.wait_for(f"{root}/current")
        for file in arriving:
            shutil.copy(file, source)
        client.post(f"{root}/refits").raise_for_status()
        commands.wait_for(f"{root}/runs?monitor=anchored", f'"vintage":"{arriving[0].stem}"')
        before = len(client.get(f"{root}/runs").json()["items"])
        load = _load(f"{root}/current")
        return load, len(client.get(f"{root}/runs").json()["items"]) - before


def _load(url: str) -> _Load:
    line = ["wrk", "-t1", "-c32", f"-d{_SECONDS}s", "--latency", url]
    report = subprocess.check_output(line, text=True)
    ((number, unit),) = re.findall(r"^\s+99%\s+([\d.]+)(\w+)", report, re.MULTILINE)
    failures = "".join(re.findall(r"(?:Socket errors|responses):(.*)", report))
    return _Load(
        rate=float(re.findall(r"Requests/sec:\s+([\d.]+)", report)[0]),
        slowest_percent=float(number) * {"us": 1e-3, "ms": 1, "s": 1e3}[unit],
        errors=sum(map(int, re.findall(r"\d+", failures))),
    )
