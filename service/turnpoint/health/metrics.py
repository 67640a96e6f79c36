"""Prometheus metrics. They are read from the database, so every process gives the same."""

import contextlib
from collections.abc import Iterator
from datetime import UTC, datetime

from sqlalchemy.exc import SQLAlchemyError

from regimefactor.cycle.months import shift
from turnpoint import clock
from turnpoint.answers.current import current
from turnpoint.answers.database_early import stored_early
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.errors import TurnpointError
from turnpoint.health.verdict import unanswered, verdict
from turnpoint.installation import Installation
from turnpoint.record.health import Verdict
from turnpoint.record.unconfirmed import unconfirmed
from turnpoint.sources.fred_api.definitions import NOTICE
from turnpoint.store import arrivals, deliveries, jobs, subscriptions

_HELP = {
    "healthy": "1 if it could get the next vintage, fit it and deliver the alert",
    "health_problem": "1 for each kind of problem that /v1/health lists",
    "database_up": "1 if the database answered",
    "simulated": "1 in the demo",
    "recession_probability": "The newest reading",
    "in_recession": "1 while the rule is in the recession state",
    "data_age_seconds": "Time since the end of the newest reading's month",
    "stale": "1 if that month is more than three calendar months old",
    "provisional": "1 if under half of the series are in for it",
    "chronology_warnings": "Old recession calls that the chronology has no peak for",
    "early_probability": f"The newest early reading, while it is newer than the reading. {NOTICE}",
    "early_timestamp_seconds": "When that early reading was made",
    "run_duration_seconds": "How long the newest run took",
    "last_good_poll_timestamp_seconds": "When a poll last ended well; 0 if none has",
    "last_poll_failed": "1 if the last poll had a problem",
    "refused_vintages": "Files that failed the checks",
    "undelivered_alerts": "Deliveries that are waiting (pending) or were given up on (failed)",
    "disabled_webhooks": "Subscriptions whose receiver said that the endpoint is gone",
}

_Sample = tuple[str, dict[str, str], float]


def exposition(installation: Installation) -> bytes:
    found = verdict(installation)
    try:
        with installation.database.one_revision():
            samples = [*_service(installation, found), *_monitors(installation)]
        samples.append(("database_up", {}, 1))
    except SQLAlchemyError:
        samples = [("database_up", {}, 0)]
    return _written(samples, found)


def exposition_unanswered(reason: str) -> bytes:
    return _written([("database_up", {}, 0)], unanswered(reason))


def _written(samples: list[_Sample], found: Verdict) -> bytes:
    from prometheus_client import CollectorRegistry, Gauge, generate_latest  # few servers need it

    samples.append(("healthy", {}, found.ok))
    samples += [("health_problem", {"code": problem.code}, 1) for problem in found.problems]
    registry, gauges = CollectorRegistry(), {}
    for name, labels, value in samples:
        if name not in gauges:
            gauges[name] = Gauge(f"turnpoint_{name}", _HELP[name], labels, registry=registry)
        (gauges[name].labels(**labels) if labels else gauges[name]).set(value)
    return generate_latest(registry)


def _service(installation: Installation, found: Verdict) -> Iterator[_Sample]:
    with installation.database.reading() as connection:
        good = jobs.latest(connection, "poll", "ok")
        last = jobs.latest(connection, "poll", "ok", "failed")
        files = installation.database.kept(arrivals.listing)
        waiting = deliveries.counts(connection)
        endpoints = subscriptions.listing(connection)
    finished = good.finished_at.timestamp() if good and good.finished_at else 0
    # A poll that cannot write cannot record that it failed.
    is_unwritable = any(each.code == "database" for each in found.problems)
    yield "simulated", {}, installation.simulated
    yield "last_good_poll_timestamp_seconds", {}, finished
    yield "last_poll_failed", {}, is_unwritable or (last is not None and last.status == "failed")
    yield "refused_vintages", {}, sum(file.status == "refused" for file in files)
    yield "disabled_webhooks", {}, sum(bool(each.disabled_reason) for each in endpoints)
    for status in ("pending", "failed"):
        yield "undelivered_alerts", {"status": status}, waiting.get(status, 0)


def _monitors(installation: Installation) -> Iterator[_Sample]:
    for name in installation.monitors:
        with contextlib.suppress(TurnpointError):
            record = snapshot(installation, name)
            now, labels = current(record), {"monitor": name}
            month_end = datetime.strptime(shift(now.month, 1), "%Y-%m").replace(tzinfo=UTC)
            yield "recession_probability", labels, now.probability
            yield "in_recession", labels, now.state == "recession"
            yield "data_age_seconds", labels, (clock.now() - month_end).total_seconds()
            yield "stale", labels, now.stale
            yield "provisional", labels, now.provisional
            undated = unconfirmed(record.history.calls, record.chronology, now.month)
            yield "chronology_warnings", labels, len(undated)
            yield "run_duration_seconds", labels, record.runs[-1].seconds
            if early := stored_early(installation.database, record):
                yield "early_probability", labels, early.probability
                yield "early_timestamp_seconds", labels, early.computed_at.timestamp()
