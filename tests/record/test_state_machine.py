"""Any sequence of arrivals, corrections and restarts, held to what should follow from it.

``Service`` is compared with a small model of the record, which shares only the fit with it.
``Alerts`` adds misnamed files, stopped series and early readings, and is compared with the dates of
the simulated economy. TURNPOINT_TEST_EXAMPLES asks for a deeper search.
"""

import contextlib
import os
import re
import tempfile
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from regimefactor.cycle.months import between, shift, span
from tests.support.fred_api import KEY, FakeFred, simulated
from tests.support.operator import operator_client
from tests.support.postgres import scratch_database
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, log_of, subscribe
from tests.support.world import (
    CHRONOLOGY,
    World,
    slipped,
    swapped,
    vintage_text,
    with_last_growth,
    without_last_row,
)
from turnpoint.early.live import look
from turnpoint.early.warnings import settle
from turnpoint.errors import InputError
from turnpoint.files.tables import read_vintage
from turnpoint.health.verdict import verdict
from turnpoint.monitors.fitting import fit_whole
from turnpoint.monitors.monitor import BUILT_IN
from turnpoint.pipeline.backfill import backfill
from turnpoint.record.event import CALL_EVENTS
from turnpoint.sources.fred_api import client
from turnpoint.store import readings, workers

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
    def __init__(self, server=None, template=None):
        super().__init__()
        self.stack = contextlib.ExitStack()
        folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        url = None
        if server:
            scratch = scratch_database(server, f"TEMPLATE {template}", durable=False)
            url = self.stack.enter_context(scratch)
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


WATCHED = BUILT_IN["anchored"].series[:25]
GRACE = 2  # months for which a monitor's series may be missing before health must fail


def true_state(month):
    """The simulated recession is deep, so that a month's own data always show its state."""
    recession = CHRONOLOGY.recessions[-1]
    return "recession" if recession.peak < month <= recession.trough else "expansion"


@cache
def stopped_after(data, month):
    """A vintage in which the monitor's series end in a month, while the others go on."""
    names, *rows = (line.split(",") for line in vintage_text(data).splitlines())
    for row in rows[len(rows) - between(month, data) + 1 :]:
        row[:] = ["" if name in WATCHED else cell for name, cell in zip(names, row, strict=True)]
    return "".join(",".join(row) + "\n" for row in [names, *rows])


class Alerts(RuleBasedStateMachine):
    """A vintage is known by its true label, ``data``, whatever its file is named."""

    def __init__(self, fred, seen):
        super().__init__()
        self.fred, self.seen, self.stack = fred, seen, contextlib.ExitStack()
        folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.world = self.stack.enter_context(World(folder))
        definition = f'recipe = "anchored"\nseries = {list(WATCHED)}\nstart = "2019-12"'
        self.world.settings["monitors_file"].write_text(f"[monitors.main]\n{definition}\n")
        self.world.restart(fred_api_key=KEY, fred_api_url=fred.url)
        self.receiver, self.subscribers = self.stack.enter_context(Receiver()), []
        self.files = {}  # name: the true label, and the last month of the monitor's series
        self.stopped_in = None
        self.put("2020-02", "2020-02")
        self.subscribe()

    @property
    def newest(self):
        return max(data for data, _ in self.files.values())

    def put(self, data, name):
        month = min(shift(data, -1), self.stopped_in or data)
        self.world.put(f"{name}.csv", stopped_after(data, month))
        self.files[name] = data, month
        note(f"{name}.csv holds vintage {data}, with the monitor's series through {month}")
        self.world.poll()
        settle(self.world.installation)
        with self.world.installation.database.writing() as connection:
            workers.pulse(connection, workers.UPDATE)
        self.check()

    # One rule, since a search that switched arrivals off would test nothing.
    @rule(random=st.randoms(use_true_random=True))
    def a_month_passes(self, random):
        if random.random() < 0.15:
            self.fred_releases(growth=random.choice([-0.03, -0.03, 0.01]))
        if random.random() < 0.2:
            self.stopped_in = None if self.stopped_in else shift(self.newest, -1)
        data = shift(self.newest, random.choice([1, 1, 1, 1, 2]))
        self.put(data, shift(data, random.choice([0, 0, 0, 0, 1, 2, 2, 5, -1, -2, -12])))
        if random.random() < 0.2:  # a vintage comes late, or again under its right name
            self.put(*[shift(data, -random.randrange(3))] * 2)
        if random.random() < 0.5 and (problems := verdict(self.world.installation).problems):
            self.do_as_told(" ".join(f"{each.message} {each.remedy}" for each in problems))
        random.choice([self.subscribe, self.backfill, lambda: deliver(self.world)])()
        self.check()

    def fred_releases(self, growth):
        """Its figures for the next month may point either way, whatever the vintage will say."""
        data = shift(self.newest, 1)
        self.fred.publish(simulated(data, with_last_growth(data, growth)))
        look(self.world.installation)
        self.check()

    def subscribe(self):
        url = f"{self.receiver.url}/{len(self.subscribers)}"
        self.subscribers.append((url, subscribe(self.world, url, catch_up=True)))

    def backfill(self):
        backfill(self.world.installation)

    def do_as_told(self, words):
        """Withdraw and remove the files that health names, and supply the newest data properly."""
        data = self.newest
        for named in re.findall(r"withdraw ((?:\d{4}-\d\d(?: and )?)+)", words):
            for label in named.split(" and "):
                self.world.withdraw(label, every=True)
        for name in set(re.findall(r"refused (\S+)\.csv", words)):
            (self.world.source / f"{name}.csv").unlink()
            del self.files[name]
        self.stopped_in = None
        self.put(data, data)

    def last_word_to(self, url, subscriber):
        """The state in the last call that a subscriber has been sent, or that waits for it."""
        requests = zip(self.receiver.requests, self.receiver.payloads, strict=True)
        sent = [payload["data"] for request, payload in requests if url.endswith(request.path)]
        said = {event.message_id: event.data for event in self.world.events()}
        waiting = [
            said[d.message_id] for d in log_of(self.world, subscriber) if d.status == "pending"
        ]
        return ["expansion", *(data["state"] for data in [*sent, *waiting])][-1]

    def check(self):
        """When health is good, each subscriber has the call that the newest data imply."""
        if not verdict(self.world.installation).ok:
            self.seen["failing"] += 1
            return
        month = max(month for _, month in self.files.values())
        assert between(month, shift(self.newest, -1)) <= GRACE
        for url, subscriber in self.subscribers:
            assert self.last_word_to(url, subscriber) == true_state(month)
        self.seen[true_state(month)] += 1

    def teardown(self):
        with self.stack:
            self.seen.update(event.type for event in self.world.events())


def search(steps):
    return settings(
        max_examples=int(os.environ.get("TURNPOINT_TEST_EXAMPLES", 6)),
        stateful_step_count=steps,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


def test_the_record_stays_right_on_sqlite():
    run_state_machine_as_test(seed(0)(lambda: Service()), settings=search(30))


def test_the_record_stays_right_on_postgres(postgres_server, postgres_template):
    machine = seed(1)(lambda: Service(postgres_server, postgres_template))
    run_state_machine_as_test(machine, settings=search(30))


def test_good_health_means_that_the_alert_arrives(monkeypatch):
    monkeypatch.setattr(client, "GAP_SECONDS", 0)
    seen = Counter()
    with FakeFred() as fred:
        run_state_machine_as_test(seed(0)(lambda: Alerts(fred, seen)), settings=search(7))
    # The search must have reached the cases that the invariant is about.
    assert {"recession", "failing", "vintage.withdrawn", "early.warning"} <= seen.keys()
