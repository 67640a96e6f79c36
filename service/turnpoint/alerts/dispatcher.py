"""Sending the deliveries that are due. Each endpoint gets a thread, so none delays another."""

import logging
import random
import threading
import time
from datetime import timedelta
from typing import Any

from sqlalchemy.exc import SQLAlchemyError

from turnpoint import clock
from turnpoint.alerts import mail_checks, retries, smtp, transport
from turnpoint.installation import Installation
from turnpoint.store import deliveries
from turnpoint.store.database import explain
from turnpoint.store.subscriptions import Subscription

log = logging.getLogger(__name__)

MOST_AT_ONCE = 32
"""On Postgres each send in flight holds a connection."""

_FIRST_REST_SECONDS = 1.0
_LONGEST_REST_SECONDS = 15.0


def send(
    installation: Installation, subscription: Subscription, message_id: str, body: dict[str, Any]
) -> transport.Attempt:
    if subscription.kind == "email":
        return smtp.send(installation.settings, subscription.url, message_id, body)
    return transport.send(
        url=subscription.url,
        kind=subscription.kind,
        secrets=subscription.secrets,
        message_id=message_id,
        event=body,
        allow_private=installation.settings.webhook_allow_private,
        timeout=installation.settings.webhook_timeout,
    )


class Dispatcher:
    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self._sending: dict[int, threading.Thread] = {}
        self._rests: dict[int, float] = {}
        self._resting_until: dict[int, float] = {}
        self._unrecorded: dict[int, transport.Attempt] = {}
        """By delivery, the outcomes that the database has not yet taken."""
        self._stopping = False
        self.attempts: list[bool] = []
        """Whether each attempt so far succeeded."""

    def start_due(self, skip: frozenset[int] = frozenset()) -> list[int]:
        """Start on every endpoint that has something due and is not being served. Returns them."""
        self._sending = {key: thread for key, thread in self._sending.items() if thread.is_alive()}
        with self._installation.database.reading() as connection:
            due = deliveries.endpoints_due(connection)
        idle = [
            key
            for key in due
            if key not in self._sending and key not in skip
            if self._resting_until.get(key, 0) <= time.monotonic()
        ]
        started = idle[: MOST_AT_ONCE - len(self._sending)]
        for key in started:
            thread = threading.Thread(target=self._drain, args=(key,), daemon=True)
            thread.start()
            self._sending[key] = thread
        return started

    def run_once(self) -> None:
        """Give every endpoint one turn, and wait for them all."""
        served: frozenset[int] = frozenset()
        while (started := self.start_due(served)) or self._sending:
            served |= set(started)
            time.sleep(0.02)

    def stop(self) -> list[threading.Thread]:
        """Begin no more sends. Returns the threads of those that may be in flight."""
        self._stopping = True
        return list(self._sending.values())

    def _drain(self, subscription_id: int) -> None:
        try:
            while not self._stopping:
                with deliveries.claim(self._installation.database, subscription_id) as held:
                    if held is None:
                        return
                    self._serve(held)
                self._rests.pop(subscription_id, None)
        except SQLAlchemyError as error:
            log.warning("A delivery stays queued, since %s", explain(error))
            self._rest(subscription_id)
        except Exception:
            log.exception("A delivery stays queued after an unexpected error")
            self._rest(subscription_id)

    def _rest(self, subscription_id: int) -> None:
        """Leave a failing database alone for a while."""
        seconds = self._rests.get(subscription_id, _FIRST_REST_SECONDS)
        self._resting_until[subscription_id] = time.monotonic() + seconds
        self._rests[subscription_id] = min(2 * seconds, _LONGEST_REST_SECONDS)

    def _serve(self, held: deliveries.Claim) -> None:
        """Note the attempt, send, then record: a crash in between repeats a message, under its id.

        The note comes first, so that nothing is sent while the database cannot record it.
        """
        database, key = self._installation.database, held.delivery.id
        attempt = self._unrecorded.pop(key, None)
        if attempt is None or not held.unrecorded:  # another worker may have settled it since
            with database.writing() as connection:
                if held.is_obsolete:
                    deliveries.give_up(connection, held)
                    return
                wait = timedelta(seconds=retries.wait_if_unrecorded(held.unrecorded))
                if not deliveries.begin_attempt(connection, held, clock.now() + wait):
                    return
            attempt = send(
                self._installation, held.subscription, held.event.message_id, held.event.body()
            )
            self.attempts.append(attempt.ok)
        self._unrecorded[key] = attempt
        status = self._record(held, attempt)
        del self._unrecorded[key]
        facts = {"subscription": held.subscription.id, "event": held.event.type, "status": status}
        if attempt.ok:
            log.info("Delivered an event", extra=facts)
        else:
            log.warning("A delivery failed: %s", attempt.error, extra=facts)

    def _record(self, held: deliveries.Claim, attempt: transport.Attempt) -> str:
        """Store the outcome and what follows from it. Returns the delivery's new status."""
        database, endpoint, wait = self._installation.database, held.subscription, None
        if not attempt.ok and not attempt.is_final:
            made, most = held.delivery.tries + 1, held.delivery.most_tries
            wait = retries.next_wait(made, attempt.retry_after, random.Random(), most)
        status = "delivered" if attempt.ok else "failed" if wait is None else "pending"
        is_mended = attempt.ok and (held.is_redelivery or endpoint.disabled_reason is not None)
        # An endpoint is turned on or off in turn with new events, or one could slip between.
        transaction = database.recording if attempt.gone or is_mended else database.writing
        with transaction() as connection:
            outcome = {"status": attempt.status, "error": attempt.error, "seconds": attempt.seconds}
            due_at = clock.now() + timedelta(seconds=wait or 0)
            deliveries.record_attempt(connection, held, status, due_at, outcome)
            mail_checks.note(connection, endpoint, attempt)
            if attempt.gone:
                deliveries.disable(connection, endpoint.id, attempt.error or "gone")
            elif is_mended:
                deliveries.revive(connection, endpoint.id)
            elif attempt.ok:
                deliveries.hasten_calls(connection, endpoint.id)
        return status
