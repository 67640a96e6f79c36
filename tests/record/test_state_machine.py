"""Any sequence of arrivals, corrections and restarts, beside a small model of what should count.

The model shares only the fit with the service. TURNPOINT_TEST_EXAMPLES asks for a deeper search.
"""

import contextlib
import os
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from regimefactor.cycle.months import shift, span
from tests.support.operator import operator_client
from tests.support.postgres import scratch_database
from tests.support.world import (
    CHRONOLOGY,
    World,
    slipped,
    swapped,
    vintage_text,
    with_last_growth,
    without_last_row,
)
from turnpoint.errors import InputError
from turnpoint.files.tables import read_vintage
from turnpoint.monitors.fitting import fit_whole
from turnpoint.monitors.monitor import BUILT_IN
from turnpoint.pipeline.backfill import backfill
from turnpoint.record.event import CALL_EVENTS
from turnpoint.store import readings

LABELS = span("2020-02", "2020-09")
FIRST_MONTH = "2020-01"
GOOD = {
    "true": vintage_text,
    "slump": lambda label: with_last_growth(label, -0.02),
    "calm": lambda label: with_last_growth(label, 0.004),
    "short": lambda label: without_last_row(vintage_text(label)),
}
BAD = {
    "slipped": lambda label: slipped(vintage_text(label)),
    "swapped": lambda label: swapped(vintage_text(label)),
    "old copy": lambda label: vintage_text(shift(label, -12)),
}
RECIPES = [("anchored", 57), ("anchored", 20), ("paper", 30)]
THRESHOLDS = [(0.8, 0.2), (0.9999999, 1e-7), (0.5, 0.5)]


@cache
def text_of(label, kind):
    return (GOOD | BAD)[kind](label)


def last_month(label, kind):
    return shift(label, -2 if kind == "short" else -1)


@cache
def path_of(label, kind, recipe):
    monitor = replace(BUILT_IN[recipe[0]], series=BUILT_IN[recipe[0]].series[: recipe[1]])
    vintage = read_vintage(text_of(label, kind).encode(), f"{label}.csv")
    estimate, _ = fit_whole(monitor, CHRONOLOGY, vintage, [])
    return dict(
        zip(span(estimate.first_month, estimate.last_month), estimate.filtered, strict=True)
    )


class Model:
    def __init__(self):
        self.settings = (RECIPES[0], THRESHOLDS[0])
        self.files = {}  # label: the kinds of its accepted, unwithdrawn arrivals in order
        self.withdrawn = set()
        self.at_source = {}
        self.fitted_with = {}  # label: the settings of its live run, withdrawn or not
        self.live = set()
        self.months = {}  # month: label, probability, thresholds

    def arrive(self, label, kind, *, by_operator):
        if kind in GOOD and (by_operator or (label, kind) not in self.withdrawn):
            self.files.setdefault(label, []).append(kind)
            self.withdrawn.discard((label, kind))

    def withdraw(self, label, every):
        gone = set(self.files[label] if every else self.files[label][-1:])
        self.withdrawn |= {(label, kind) for kind in gone}
        self.files[label] = [kind for kind in self.files[label] if kind not in gone]

    def settle(self):
        counting = {label: kinds[-1] for label, kinds in self.files.items() if kinds}
        self.live &= counting.keys()
        newest = max(self.live, default="")
        for label in counting.keys() - self.live:
            if label > newest:
                self.fitted_with[label] = self.settings
            if label in self.fitted_with:
                self.live.add(label)
        before, self.months = self.months, {}
        for label in sorted(self.live):
            recipe, thresholds = self.fitted_with[label]
            for month in span(FIRST_MONTH, last_month(label, counting[label])):
                probability = path_of(label, counting[label], recipe)[month]
                kept = before[month][2] if month in before else thresholds
                self.months.setdefault(month, (label, probability, kept))

    def state(self):
        state = "expansion"
        for _, probability, (high, low) in self.months.values():
            state = (
                "recession" if probability > high else "expansion" if probability < low else state
            )
        return state


# The first label always holds the first month, so that the record starts in one place.
files = st.tuples(st.sampled_from(LABELS), st.sampled_from(list(GOOD))).filter(
    lambda file: file != (LABELS[0], "short")
)


