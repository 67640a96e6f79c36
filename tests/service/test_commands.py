"""The monitoring commands, on simulated files."""

import csv
import io
import json
import subprocess
import sys

import pytest

from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.cycle.months import span
from regimefactor.simulate.economy import simulate_economy
from tests.support.forked import ForkedProcess
from tests.support.world import slipped, vintage_text
from turnpoint.csv_text import to_csv


@pytest.fixture
def world(world, monkeypatch):
    for name, value in world.environment.items():
        monkeypatch.setenv(name, value)
    return world


def test_update_status_and_analyze_tell_the_same(world, turnpoint, monkeypatch, tmp_path):
    world.restart(database_url=f"sqlite:///{tmp_path}/new/folder/db")
    monkeypatch.setenv("TURNPOINT_DATABASE_URL", world.settings["database_url"])
    assert "no reading yet" in turnpoint("status").err
    world.publish("2020-04")
    update = turnpoint("update")
    assert (update.code, "took in 1 vintage" in update.err) == (0, True)
    assert "recession since 2020-03" in update.out
    assert turnpoint("status").out == update.out
    stored = json.loads(turnpoint("status", "--format", "json").out)
    alone = json.loads(turnpoint("analyze", world.source / "2020-04.csv", "--format", "json").out)
    assert alone.keys() == stored.keys()
    assert {name for name in stored if alone[name] != stored[name]} == {"basis", "computed_at"}
    (row,) = csv.DictReader(io.StringIO(turnpoint("status", "--format", "csv").out))
    assert (float(row["probability"]), row["coverage_total"]) == (stored["probability"], "57")


def test_update_fails_loudly_and_status_remembers(world, turnpoint):
    missing = turnpoint("update", "--source", world.source / "nowhere")
    assert (missing.code, missing.out) == (1, "")
    assert all(words in missing.err for words in ("nowhere", "--source", "demo"))
    world.poll("2020-03")
    world.put("2020-04.csv", slipped(vintage_text("2020-04")))
    refused = turnpoint("update")
    assert (refused.code, "expansion" in refused.out) == (1, True)
    assert "The last poll failed: refused 2020-04.csv" in turnpoint("status").err


def test_backfill_then_status_as_of(world, turnpoint):
    world.publish("2020-03", "2020-04")
    assert turnpoint("backfill").code == 0
    assert "expansion since" in turnpoint("status", "--as-of", "2020-03").out


def test_backtest_in_each_format(world, turnpoint):
    world.publish("2020-02", "2020-03", "2020-04", "2020-05")
    arguments = ("backtest", world.source, "--start", "2019-12", "--end", "2020-03")
    header, *rows = csv.reader(io.StringIO(turnpoint(*arguments, "--format", "csv").out))
    assert header == ["month", "probability", "state", "vintage", "basis"]
    assert [[row[0], *row[2:]] for row in rows] == [
        ["2019-12", "expansion", "2020-02", "truncated"],
        ["2020-01", "expansion", "2020-02", "vintage"],
        ["2020-02", "expansion", "2020-03", "vintage"],
        ["2020-03", "recession", "2020-04", "vintage"],
    ]
    report = json.loads(turnpoint(*arguments, "--format", "json").out)
    errors = [(float(row[1]) - (row[0] == "2020-03")) ** 2 for row in rows]
    assert report["scorecard"]["overall"]["brier"] == pytest.approx(sum(errors) / 4)
    assert "hindsight" in turnpoint(*arguments).out


