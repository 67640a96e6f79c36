"""Managing subscriptions, for the API and the commands alike. No listing shows a credential.

The modules that send are imported where they are used, since most servers never need them.
"""

import secrets
from datetime import datetime, timedelta
from typing import Literal

from pydantic import ConfigDict, Field

from turnpoint import clock
from turnpoint.answers.base import Answer
from turnpoint.errors import InputError
from turnpoint.installation import Installation
from turnpoint.pipeline import standing_calls
from turnpoint.record.event import CALL_EVENTS, EventType, Format
from turnpoint.store import deliveries, subscriptions
from turnpoint.store.subscriptions import Subscription

ROTATION_OVERLAP = timedelta(hours=24)


class NewWebhook(Answer):
    # Built at once: FastAPI warns of a request body that is built late.
    model_config = ConfigDict(extra="forbid", defer_build=False)

    url: str = Field(examples=["https://example.com/hooks/turnpoint", "mailto:me@example.org"])
    kind: Format = "standard"
    """A mailto: address is of the kind `email`, which need not be given."""
    events: list[EventType] = Field(default=list(CALL_EVENTS), min_length=1)
    """Teams also gets reading.published, since it turns off a workflow after 90 idle days."""
    monitors: list[str] | None = Field(default=None, min_length=1)
    """By default, the default monitor. `recommended` is stored as the monitor that it names now."""
    catch_up: bool = False
    """Also send the call that stands now for each monitor, as when this replaces another URL."""


class Webhook(Answer):
    id: int
    destination: str
    """Scheme and host only: the rest of a chat URL is its credential. A mailto: is whole."""
    kind: Format
    events: list[EventType]
    monitors: list[str]
    created_at: datetime
    disabled_reason: str | None
    """Set when the receiver said that it will take nothing more."""


class WebhookWithSecret(Webhook):
    secret: str
    """For verifying signatures. It is not shown again."""


class Webhooks(Answer):
    items: list[Webhook]


class Trial(Answer):
    ok: bool
    status: int | None
    """The receiver's HTTP status or the mail server's reply code, if it answered."""
    error: str | None
    seconds: float
    calls_queued: int = 0
    """How many standing calls the endpoint had missed, which are now due."""


class LoggedAttempt(Answer):
    at: datetime
    status: int | None
    error: str | None
    seconds: float


class Delivery(Answer):
    id: int
    message_id: str
    """The webhook-id header, or the start of an e-mail's Message-ID, on every attempt."""
    type: EventType
    status: Literal["pending", "delivered", "failed"]
    created_at: datetime
    due_at: datetime
    """While pending, the earliest time of the next attempt."""
    attempts: list[LoggedAttempt]


class Deliveries(Answer):
    items: list[Delivery]
    """Newest first."""


def add(installation: Installation, new: NewWebhook) -> WebhookWithSecret:
    """Only events from now on are sent to it, unless it asks to catch up."""
    from turnpoint.alerts import guard, letters, signing

    url, kind = new.url, new.kind
    if letters.is_mailto(url) and kind in ("standard", "email"):
        url, kind = f"mailto:{letters.recipient(url)}", "email"
    elif letters.is_mailto(url) or kind == "email":
        raise InputError("a mailto: address and the kind email go only with each other")
    else:
        guard.check_url(url, allow_private=installation.settings.webhook_allow_private)
    wanted: list[str | None] = [*new.monitors] if new.monitors else [None]
    monitors = [installation.monitor(name).name for name in wanted]
    keep_awake = ["reading.published"] if new.kind == "teams" else []
    with installation.database.recording() as connection:
        subscription = subscriptions.add(
            connection,
            url=url,
            kind=kind,
            events=list(dict.fromkeys([*new.events, *keep_awake])),
            monitors=list(dict.fromkeys(monitors)),
            secret=signing.new_secret(),
        )
        for monitor in subscription.monitors if new.catch_up else ():
            standing_calls.request(connection, monitor, [subscription.id])
    for monitor in subscription.monitors:
        standing_calls.send(installation, monitor)
    return _with_secret(subscription)


def listing(installation: Installation) -> Webhooks:
    with installation.database.reading() as connection:
        return Webhooks(items=[_shown(each) for each in subscriptions.listing(connection)])


def show(installation: Installation, webhook_id: int) -> Webhook:
    with installation.database.reading() as connection:
        return _shown(subscriptions.get(connection, webhook_id))


def remove(installation: Installation, webhook_id: int) -> None:
    with installation.database.recording() as connection:
        subscriptions.remove(connection, webhook_id)


def send_test(installation: Installation, webhook_id: int) -> Trial:
    """Sent at once and not retried. Its arrival enables the endpoint and queues missed calls."""
    from turnpoint.alerts import dispatcher, mail_checks

    with installation.database.reading() as connection:
        subscription = subscriptions.get(connection, webhook_id)
    data = {"message": "This is a test from Turnpoint.", "simulated": installation.simulated}
    body = {"type": "webhook.test", "timestamp": clock.now().isoformat(), "data": data}
    attempt = dispatcher.send(installation, subscription, f"msg_{secrets.token_hex(12)}", body)
    trial = Trial.model_validate(attempt)
    if not attempt.ok and subscription.kind != "email":
        return trial
    with installation.database.recording() as connection:
        mail_checks.note(connection, subscription, attempt)
        queued = deliveries.revive(connection, webhook_id) if attempt.ok else 0
    return trial.model_copy(update={"calls_queued": queued})


def rotate(installation: Installation, webhook_id: int) -> WebhookWithSecret:
    """For a day, messages are signed with both the old secret and the new."""
    from turnpoint.alerts import signing

    with installation.database.recording() as connection:
        subscription = subscriptions.change(
            connection,
            webhook_id,
            secret=signing.new_secret(),
            old_secret=subscriptions.get(connection, webhook_id).secret,
            old_secret_until=clock.now() + ROTATION_OVERLAP,
        )
    return _with_secret(subscription)


def delivery_log(installation: Installation, webhook_id: int) -> Deliveries:
    with installation.database.reading() as connection:
        subscriptions.get(connection, webhook_id)
        return Deliveries(items=[Delivery(**row) for row in deliveries.log(connection, webhook_id)])


def redeliver(installation: Installation, webhook_id: int, delivery_id: int) -> Delivery:
    """Queue it again, due now, under the same id and with a fresh set of retries."""
    with installation.database.writing() as connection:
        deliveries.requeue(connection, webhook_id, delivery_id)
        entries = deliveries.log(connection, webhook_id)
    return next(Delivery(**row) for row in entries if row["id"] == delivery_id)


def _shown(subscription: Subscription) -> Webhook:
    from turnpoint.alerts import guard

    shown = subscription.url if subscription.kind == "email" else guard.redact(subscription.url)
    return Webhook(**vars(subscription), destination=shown)


def _with_secret(subscription: Subscription) -> WebhookWithSecret:
    return WebhookWithSecret(**vars(_shown(subscription)), secret=subscription.secret)
