"""A small simulated installation: a folder of vintages, a chronology and two quick monitors.

The economy peaks in 2020-02 and has its trough in 2020-06, so vintage 2020-04 shows a recession in
2020-03, and vintage 2020-08 an expansion in 2020-07.
"""

import tempfile
from functools import cache
from pathlib import Path

from turnpoint.answers.current import current
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.installation import Installation
from turnpoint.pipeline import requests
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.poll import poll, publish_stored
from turnpoint.runtime.simulated import (
    chronology_file,
    invented_chronology,
    vintage_file,
    write_vintage,
)
from turnpoint.settings import Settings
from turnpoint.store import events
from turnpoint.store.database import Database
from turnpoint.store.migrate import migrate

CHRONOLOGY = invented_chronology(last_peak="2020-02", months_long=4)

# A late start spares each test the hundreds of fits of a full history.
MONITORS = """
[monitors.main]
recipe = "anchored"
start = "2019-10"

[monitors.second]
recipe = "paper"
start = "2019-12"
"""


@cache
def vintage_text(label):
    """It starts in 1997, two recessions back, since much of a poll's work grows with the file.

    The seed is one with which each month's state is clear on so short a history.
    """
    text = vintage_file(label, CHRONOLOGY, seed=2)
    return text[: text.index("\n1/1/1959,")] + text[text.index("\n1/1/1997,") :]


def with_last_growth(label, growth, months_back=0):
    """A vintage in which every series grew by about ``growth`` in one of its last months."""
    lines = vintage_text(label).splitlines()
    at = len(lines) - 1 - months_back
    rows = [line.split(",") for line in lines[at - 1 :]]
    for column in range(1, len(rows[0])):
        if rows[1][column]:
            ratio = float(rows[0][column]) * (1 + growth) / float(rows[1][column])
            for row in rows[1:]:
                row[column] = row[column] and f"{float(row[column]) * ratio:.4f}"
    return "\n".join([*lines[: at - 1], *map(",".join, rows)]) + "\n"


def without_last_row(text):
    return text[: text.rindex("\n", 0, -1) + 1]


def slipped(text, position=10):
    """The header loses a name and its code, and the data keep their column."""
    names, codes, rest = text.split("\n", 2)
    cut = [row.rstrip("\r").split(",") for row in (names, codes)]
    rows = [[*row[:position], *row[position + 1 :], ""] for row in cut]
    return "\n".join([*map(",".join, rows), rest])


def swapped(text):
    """Names in reverse order: the file is sound by itself, and only another vintage shows it up."""
    names, rest = text.split("\n", 1)
    first, *others = names.split(",")
    return ",".join([first, *reversed(others)]) + "\n" + rest


def arrive(world, *labels):
    """Publish full-length vintages with the leading series, and make a good poll after each."""
    for label in labels:
        write_vintage(world.source, label, CHRONOLOGY)
        assert world.poll().problems == []


def make_tables(url):
    database = Database(url)
    migrate(database)
    database.close()


@cache
def _empty_tables():
    """A SQLite file, which is quicker to copy than to migrate."""
    with tempfile.TemporaryDirectory() as folder:
        make_tables(f"sqlite:///{folder}/db")
        return Path(folder, "db").read_bytes()


class World:
    def __init__(self, folder, database_url=None, monitors="main", **settings):
        database_url = database_url or f"sqlite:///{folder}/db"
        self.source = folder / "source"
        self.source.mkdir(parents=True, exist_ok=True)
        (folder / "chronology.csv").write_text(chronology_file(CHRONOLOGY))
        (folder / "monitors.toml").write_text(MONITORS)
        file = Path(database_url.removeprefix("sqlite:///"))
        if file.parent.is_dir() and not file.exists():
            file.write_bytes(_empty_tables())
        self.settings = {
            "database_url": database_url,
            "source": str(self.source),
            "chronology_file": folder / "chronology.csv",
            "monitors_file": folder / "monitors.toml",
            "monitors": monitors,
            "webhook_allow_private": True,
            "jobs": 1,
        } | settings
        self.installation = Installation.open(Settings(**self.settings))

    @property
    def environment(self):
        """The same settings, for a child process."""
        given = {name: value for name, value in self.settings.items() if value is not None}
        return {f"TURNPOINT_{name.upper()}": str(value) for name, value in given.items()}

    def restart(self, **settings):
        self.close()
        self.settings |= settings
        self.installation = Installation.open(Settings(**self.settings))

    def publish(self, *labels):
        for label in labels:
            self.put(f"{label}.csv", vintage_text(label))

    def put(self, name, text):
        draft = self.source / f".{name}"
        draft.write_text(text)
        draft.replace(self.source / name)

    def poll(self, *labels, **options):
        self.publish(*labels)
        return poll(self.installation, **options)

    def upload(self, label, text):
        database = self.installation.database
        return requests.upload(
            database, Announcer(self.installation.economy), text.encode(), f"{label}.csv", None
        )

    def withdraw(self, label, every=False):
        requests.withdraw(
            self.installation.database,
            Announcer(self.installation.economy),
            label,
            None,
            every=every,
        )
        return publish_stored(self.installation)

    def snapshot(self, monitor=None, as_of=None):
        return snapshot(self.installation, monitor, as_of)

    def current(self, monitor=None, as_of=None):
        return current(self.snapshot(monitor, as_of))

    def events(self, *kinds):
        with self.installation.database.reading() as connection:
            return events.after(connection, 0, kinds)

    def close(self):
        self.installation.database.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
