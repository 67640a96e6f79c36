"""The whole service on an economy of one's own, whose one file is replaced each month."""

import json
import re
import shlex
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.freedonia import levels
from tests.support.operator import operator_client
from tests.support.processes import ROOT
from tests.support.receiver import Receiver
from turnpoint import clock
from turnpoint.alerts.formats import render
from turnpoint.installation import Installation
from turnpoint.settings import Settings

AMERICAN = re.compile(r"\bUS\b|NBER|FRED|United States|\"us\"|official(?! dating)")
LAYOUT = '[file]\nnames = ["sector"]\nvalue = "adjusted"\n'


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TURNPOINT_SOURCE", "downloads")
    monkeypatch.setenv("TURNPOINT_WEBHOOK_ALLOW_PRIVATE", "1")
    Path("downloads").mkdir()


@pytest.fixture
def ok(turnpoint):
    def run(*arguments):
        ran = turnpoint(*arguments)
        assert ran.code == 0, ran.err
        return ran.out

    return run


def download(frame):
    """In long format, with two columns of values, which only a [file] table can choose between."""
    long = frame.rename_axis(columns="sector").stack().dropna().rename("adjusted").reset_index()
    long.assign(raw=long["adjusted"].iloc[::-1].to_numpy()).to_csv(
        "downloads/data.csv", index=False
    )


def test_from_init_to_a_delivered_alert_and_a_restored_backup(ok, turnpoint, monkeypatch):
    monkeypatch.setattr(clock, "this_month", lambda: "2019-12")
    download(levels("2019-05"))
    Path("start.toml").write_text(f'name = "freedonia"\nlag = 2\nstart = "2018-01"\n{LAYOUT}')
    Path("economy.toml").write_text(ok("init", "downloads/data.csv", "--economy", "start.toml"))
    assert "expansion" in ok("update", "--economy", "economy.toml")

    with Receiver() as receiver:
        ok("webhooks", "add", receiver.url)
        for month in ("2019-07", "2019-10"):
            download(levels(month))
            ok("update")
        (alert,) = (each for each in receiver.payloads if each["type"] == "recession.started")
    assert alert["data"]["economy"] == "freedonia"
    assert "Turnpoint (Freedonia): recession called" in json.dumps(render("slack", alert))
    files = json.loads(ok("vintages", "list", "--format", "json"))["items"]
    assert [(f["label"], f["status"]) for f in files] == [
        (label, "accepted") for label in ("2019-07", "2019-09", "2019-12")
    ]
    ok("backfill")
    assert "Healthy" in ok("doctor")

    with Installation.open(Settings()) as installation:
        client = operator_client(SimpleNamespace(installation=installation))
        routes = ("current", "drivers", "scorecard", "monitors", "vintages", "runs/1", "events")
        paths = ["/", "/metrics", "/v1/health", *(f"/v1/{route}" for route in routes)]
        texts = [client.get(path).raise_for_status().text for path in paths]
        texts.append(client.get("/openapi.json").json()["info"]["description"])
        run = client.get("/v1/runs/1").json()
    assert AMERICAN.findall("".join([*texts, ok("status")])) == []
    for words in ("Business cycles in Freedonia", "the data’s own", "seasonally adjusted: sales"):  # noqa: RUF001
        assert words in texts[0]
    assert [peak[:4] for peak, _ in run["chronology"]] == ["2008", "2012"]
    assert run["parameters"]["preparation"]["GDP"] == "used as quarterly GDP"

    before = ok("status", "--format", "json")
    ok("backup", "copy")
    monkeypatch.setenv("TURNPOINT_DATABASE_URL", "sqlite:///restored.db")
    ok("restore", "copy")
    assert ok("status", "--format", "json") == before
    Path("economy.toml").rename("moved.toml")
    assert "pass that file as --economy" in turnpoint("status").err
    assert ok("status", "--format", "json", "--economy", "moved.toml") == before
    assert ok("status", "--format", "json") == before
    assert "holds the record of the economy freedonia" in turnpoint("status", "--economy", "us").err


def test_each_release_has_its_own_dates_and_says_if_a_decision_changed(
    ok, monkeypatch, database_url
):
    monkeypatch.setenv("TURNPOINT_DATABASE_URL", database_url)
    Path("late.toml").write_text('start = "2019-01"')
    levels("2019-03").to_csv("downloads/data.csv")
    ok("update", "--economy", "late.toml")
    frame = levels("2020-12")
    frame.loc["2020-02", "orders"] = -1.0
    frame.to_csv("downloads/data.csv")
    now = json.loads(ok("update", "--format", "json"))
    (warning,) = now["warnings"]
    assert 'vintage 2019-04: orders from "log differences" to "differences"' in warning
    assert now["self_dated"]

    with Installation.open(Settings()) as installation:
        get = operator_client(SimpleNamespace(installation=installation)).get
        for query, recessions in (("", 3), ("?as_of=2019-04", 2)):
            assert len(get(f"/v1/monitors{query}").json()["items"][0]["chronology"]) == recessions
            scored = get(f"/v1/scorecard{query}").json()["overall"]["recessions"]
            assert len(scored) == recessions - 2
        assert get("/v1/current?as_of=2019-04").json()["warnings"] == []


def test_a_layout_that_cannot_be_guessed_is_settled_by_the_lines_shown(turnpoint, ok):
    download(levels("2016-12"))
    lines = turnpoint("init", "downloads/data.csv").err.splitlines()[1:]
    assert lines == ["[file]", 'value = "adjusted"']
    Path("start.toml").write_text("\n".join(lines))
    assert '"sales" = 5' in ok("init", "downloads/data.csv", "--economy", "start.toml")


def test_a_broken_download_is_reported_with_its_cause(turnpoint):
    Path("downloads/data.csv").write_text("date,a,b\n2020-01,1,2\n2020-01,3,4\n")
    ran = turnpoint("update", "--economy", "own")
    assert ran.code == 1
    assert "2020-01 is repeated" in ran.err


def test_dates_that_end_before_every_reading_give_a_reading_and_no_score(ok):
    levels("2019-03").to_csv("downloads/data.csv")
    months = levels("2017-06").index
    rows = (f"{month},{int('2008-04' < str(month) <= '2009-05')}" for month in months)
    Path("dates.csv").write_text("\n".join(["date,recession", *rows]))
    Path("late.toml").write_text('start = "2019-01"\nchronology = "dates.csv"')
    assert "dates end in 2017-06" in ok("update", "--economy", "late.toml")
    with Installation.open(Settings()) as installation:
        get = operator_client(SimpleNamespace(installation=installation)).get
        assert "no month can be scored" in get("/v1/scorecard").text
        assert get("/v1/current").json()["month"] == "2019-03"


def test_the_tutorial_gives_the_output_that_it_shows(ok):
    page = (ROOT / "docs/own-economy.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    Path("downloads").rmdir()
    exec("".join(text for kind, text in blocks if kind == "python"), {})
    shown = "".join(text for kind, text in blocks if kind == "console")
    steps = [step.partition("\n")[::2] for step in re.split(r"^\$ ", shown, flags=re.MULTILINE)[1:]]
    assert len(steps) > 3
    for line, output in steps:
        command, _, target = line.partition(" > ")
        printed = ok(*shlex.split(command)[1:])
        if target:
            Path(target).write_text(printed, encoding="utf-8")
        else:
            pattern = ".*".join(map(re.escape, output.split("...")))
            assert re.fullmatch(pattern, printed, re.DOTALL), f"{line}\n{printed}"
