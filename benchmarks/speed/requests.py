"""A server on a backfilled Postgres: its memory at rest, and its answers under load from wrk."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from benchmarks.report import Row
from benchmarks.speed import commands
from benchmarks.speed.setting import Environment, Setting
from benchmarks.speed.wrk import SECONDS, Load, load

_CURRENT = ["/v1/current"]
_MIXED = [
    "/?as_of=MONTH&range=10y",
    "/v1/current?as_of=MONTH",
    "/v1/history?start=MONTH",
    "/metrics",
    "/v1/runs",
]
_EMPTY = """
import sys, fastapi, uvicorn
app = fastapi.FastAPI()
@app.get("/v1/current")
async def nothing():
    return {}
uvicorn.run(app, port=int(sys.argv[-1]), access_log=False, server_header=False)
"""


@dataclass(frozen=True)
class _Figures:
    megabytes: float
    plain: Load
    varied: Load
    page: Load
    sixty: Load
    beside_sixty: Load


def measure(setting: Setting) -> list[Row]:
    months = [file.stem for file in setting.files]
    ours, theirs = (_figures(env, months) for env, _ in setting.backfills)
    with commands.serving(setting.versions[0], [sys.executable, "-c", _EMPTY]) as server:
        server.wait_for("/v1/current")
        empty = load(server.root, _CURRENT, 32)
    busy, refits = _during_refits(setting)
    return [
        Row(
            work="Memory of the server and its worker at rest",
            ours=f"{ours.megabytes:.0f} MB",
            beside=f"the last release, {theirs.megabytes:.0f} MB",
            result=f"{ours.megabytes / theirs.megabytes:.2f} times as much",
            target="no more",
            met=ours.megabytes <= theirs.megabytes,
        ),
        _rates("`/v1/current`, 32 connections", ours.plain, "an empty FastAPI route", empty, 0.5),
        _rates(
            "`/v1/current` with `as_of` at random, 16 connections",
            *(ours.varied, "the last release", theirs.varied, 20),
        ),
        _rates(
            "The dashboard with `as_of` at random, one connection",
            *(ours.page, "the last release", theirs.page, 2),
        ),
        _delays("Sixty clients who vary their parameters", ours.sixty, theirs.sixty, 1000),
        _delays(
            "One client of `/v1/current` beside the sixty",
            *(ours.beside_sixty, theirs.beside_sixty, 250),
        ),
        Row(
            work=f"`/v1/current`, 32 connections, while the worker stores {refits} runs",
            ours=str(busy),
            beside=f"an idle worker, {ours.plain}",
            result=f"{busy.rate / ours.plain.rate:.2f} times the rate",
            target="no errors, p99 under 50 ms",
            met=refits > 0 and busy.slowest_percent < 50 and not busy.errors,
        ),
    ]


def _rates(work: str, ours: Load, other: str, theirs: Load, target: float) -> Row:
    return Row(
        work=work,
        ours=str(ours),
        beside=f"{other}, {theirs}",
        result=f"{ours.rate / theirs.rate:,.1f} times the rate",
        target=f"{target} times, no errors",
        met=ours.rate >= target * theirs.rate and not ours.errors,
    )


def _delays(work: str, ours: Load, theirs: Load, milliseconds: int) -> Row:
    return Row(
        work=work,
        ours=str(ours),
        beside=f"the last release, {theirs}",
        result=f"{ours.slowest_percent / theirs.slowest_percent:.2f} times the p99",
        target=f"p99 under {milliseconds:,} ms, no errors",
        met=ours.slowest_percent < milliseconds and not ours.errors,
    )


def _figures(env: Environment, months: list[str]) -> _Figures:
    with commands.serving(env) as server, ThreadPoolExecutor(1) as pool:
        server.poll()
        for path in ("/", "/metrics"):  # between them they read every monitor's record
            server.wait_for(path)
        time.sleep(2)
        megabytes, root = commands.resident(server.pid), server.root
        plain = load(root, _CURRENT, 32)
        page = load(root, ["/?as_of=MONTH"], 1, months=months)
        varied = load(root, ["/v1/current?as_of=MONTH"], 16, months=months)
        server.wait_for("/v1/current?as_of=2999-01")  # it follows what the last load left waiting
        sixty = pool.submit(load, root, _MIXED, 60, months=months, seconds=3 * SECONDS)
        time.sleep(1)
        one = load(root, _CURRENT, 1, seconds=2 * SECONDS, pause=0.06)
        return _Figures(megabytes, plain, varied, page, sixty.result(), one)


def _during_refits(setting: Setting) -> tuple[Load, int]:
    """A further monitor gives the worker a backfill to make, which keeps changing the record."""
    (file := setting.folder() / "monitors.toml").write_text('[monitors.more]\nrecipe = "anchored"')
    with commands.serving(
        setting.backfills[0][0] | commands.settings(monitors_file=file)
    ) as server:

        def runs() -> int:
            return len(server.client.get("/v1/runs?monitor=more").json()["items"])

        server.wait_for("/v1/runs?monitor=more", '"live":false')
        before = runs()
        return load(server.root, _CURRENT, 32), runs() - before
