"""What could keep an alert from arriving."""

from collections.abc import Collection, Iterator
from datetime import timedelta
from functools import partial

from sqlalchemy import Connection

from turnpoint.record.health import Finding
from turnpoint.store.delivery_health import EndpointHealth, endpoint_health

_LATE = timedelta(minutes=30)  # the first three attempts take five
_REPLACE = "subscribe its URL again with `turnpoint webhooks add` and remove this subscription"


def findings(connection: Connection, monitors: Collection[str]) -> Iterator[Finding]:
    endpoints = endpoint_health(connection)
    if not endpoints:
        yield Finding(
            "no_subscription",
            "No webhook is subscribed, so a call would be sent to nobody.",
            "Run `turnpoint webhooks add URL`, unless you poll /v1/events instead.",
        )
    for endpoint in endpoints:
        yield from _of_endpoint(endpoint, monitors)


def _of_endpoint(endpoint: EndpointHealth, monitors: Collection[str]) -> Iterator[Finding]:
    """Anyone may read these, so a subscription is known by its number alone."""
    subscription, number = endpoint.subscription, endpoint.subscription.id
    finding, name = partial(Finding, subject=str(number)), f"Subscription {number}"
    if gone := [monitor for monitor in subscription.monitors if monitor not in monitors]:
        yield finding(
            "unknown_monitor",
            f"{name} follows the monitor {', '.join(gone)}, which is not running.",
            f"Bring the monitor back under that name, or {_REPLACE}.",
        )
    if subscription.kind == "teams" and "reading.published" not in subscription.events:
        yield finding(
            "teams_idle",
            f"{name} gets no monthly message, and Teams turns off a workflow after 90 idle days.",
            f"Check that the workflow is on, then {_REPLACE}.",
        )
    if subscription.disabled_reason:
        yield finding(
            "webhook_disabled",
            f"{name} is disabled: {subscription.disabled_reason}.",
            f"Mend the receiver and run `turnpoint webhooks test {number}`, or remove it.",
        )
    elif endpoint.failed:
        last = endpoint.failed[-1]
        yield finding(
            "delivery_failed",
            f"{name} never got its {last.type} message: {last.error or 'it was disabled then'}.",
            f"Mend the receiver, and run `turnpoint webhooks redeliver {number} {last.id}`.",
        )
    if endpoint.pending and (first := endpoint.pending[0]).waited > _LATE:
        hours = first.waited / timedelta(hours=1)
        yield finding(
            "delivery_late",
            f"{name} has waited {hours:.1f} hours for its {first.type} message: "
            f"{first.error or 'no worker has tried to send it'}.",
            f"Mend the receiver. `turnpoint webhooks redeliver {number} {first.id}` tries at once.",
        )
