"""``--plot``: what each command draws, whom it credits, and what it refuses before the work."""

import io
import json
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest

from tests.support.panels import panel_csv
from tests.support.pictures import by_month, drawn, legend, shaded, words
from tests.support.world import CHRONOLOGY, vintage_text
from turnpoint.backtest.replay import replay
from turnpoint.economies import canada, us
from turnpoint.monitors.monitor import of_recipe
from turnpoint.pictures import files
from turnpoint.pictures.credits import monitor_credits
from turnpoint.pictures.monitor import draw_backtest
from turnpoint.record.history import History
from turnpoint.runtime.simulated import chronology_file
from turnpoint.sources.fred_api.definitions import JOBS

MONITORS = '[monitors.quick]\nrecipe = "coincident"\nstart = "2018-06"\nspread = []\n'
COMMANDS = [["analyze"], ["backtest"], ["fit", "--model", "liu-chen"], ["breaks"]]


@pytest.fixture(scope="module")
def vintages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vintages")
    for label in ("2020-03", "2020-04"):
        (folder / f"{label}.csv").write_text(vintage_text(label))
    return folder


@pytest.fixture(scope="module")
def snapshot(vintages):
    monitor = replace(of_recipe("anchored", us.ECONOMY), start="2019-11")
    return replay(monitor, str(vintages), 1)[0]


@pytest.fixture
def plotted(turnpoint, tmp_path, monkeypatch):
    """Run a monitor's command with its own dates, for its JSON and the figure it would save."""
    (tmp_path / "monitors.toml").write_text(MONITORS)
    (tmp_path / "dates.csv").write_text(chronology_file(CHRONOLOGY))
    monkeypatch.setenv("TURNPOINT_MONITORS_FILE", str(tmp_path / "monitors.toml"))
    figures = []
    monkeypatch.setattr(files, "save", lambda figure, _: figures.append(figure))

    def run(*arguments):
        options = ("--monitor", "quick", "--chronology", tmp_path / "dates.csv", "--format", "json")
        ran = turnpoint(*arguments, *options, "--plot", tmp_path / "picture.png")
        assert ran.code == 0, ran.err
        return json.loads(ran.out), figures.pop()

    return run


def test_a_backtest_shows_its_readings_calls_and_index(plotted, vintages):
    report, figure = plotted("backtest", vintages, "--start", "2019-11")
    above, beneath = figure.axes
    true = [item for item in report["readings"] if item["basis"] == "vintage"]
    revised = [item for item in report["readings"] if item["basis"] == "truncated"]
    for ax, field in ((above, "probability"), (beneath, "index")):
        assert by_month(ax, "true") == {item["month"]: item[field] for item in true}
        assert by_month(ax, "truncated") == {i["month"]: i[field] for i in [*revised, true[0]]}
        assert shaded(ax) == [("2020-03-01", "2020-04-01")]
    (call,) = report["calls"]
    assert by_month(above, "recession") == {call["month"]: call["probability"]}
    assert [line.get_ydata()[0] for line in drawn(above, "threshold")] == [0.2, 0.8]
    assert "Recession dates: dates.csv" in words(figure)
    assert [name for name in ("United States", "NBER", "FRED") if name in words(figure)] == []


def test_an_early_reading_is_a_mark_apart(plotted, vintages, tmp_path):
    fresh = pd.read_csv(io.StringIO(vintage_text("2020-04")), index_col=0, skiprows=[1])
    fresh[list(JOBS.series)].to_csv(tmp_path / "jobs.csv", index_label="observation_date")
    early, figure = plotted("analyze", vintages / "2020-03.csv", "--with", tmp_path / "jobs.csv")
    whole, recent, index, _ = figure.axes
    for ax in (whole, recent):
        assert by_month(ax, "early") == {"2020-03": early["probability"]}
        assert (list(by_month(ax, "true")), drawn(ax, "recession")) == (["2020-02"], [])
        assert drawn(ax, "true")[0].get_marker() == "o"
    assert by_month(index, "early") == {"2020-03": early["index"]}
    assert [min(by_month(ax, "truncated")) for ax in (whole, recent)] == ["2018-06", "2018-10"]


def test_an_early_backtest_says_so_and_makes_no_call(plotted, vintages):
    report, figure = plotted("backtest", vintages, "--early", "jobs")
    assert figure.get_suptitle() == "Early readings on jobs day"
    assert by_month(figure.axes[0], "true") == {"2020-03": report["readings"][0]["probability"]}
    assert not any(label.startswith("Call") for label in legend(figure))


def test_a_month_without_a_reading_is_a_gap(snapshot, vintages):
    first, _, *rest = snapshot.history.readings
    holed = replace(snapshot, history=History([first, *rest]))
    (ax,) = draw_backtest(holed, str(vintages)).axes
    assert pd.isna(drawn(ax, "truncated")[0].get_ydata()[:3]).tolist() == [False, True, False]


def test_credit_goes_to_the_economys_own_publisher_and_committee(snapshot, vintages, tmp_path):
    said = words(draw_backtest(snapshot, str(vintages)))
    assert all(name in said for name in ("United States", "Recessions (NBER)", "Data: FRED-MD"))

    (tmp_path / "2020-04.csv").write_bytes(panel_csv("2020-04"))
    abroad = replace(snapshot, monitor=of_recipe("anchored", canada.ECONOMY))
    credits = monitor_credits(abroad, str(tmp_path / "2020-04.csv"))
    assert (credits.economy, credits.notes[0]) == (None, "Data: 2020-04.csv.")
    assert credits.shading == "Recessions (C.D. Howe Institute)"


@pytest.mark.parametrize(
    ("command", "suffix", "opening"),
    [
        (["fit", "--model", "barigozzi-massacci", "--factors", "2"], ".PNG", b"\x89PNG"),
        (["breaks", "--around", "2005-01", "--max-factors", "3"], ".pdf", b"%PDF"),
        (["breaks", "--around", "2005-01", "--max-factors", "3"], ".svg", b"<?xml"),
    ],
)
def test_the_suffix_sets_the_format_and_nothing_else_changes(
    turnpoint, tmp_path, recwarn, command, suffix, opening
):
    file, picture = tmp_path / "US$ \\x{ 円 & C$.csv", tmp_path / f"picture{suffix}"
    file.write_bytes(panel_csv("2010-01"))
    ran = turnpoint(*command, file, "--plot", picture)
    assert (ran.code, ran, recwarn.list) == (0, turnpoint(*command, file), [])
    assert picture.read_bytes().startswith(opening)
    if suffix == ".svg":
        assert ElementTree.parse(picture).getroot().tag.endswith("svg")
        assert "Data: US$" in picture.read_text()


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_what_would_stop_the_picture_is_told_before_the_file_is_read(
    turnpoint, tmp_path, monkeypatch, command
):
    file = tmp_path / "panel.svg"
    file.write_text("no panel")
    (tmp_path / "link.png").symlink_to(file)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "regimefactor.pictures")
    remedies = {
        "picture.jpg": ".png, .svg or .pdf",
        "absent/picture.png": "create it",
        "panel.svg": "overwrite an input",
        "link.png": "overwrite an input",
        ".": "name a file",
        "picture.png": 'pip install ".[plot]"',
    }
    for name, remedy in remedies.items():
        ran = turnpoint(*command, file, "--plot", tmp_path / name)
        assert (ran.code, ran.out, remedy in ran.err) == (1, "", True), ran.err
    assert file.read_text() == "no panel"