class Service(RuleBasedStateMachine):
    def __init__(self, server):
        super().__init__()
        self.stack = contextlib.ExitStack()
        folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        url = f"sqlite:///{folder}/db"
        if server:
            url = self.stack.enter_context(scratch_database(server))
        self.world = self.stack.enter_context(World(folder, url))
        self.model, self.published = Model(), {}
        self.world.publish("2019-12", "2020-01")
        self.put(LABELS[0], "true")

    def put(self, label, kind, newlines=0):
        self.world.put(f"{label}.csv", text_of(label, kind) + "\n" * newlines)
        if self.model.at_source.get(label) != (kind, newlines):
            self.model.at_source[label] = (kind, newlines)
            self.model.arrive(label, kind, by_operator=False)
        self.poll()

    def poll(self):
        self.world.poll()
        self.model.settle()

    @precondition(lambda self: max(self.model.live) < LABELS[-1])
    @rule(kind=st.sampled_from(list(GOOD)), skip=st.booleans())
    def the_next_vintage_arrives(self, kind, skip):
        self.put(min(shift(max(self.model.live), 1 + skip), LABELS[-1]), kind)

    @rule(file=files, newlines=st.integers(0, 1))
    def any_vintage_arrives_or_is_reissued(self, file, newlines):
        self.put(*file, newlines)

    @rule(data=st.data())
    def an_earlier_file_returns(self, data):
        held = {(label, kind) for label, kinds in self.model.files.items() for kind in kinds}
        self.put(*data.draw(st.sampled_from(sorted(held | self.model.withdrawn))))

    @rule(label=st.sampled_from(LABELS), kind=st.sampled_from(list(BAD)))
    def a_bad_file_arrives(self, label, kind):
        self.put(label, kind)

    @rule(file=files)
    def a_file_is_uploaded(self, file):
        self.world.upload(file[0], text_of(*file))
        self.model.arrive(*file, by_operator=True)
        self.poll()

    @rule(label=st.sampled_from(LABELS))
    def a_bad_file_is_uploaded(self, label):
        with pytest.raises(InputError, match="refused"):
            self.world.upload(label, text_of(label, "slipped"))

    @precondition(lambda self: len(self.model.live) > 1)
    @rule(data=st.data(), every=st.booleans())
    def a_vintage_is_withdrawn(self, data, every):
        held = sorted(label for label, kinds in self.model.files.items() if kinds)
        label = data.draw(st.sampled_from(held))
        # A refused file is judged again after a withdrawal. The model is spared that.
        for other, (kind, _) in self.model.at_source.items():
            if kind in GOOD:
                (self.world.source / f"{other}.csv").unlink(missing_ok=True)
        assert self.world.withdraw(label, every).problems == []
        self.model.withdraw(label, every)
        self.model.settle()

    @rule()
    def it_restarts(self):
        self.world.restart()
        self.poll()

    @rule()
    def it_backfills(self):
        events = self.world.events()
        backfill(self.world.installation)
        assert self.world.events() == events

    @rule(recipe=st.sampled_from(RECIPES), thresholds=st.sampled_from(THRESHOLDS))
    def the_settings_change(self, recipe, thresholds):
        series = list(BUILT_IN[recipe[0]].series[: recipe[1]])
        definition = f'recipe = "{recipe[0]}"\nseries = {series}\nstart = "{FIRST_MONTH}"'
        self.world.settings["monitors_file"].write_text(f"[monitors.main]\n{definition}\n")
        self.world.restart(recession_threshold=thresholds[0], expansion_threshold=thresholds[1])
        self.model.settings = (recipe, thresholds)
        self.poll()

    @invariant()
    def the_live_record_is_the_models(self):
        history = self.world.snapshot().history
        live = {r.month: (r.vintage, r.probability) for r in history.readings if r.basis == "live"}
        assert live == {month: facts[:2] for month, facts in self.model.months.items()}
        assert history.readings[-1].basis == "live"
        if history.initial == "expansion":
            assert history.state == self.model.state()

    @invariant()
    def the_last_call_event_agrees_with_the_answer(self):
        states = [event.data["state"] for event in self.world.events(*CALL_EVENTS)]
        assert ["expansion", *states][-1] == self.world.current().state

    @invariant()
    def no_live_reading_is_lost_or_altered(self):
        with self.world.installation.database.reading() as connection:
            made = readings.of_monitor(connection, "main")
        now = {r.id: replace(r, retired_at=None) for r in made if r.basis == "live"}
        assert self.published.items() <= now.items()
        self.published = now

    def teardown(self):
        with self.stack:
            served = operator_client(self.world).get("/v1/current").json()
            assert served == self.world.current().model_dump(mode="json")


def test_the_record_stays_right(database_url):
    server = None if database_url.startswith("sqlite") else database_url
    search = settings(
        max_examples=int(os.environ.get("TURNPOINT_TEST_EXAMPLES", 6)),
        stateful_step_count=30,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(1 if server else 0)(lambda: Service(server)), settings=search)
