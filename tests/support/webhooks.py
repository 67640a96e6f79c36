"""Short ways to subscribe, cause events and look at the queue."""

import uuid
from datetime import timedelta

from standardwebhooks import Webhook

from turnpoint import clock
from turnpoint.alerts import management
from turnpoint.alerts.dispatcher import Dispatcher
from turnpoint.store import deliveries, events


def subscribe(world, url, **choices):
    return management.add(world.installation, management.NewWebhook(url=url, **choices))


def emit(world, kind="recession.started", month="2020-03", monitor="main"):
    """An event with no fit behind it. Returns its message id."""
    data = {"monitor": monitor, "month": month, "probability": 0.9, "vintage": "2020-04"}
    with world.installation.database.recording() as connection:
        events.emit(connection, kind, uuid.uuid4().hex, data)
    return world.events()[-1].message_id


def deliver(world):
    Dispatcher(world.installation).run_once()


def log_of(world, webhook):
    """Its deliveries, oldest first."""
    return management.delivery_log(world.installation, webhook.id).items[::-1]


def pending(world):
    with world.installation.database.reading() as connection:
        return deliveries.counts(connection).get("pending", 0)


def verified(secret, request):
    """The payload, as the standardwebhooks package gives it to a receiver that holds the secret."""
    return Webhook(secret).verify(request.body, request.headers)


def let_pass(monkeypatch, **span):
    """Move the service's clock on by the span, if any, and hold it there."""
    later = clock.now() + timedelta(**span)
    monkeypatch.setattr(clock, "now", lambda: later)
