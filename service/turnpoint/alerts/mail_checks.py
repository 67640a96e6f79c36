"""Finding out that e-mail no longer works before a call needs it, since passwords expire."""

import time
from datetime import datetime, timedelta

from sqlalchemy import Connection

from turnpoint import clock
from turnpoint.alerts import smtp
from turnpoint.alerts.transport import Attempt
from turnpoint.health.delivering import mail_fact
from turnpoint.installation import Installation
from turnpoint.store import deliveries, facts, subscriptions
from turnpoint.store.subscriptions import Subscription

_DAY, _HOUR = 86400, 3600
_PASSING = timedelta(minutes=30)


class MailChecks:
    """Tries each address without sending to it: at once, then daily, or hourly while it fails."""

    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self._next: dict[int, float] = {}

    def run_due(self) -> None:
        settings, database = self._installation.settings, self._installation.database
        with database.reading() as connection:
            by_mail = [each for each in subscriptions.listing(connection) if each.kind == "email"]
        attempt = None
        for each in by_mail:
            if each.disabled_reason or time.monotonic() < self._next.get(each.id, 0):
                continue
            # A wrong password is tried once for them all, since many tries may lock the account.
            if attempt is None or attempt.step not in ("connection", "login"):
                attempt = smtp.send(settings, each.url, "", None)
            self._next[each.id] = time.monotonic() + (_DAY if attempt.ok else _HOUR)
            with database.writing() as connection:
                if attempt.ok and (fault := facts.get(connection, mail_fact(each))):
                    if fault["step"] == "message" and not fault["is_passing"]:
                        continue  # only a message that is accepted shows this to be mended
                    deliveries.hasten_calls(connection, each.id)
                note(connection, each, attempt)


def note(connection: Connection, subscription: Subscription, attempt: Attempt) -> None:
    """Keep for health why the last exchange for an e-mail subscription failed, if it did."""
    if subscription.kind != "email":
        return
    name, now = mail_fact(subscription), clock.now()
    since = (facts.get(connection, name) or {}).get("since", now.isoformat())
    is_passing = attempt.is_passing and now - datetime.fromisoformat(since) < _PASSING
    fault = {"error": attempt.error, "step": attempt.step, "since": since, "is_passing": is_passing}
    facts.put(connection, name, {} if attempt.ok else fault)