def test_another_economy(tmp_path, turnpoint):
    dates = [("2005-03", "2006-02"), ("2011-09", "2012-11"), ("2017-04", "2018-03")]
    chronology = Chronology(tuple(Recession(*pair) for pair in dates))
    names = ["=Produktion", *(f"Reihe {n}" for n in range(24))]
    frame = simulate_economy(names, "2003-01", "2019-12", chronology, seed=1)
    rows = [[f"{month.month}/1/{month.year}", *row] for month, *row in frame.itertuples()]
    panel = tmp_path / "euro.csv"
    panel.write_text(to_csv(["sasdate", *names], [["Transform:", *[5] * 25], *rows]))
    (tmp_path / "dates.csv").write_text(to_csv(["peak", "trough"], dates))
    assert "--series all" in turnpoint("analyze", panel).err
    own = (panel, "--series", "all", "--chronology", tmp_path / "dates.csv", "--format", "json")
    ran = turnpoint("backtest", *own)
    overall = json.loads(ran.out)["scorecard"]["overall"]
    assert (overall["first_month"], overall["false_alarms"]) == ("2013-03", [])
    assert [(r["peak"], r["peak_delay"] <= 2) for r in overall["recessions"]] == [("2017-04", True)]
    assert "have no reading" in ran.err
    assert json.loads(turnpoint("analyze", *own).out)["coverage"] == {"observed": 25, "total": 25}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--monitor", "nope"], "no monitor 'nope'"),
        (["--series", "RPI,INDPRO"], "needs at least 4 series"),
        (["--chronology", "absent.csv"], "absent.csv cannot be read"),
        (["--start", "2021-01"], "the data end in 2020-02"),
        (["--start", "2020-01", "--end", "2019-01"], "before the start"),
        (["--end", "March"], "YYYY-MM"),
    ],
)
def test_bad_arguments_name_their_cause(world, turnpoint, options, words):
    world.publish("2020-03")
    ran = turnpoint("backtest", world.source, *options)
    assert (ran.code > 0, ran.out) == (True, "")
    assert words in ran.err


@pytest.mark.parametrize(
    ("command", "heavy"),
    [("--help", {"pydantic", "sqlalchemy", "numpy"}), ("status", {"numpy", "alembic", "fastapi"})],
)
def test_quick_commands_import_nothing_heavy(world, monkeypatch, command, heavy):
    monkeypatch.delenv("TURNPOINT_CHRONOLOGY_FILE")
    world.poll("2020-03")
    line = [sys.executable, "-X", "importtime", "-m", "turnpoint", command]
    ran = subprocess.run(line, capture_output=True, text=True, check=True)
    imported = {row.split("|")[-1].strip() for row in ran.stderr.splitlines()}
    assert ("typer" in imported, imported & heavy) == (True, set())


def test_a_first_start_of_the_server_loads_nothing_that_migrates_sends_or_fits():
    code = """import sys
from turnpoint.api.app import create_app
from turnpoint.cli.options import connect
from turnpoint.runtime import serving
create_app(connect())
print(*sys.modules)"""
    imported = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    unused = {"alembic", "httpx", "smtplib", "rich", "prometheus_client", "numpy"}
    assert ("fastapi" in imported, imported & unused) == (True, set())


@pytest.mark.parametrize("name", ["=1+1", "+1", "-A", "@SUM(A1)", " =1", "\t=1", "\r=1"])
def test_text_stays_text_in_a_spreadsheet(name):
    _, (text, number) = csv.reader(io.StringIO(to_csv(["a", "b"], [[name, -1.5]])))
    assert (text[0], number) == ("'", "-1.5")


def test_forked_workers_give_the_readings_of_one_process(world, turnpoint, tmp_path):
    world.publish(*span("2019-11", "2021-12"))
    arguments = ["backtest", str(world.source), "--start", "2014-01", "--format", "csv"]
    with ForkedProcess(tmp_path, world.environment, *arguments, "--jobs", 2) as process:
        assert process.wait() == 0
    shared = process.stdout.splitlines()
    assert (shared, len(shared)) == (turnpoint(*arguments, "--jobs", "1").out.splitlines(), 96)


def test_an_interrupt_ends_a_backfills_workers_before_it_reaches_the_caller(world):
    world.poll(*span("2019-11", "2022-06"))
    script = """
import multiprocessing, turnpoint.store.runs
from turnpoint.cli.options import connect
from turnpoint.pipeline.backfill import backfill

def interrupt(*_, **__):
    raise KeyboardInterrupt(len(multiprocessing.active_children()))

turnpoint.store.runs.add = interrupt
try:
    backfill(connect(jobs=2))
except KeyboardInterrupt as before:
    print(before, len(multiprocessing.active_children()))
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("2 0\n", "")
