"""What could keep an alert from arriving."""

from collections.abc import Collection, Iterator
from datetime import timedelta
from functools import partial

from sqlalchemy import Connection

from turnpoint.installation import Installation
from turnpoint.record.event import CALL_EVENTS, EventType
from turnpoint.record.health import EARLY_EVENTS, Finding
from turnpoint.store import facts
from turnpoint.store.delivery_health import EndpointHealth, endpoint_health
from turnpoint.store.subscriptions import Subscription

_LATE = timedelta(minutes=30)  # the first three attempts take five
_OF_MONITORS: tuple[EventType, ...] = (
    *CALL_EVENTS,
    *EARLY_EVENTS,
    "reading.published",
    "run.failed",
)


def findings(connection: Connection, installation: Installation) -> Iterator[Finding]:
    endpoints = endpoint_health(connection)
    if not endpoints:
        yield Finding(
            "no_subscription",
            "No webhook is subscribed, so a call would be sent to nobody.",
            "Run `turnpoint webhooks add URL --catch-up`, unless you poll /v1/events instead.",
        )
    for endpoint in endpoints:
        yield from _of_endpoint(endpoint, installation.monitors)
        if endpoint.subscription.kind == "email" and not endpoint.subscription.disabled_reason:
            yield from _of_mail(connection, endpoint.subscription, installation)


def mail_fact(subscription: Subscription) -> str:
    """The name of the fact that holds why its last exchange with the mail server failed."""
    return f"mail for subscription {subscription.id}"


def _of_mail(
    connection: Connection, subscription: Subscription, installation: Installation
) -> Iterator[Finding]:
    settings, number = installation.settings, subscription.id
    finding, name = partial(Finding, "mail", subject=str(number)), f"Subscription {number}"
    then = f"restart Turnpoint, and run `turnpoint webhooks test {number}`."
    if settings.smtp_url is None or settings.mail_from is None:
        yield finding(
            f"{name} is an e-mail address, but the mail server or the sender is not set.",
            f"Set TURNPOINT_SMTP_URL and TURNPOINT_MAIL_FROM, {then}",
        )
    elif fault := facts.get(connection, mail_fact(subscription)):
        yield finding(
            f"{name} cannot be sent e-mail: {fault['error']}.",
            f"Put that right, {then} If the address is wrong, "
            f"{_replace(subscription, installation.monitors)}.",
            is_passing=fault["is_passing"],
        )


def _of_endpoint(endpoint: EndpointHealth, monitors: Collection[str]) -> Iterator[Finding]:
    """Anyone may read these, so a subscription is known by its number alone."""
    subscription, number = endpoint.subscription, endpoint.subscription.id
    finding, name = partial(Finding, subject=str(number)), f"Subscription {number}"
    replace = _replace(subscription, monitors)
    mend = "Put that right" if subscription.kind == "email" else "Mend the receiver"
    if gone := [monitor for monitor in subscription.monitors if monitor not in monitors]:
        yield finding(
            "unknown_monitor",
            f"{name} follows the monitor {', '.join(gone)}, which is not running.",
            f"Bring the monitor back under that name, or {replace}.",
            monitors=gone,
            events=_OF_MONITORS,
        )
    if subscription.kind == "teams" and "reading.published" not in subscription.events:
        yield finding(
            "teams_idle",
            f"{name} gets no monthly message, and Teams turns off a workflow after 90 idle days.",
            f"Check that the workflow is on, then {replace}.",
        )
    if subscription.disabled_reason:
        yield finding(
            "webhook_disabled",
            f"{name} is disabled: {subscription.disabled_reason}.",
            f"{mend} and run `turnpoint webhooks test {number}`. "
            f"If it has a new address, {replace}.",
        )
    elif endpoint.failed:
        last = endpoint.failed[-1]
        yield finding(
            "delivery_failed",
            f"{name} never got its {last.type} message: {last.error or 'it was disabled then'}.",
            f"{mend}, and run `turnpoint webhooks redeliver {number} {last.id}`.",
        )
    if endpoint.pending and (first := endpoint.pending[0]).waited > _LATE:
        hours = first.waited / timedelta(hours=1)
        yield finding(
            "delivery_late",
            f"{name} has waited {hours:.1f} hours for its {first.type} message: "
            f"{first.error or 'no worker has tried to send it'}.",
            f"{mend}, and run `turnpoint webhooks redeliver {number} {first.id}`.",
        )


def _replace(subscription: Subscription, monitors: Collection[str]) -> str:
    """The commands that make the same subscription again, and lose no call on the way."""
    names = [name if name in monitors else "NEW_NAME" for name in subscription.monitors]
    url = "mailto:ADDRESS" if subscription.kind == "email" else "URL"
    words = [f"turnpoint webhooks add {url}", f"--monitor {','.join(dict.fromkeys(names))}"]
    if subscription.kind not in ("standard", "email"):
        words.append(f"--kind {subscription.kind}")
    if set(subscription.events) != set(CALL_EVENTS):
        words.append(f"--event {','.join(subscription.events)}")
    secret = ", give the receiver the new secret," if subscription.kind == "standard" else ""
    return (
        f"run `{' '.join(words)} --catch-up`{secret} and run "
        f"`turnpoint webhooks remove {subscription.id}`"
    )
