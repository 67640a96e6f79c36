"""A worker's pulse: it checks health, and pings the dead man's switch while all is well."""

import contextlib
import logging
import math
import secrets
import time

from sqlalchemy.exc import SQLAlchemyError

from turnpoint.health.verdict import HEARTBEAT
from turnpoint.health.watch import Watch
from turnpoint.installation import Installation
from turnpoint.store import facts, workers

log = logging.getLogger(__name__)

_PING_SECONDS = 60.0


class Pulse:
    def __init__(self, installation: Installation, name: str | None = None) -> None:
        self._installation, self._name = installation, name or f"worker {secrets.token_hex(6)}"
        self._watch = Watch(installation, self._name)
        self._next_check = self._next_ping = -math.inf
        self._is_hastened = False

    def hasten(self) -> None:
        """Check health soon, since a job has ended and may have changed the verdict."""
        self._is_hastened = True

    def beat_if_due(self) -> None:
        if self._is_hastened or time.monotonic() >= self._next_check:
            thorough, self._is_hastened = self._is_hastened, False
            self.beat(thorough=thorough)

    def beat(self, *, thorough: bool = True) -> None:
        self._next_check = time.monotonic() + workers.PULSE.total_seconds()
        if not self._watch.check(thorough=thorough).ok:
            self._next_ping = -math.inf
        elif thorough or time.monotonic() >= self._next_ping:
            self._next_ping = time.monotonic() + _PING_SECONDS
            self._ping()

    def stop(self) -> None:
        """Record that this worker has gone, so that the health check knows at once."""
        database = self._installation.database
        with contextlib.suppress(SQLAlchemyError), database.writing() as connection:
            workers.leave(connection, self._name)

    def _ping(self) -> None:
        settings, database = self._installation.settings, self._installation.database
        if settings.heartbeat_url is None:
            return
        from turnpoint.alerts.heartbeat import ping

        if why := ping(settings.heartbeat_url.get_secret_value(), settings.user_agent):
            log.warning("The heartbeat did not arrive: %s", why)
        with database.reading() as connection:
            is_known = facts.get(connection, HEARTBEAT) == why
        if not is_known:
            with database.recording() as connection:
                facts.put(connection, HEARTBEAT, why)


def expect_worker(installation: Installation) -> None:
    """Stop counting a one-off update as a worker. A read-only server leaves this to its worker."""
    with contextlib.suppress(SQLAlchemyError), installation.database.writing() as connection:
        workers.forget_lone_update(connection)
