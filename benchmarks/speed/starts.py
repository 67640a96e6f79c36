"""How soon things answer: a first start, a further vintage, and the quick commands."""

import shutil
import sys
import time

from benchmarks.report import Row
from benchmarks.speed import commands
from benchmarks.speed.commands import turnpoint
from benchmarks.speed.setting import Environment, Setting

_TURNS = 2
_FIRST = [("default", "anchored", "anchored"), ("recommended", "recommended", "coincident")]
"""What a monitor is to the user, its name today, and its name in the last release."""


def measure(setting: Setting) -> list[Row]:
    return [*_first_answers(setting), *_in_use(setting)]


def _first_answers(setting: Setting) -> list[Row]:
    titles, *names = zip(*_FIRST, strict=True)
    turns = [
        [_first_start(setting, *each) for each in zip(setting.versions, names, strict=True)]
        for _ in range(_TURNS)
    ]
    rows = []
    for at, title in enumerate(titles):
        ours, theirs = (min(turn[version][at] for turn in turns) for version in (0, 1))
        rows.append(
            Row(
                work=f"From an empty database to the {title} monitor's first answer",
                ours=f"{ours:.1f} s",
                beside=f"the last release's `{names[1][at]}`, {theirs:.1f} s",
                result=f"{ours / theirs:.2f} times as long",
                target="half as long",
                met=2 * ours <= theirs,
            )
        )
    return rows


def _first_start(setting: Setting, version: Environment, monitors: tuple[str, ...]) -> list[float]:
    """The seconds until each monitor answers, with no compiled code on disk."""
    env = version | setting.new_installation(setting.files[-1:])
    started, seconds = time.perf_counter(), []
    with commands.serving(env | {"NUMBA_CACHE_DIR": str(setting.folder())}) as server:
        for monitor in monitors:
            server.wait_for(f"/v1/current?monitor={monitor}")
            seconds.append(time.perf_counter() - started)
    return seconds


def _in_use(setting: Setting) -> list[Row]:
    before, newest = setting.files[-2:]
    env = setting.versions[0] | setting.new_installation([before])
    with commands.serving(env | commands.settings(backfill=False)) as server:
        server.poll()
        shutil.copy(newest, env["TURNPOINT_SOURCE"])
        started = time.perf_counter()
        server.poll()
        further = time.perf_counter() - started
        fitted = {each["vintage"] for each in server.client.get("/v1/monitors").json()["items"]}
    rows = [
        Row(
            work="A further vintage, until every monitor answers",
            ours=f"{further:.1f} s",
            beside="",
            result="",
            target="under 2 s",
            met=further < 2 and fitted == {newest.stem},
        )
    ]
    python, *costs = commands.quickest(
        [sys.executable, "-c", ""], turnpoint("--help"), turnpoint("status"), env=env, repeats=5
    )
    for command, cost, limit in zip(("--help", "status"), costs, (0.3, 1), strict=True):
        rows.append(
            Row(
                work=f"`turnpoint {command}`",
                ours=f"{cost.seconds:.2f} s",
                beside=f"an empty Python, {python.seconds:.2f} s",
                result=f"{cost.seconds / python.seconds:.0f} times as long",
                target=f"under {limit} s",
                met=cost.seconds < limit,
                is_for_users=command == "status",
            )
        )
    return rows
