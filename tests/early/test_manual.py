"""What docs/early.md promises: its example of --with, and what FRED's terms require."""

import gzip
import json
import re
import shlex
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.fred_api import simulated
from tests.support.operator import operator_client
from turnpoint.alerts.formats import render
from turnpoint.early.live import look
from turnpoint.files.tables import read_vintage
from turnpoint.sources.fred_api.definitions import JOBS, SERIES
from turnpoint.store import facts
from turnpoint.store.backup import back_up

PAGE = (Path(__file__).parents[2] / "docs" / "early.md").read_text(encoding="utf-8")
TERMS = "https://fred.stlouisfed.org/docs/api/terms_of_use.html"


def save(frame, path):
    frame[list(SERIES)].to_timestamp().to_csv(path, index_label="observation_date")


def test_the_example_answers_for_march_2020_with_todays_series(
    real_data, turnpoint, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for folder in ("vintages", "releases"):
        Path(folder).mkdir()
    shutil.copy(real_data / "vintages" / "2020-03.csv", "vintages")
    newest = max((real_data / "vintages").glob("*.csv"))
    save(read_vintage(newest.read_bytes(), newest.name).frame, "releases/fredgraph.csv")
    (example,) = re.findall(r"^turnpoint (analyze .*--with .*)$", PAGE, re.MULTILINE)
    ran = turnpoint(*shlex.split(example), "--format", "json")
    early = json.loads(ran.out)
    assert (early["month"], early["points_to"], early["left_out"]) == ("2020-03", "recession", {})
    assert "revisions that were not known then" in ran.err


@pytest.mark.parametrize(("label", "month"), [("2021-03", "2021-02"), ("2021-04", "2020-03")])
def test_series_a_year_past_the_vintage_are_cut_at_its_month(waiting, turnpoint, label, month):
    save(simulated(label), saved := waiting.source.parent / "fredgraph.csv")
    ran = turnpoint("analyze", waiting.source / "2020-03.csv", "--with", saved, "--format", "json")
    assert (json.loads(ran.out)["month"], "is cut at" in ran.err) == (month, month == "2020-03")


def test_no_observation_reaches_the_database_or_a_backup(fred, waiting, tmp_path):
    fresh = simulated("2020-04") * 1.001  # so that no figure is also the vintage's
    figures = [repr(float(value)).encode() for value in fresh[list(SERIES)].iloc[-1]]
    database = waiting.installation.database

    def is_stored():
        stored = b"".join(file.read_bytes() for file in tmp_path.glob("db*"))
        return any(figure in stored for figure in figures)

    fred.publish(fresh)
    assert (look(waiting.installation).months, is_stored()) == (["2020-03"], False)

    old = {"PAYEMS": {"values": fresh["PAYEMS"].tolist()}}  # as an earlier release kept them
    with database.writing() as connection:
        facts.put(connection, "fred series", old)
    fred.publish(fresh * 2)
    assert look(waiting.installation).problems == []
    with database.reading() as connection:
        assert (facts.get(connection, "fred series"), is_stored()) == (old, True)
    back_up(database, tmp_path / "backup")
    backed_up = gzip.decompress((tmp_path / "backup").read_bytes())
    assert (figures[0] in backed_up, b"fred watch" in backed_up) == (False, True)

    waiting.close()
    with closing(sqlite3.connect(tmp_path / "db")) as connection:
        connection.executescript(re.search(r"```sql\n(.*?)```", PAGE, re.DOTALL)[1])
    assert not is_stored()
    waiting.restart()
    assert operator_client(waiting).get("/v1/early").json()["month"] == "2020-03"


def test_the_notice_goes_wherever_an_early_reading_does(fred, waiting, turnpoint):
    fred.publish(simulated("2020-04"), JOBS.series)
    shown = {"manual": PAGE, "update": turnpoint("update").out, "status": turnpoint("status").out}
    get = operator_client(waiting).get
    shown |= {path: get(path).text for path in ("/", "/v1/early", "/v1/early/history", "/metrics")}
    for event in waiting.events("early.published", "early.warning"):
        for kind in ("standard", "slack", "discord", "teams"):
            shown[event.type, kind] = json.dumps(render(kind, event.body()))
    assert (len(shown), f'href="{TERMS}"' in shown["/"]) == (15, True)
    for where, text in shown.items():
        for words in ("not endorsed or certified", "agree to be bound", TERMS):
            assert words in text, where
