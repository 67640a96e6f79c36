"""The schema. A change here needs a new file in migrations/versions."""

from typing import Any

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    text,
)

from turnpoint.store.columns import Instant, Words

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

LARGEST_ID = 2**31 - 1

_Json = JSON(none_as_null=True)


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _unique_while_counting(*columns: str) -> Index:
    counting = text("retired_at IS NULL")
    return Index(None, *columns, unique=True, sqlite_where=counting, postgresql_where=counting)


# One row. Every change to the record raises it, which lets readers cache, and makes writers take
# turns, so that ids become visible in order and a cursor over events skips none.
revision = Table("revision", metadata, _id(), _required("number", Integer))

facts = Table("facts", metadata, Column("name", Text, primary_key=True), Column("value", _Json))

arrivals = Table(
    "vintages",
    metadata,
    _id(),
    _required("label", Text),
    _required("sha256", Text),
    _required("name", Words),
    _required("origin", Words),
    _required("received_at", Instant),
    _required("status", Text),  # accepted, refused
    Column("reason", Words),
    _required("warnings", _Json),
    Column("last_month", Text),
    Column("n_series", Integer),
    Column("values_of", Text),
    Column("agrees_with", Text),
    Column("doubt", Words),
    Column("withdrawn_at", Instant),
    Column("withdrawn_reason", Words),
    _required("content", LargeBinary),  # gzip; last, so that SQLite reads the rest without it
    Index(None, "label"),
)

runs = Table(
    "runs",
    metadata,
    _id(),
    _required("monitor", Text),
    _required("vintage_id", ForeignKey("vintages.id")),
    _required("vintage", Text),
    _required("live", Boolean),
    _required("status", Text),  # ok, failed
    Column("error", Words),
    _required("code_version", Text),
    _required("computed_at", Instant),
    _required("seconds", Double),
    Column("n_iter", Integer),
    Column("stop_reason", Text),
    Column("first_month", Text),
    Column("last_month", Text),
    Column("retired_at", Instant),
    _required("settings", _Json),
    _required("chronology", _Json),
    Column("series_used", _Json),
    Column("series_dropped", _Json),
    Column("parameters", _Json),
    Column("filtered", _Json),
    Column("smoothed", _Json),
    Column("log_odds", _Json),
    Column("warnings", _Json),
    Column("index_paths", _Json),
    _unique_while_counting("monitor", "vintage_id", "status"),
)

readings = Table(
    "readings",
    metadata,
    _id(),
    _required("monitor", Text),
    _required("run_id", ForeignKey("runs.id")),
    _required("vintage", Text),
    _required("month", Text),
    _required("basis", Text),
    _required("probability", Double),
    _required("log_odds", Double),
    _required("observed", Integer),
    _required("total", Integer),
    _required("phase_start", Text),
    _required("recession_threshold", Double),
    _required("expansion_threshold", Double),
    _required("computed_at", Instant),
    Column("used", Integer),
    Column("retired_at", Instant),
    Column("terms", _Json),
    Column("index_facts", _Json),
    _unique_while_counting("run_id", "month", "basis"),
    Index(None, "monitor", "vintage"),
)

# The state before each monitor's first live reading. Kept, because a backfill replaces the
# readings that it was worked out from.
initial_states = Table(
    "openings", metadata, Column("monitor", Text, primary_key=True), _required("state", Text)
)

calls = Table(
    "calls",
    metadata,
    _id(),
    _required("monitor", Text),
    _required("state", Text),
    _required("reading_id", ForeignKey("readings.id")),
    _required("run_id", ForeignKey("runs.id")),
    Column("retracted_by", ForeignKey("runs.id")),
)

early_readings = Table(
    "early_readings",
    metadata,
    _id(),
    _required("monitor", Text),
    _required("vintage_id", ForeignKey("vintages.id")),
    _required("vintage", Text),
    _required("month", Text),
    _required("probability", Double),
    _required("log_odds", Double),
    _required("observed", Integer),
    _required("used", Integer),
    _required("total", Integer),
    _required("phase_start", Text),
    _required("computed_at", Instant),
    _required("thresholds", _Json),
    _required("releases", _Json),
    _required("inputs", _Json),
    _required("left_out", _Json),
    _required("awaited", _Json),
    _required("terms", _Json),
    Column("index_facts", _Json),
    Index(None, "monitor", "vintage_id"),
)

early_warnings = Table(
    "early_warnings",
    metadata,
    _id(),
    _required("monitor", Text),
    _required("month", Text),
    _required("state", Text),
    _required("early_reading_id", ForeignKey("early_readings.id")),
    Column("confirmed", Boolean),  # null until a vintage has said
    UniqueConstraint("monitor", "month", "state"),
)

committee_dates = Table(
    "announcements",
    metadata,
    Column("kind", Text, primary_key=True),  # peak, trough
    Column("month", Text, primary_key=True),
    _required("seen_on", Date),
)

jobs = Table(
    "jobs",
    metadata,
    _id(),
    _required("kind", Text),  # poll, backfill
    _required("status", Text),  # queued, running, ok, failed
    Column("source", Words),
    _required("requested_at", Instant),
    Column("started_at", Instant),
    Column("finished_at", Instant),
    Column("progress", Words),
    Column("summary", Words),
    Column("error", Words),
    Column("done", Integer),
    Column("total", Integer),
    Column("awaited", _Json),
    Index(None, "kind", "status"),
)

workers = Table(
    "workers",
    metadata,
    Column("name", Text, primary_key=True),
    _required("first_seen", Instant),
    _required("last_seen", Instant),
    Column("fault", _Json),
)

events = Table(
    "events",
    metadata,
    _id(),
    _required("message_id", Text),
    _required("key", Text),  # names the fact, so that it is announced once
    _required("type", Text),
    _required("created_at", Instant),
    _required("data", _Json),
    UniqueConstraint("key"),
)

subscriptions = Table(
    "subscriptions",
    metadata,
    _id(),
    _required("url", Text),
    _required("kind", Text),
    _required("events", _Json),
    _required("monitors", _Json),
    _required("secret", Text),
    Column("old_secret", Text),
    Column("old_secret_until", Instant),
    _required("created_at", Instant),
    Column("disabled_reason", Words),
    sqlite_autoincrement=True,  # a removed subscription's id is never given to another
)

deliveries = Table(
    "deliveries",
    metadata,
    _id(),
    _required("subscription_id", ForeignKey("subscriptions.id", ondelete="CASCADE")),
    _required("event_id", ForeignKey("events.id")),
    _required("status", Text),  # pending, delivered, failed
    _required("tries", Integer),  # since it was last queued
    _required("due_at", Instant),
    UniqueConstraint("subscription_id", "event_id"),
    Index(None, "status"),
    sqlite_autoincrement=True,
)

attempts = Table(
    "attempts",
    metadata,
    _id(),
    _required("delivery_id", ForeignKey("deliveries.id", ondelete="CASCADE")),
    _required("at", Instant),
    Column("status", Integer),
    Column("error", Words),
    _required("seconds", Double),
    Index(None, "delivery_id"),
)
