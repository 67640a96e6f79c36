"""Could this installation get the next vintage, fit it and deliver the alert?"""

import time
from collections.abc import Iterator
from itertools import product
from weakref import WeakKeyDictionary

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from turnpoint.health import delivering, fetching, fitting
from turnpoint.installation import Installation
from turnpoint.misspellings import misspelt_settings
from turnpoint.record.event import CALL_EVENTS
from turnpoint.record.health import Finding, Need, Verdict, weigh
from turnpoint.store import facts, subscriptions, workers
from turnpoint.store.database import Database
from turnpoint.store.failures import NOT_PERMITTED, TIMED_OUT, Failure, classify
from turnpoint.store.write_check import write_failure
from turnpoint.wording import sentence

HEARTBEAT = "heartbeat"
"""The fact that holds why the last ping failed."""

_TRIAL_SECONDS = 10.0
_trials: WeakKeyDictionary[Database, tuple[float, Failure | None]] = WeakKeyDictionary()


def verdict(installation: Installation, trial_seconds: float = _TRIAL_SECONDS) -> Verdict:
    """Judge the installation. A database that fails is reported as a problem, and not raised."""
    try:
        with installation.database.one_revision() as connection:
            signs = [sign for sign in workers.listing(connection) if sign.is_alive]
            found = [
                *fetching.findings(connection, installation),
                *fitting.findings(connection, installation),
                *delivering.findings(connection, installation),
                *_of_settings(connection, installation),
            ]
            needs = _needs(connection, installation)
    except SQLAlchemyError as error:
        return Verdict([of_database(classify(error))])
    failure = trial_write(installation.database, trial_seconds)
    return weigh([*_of_workers(signs, failure), *found], needs)


def _needs(connection: Connection, installation: Installation) -> set[Need]:
    """The calls of the default and recommended monitors, and whatever is subscribed to."""
    needs = set(product(installation.leading_monitors, CALL_EVENTS))
    for subscription in subscriptions.listing(connection):
        needs.update(product(subscription.monitors, subscription.events))
    return needs


def trial_write(database: Database, seconds: float) -> Failure | None:
    """Try to write a megabyte. That is costly, so a success is remembered for ``seconds``."""
    made_at, failure = _trials.get(database, (None, None))
    if made_at is None or time.monotonic() - made_at >= (min(seconds, 1) if failure else seconds):
        failure = write_failure(database)
        _trials[database] = time.monotonic(), failure
    return failure


def of_database(failure: Failure) -> Finding:
    return Finding("database", sentence(failure.sentence), failure.remedy)


def unanswered(reason: str) -> Verdict:
    return Verdict([Finding("database", sentence(reason), TIMED_OUT.remedy)])


def _of_workers(alive: list[workers.Sign], failure: Failure | None) -> Iterator[Finding]:
    # A process that only answers may have a user that only reads, so long as a worker can write.
    if failure and not (failure in NOT_PERMITTED and alive):
        yield of_database(failure)
    elif alive and all(sign.fault for sign in alive):
        yield Finding("database", *alive[0].fault or ("", ""))
    if not alive:
        yield Finding(
            "no_worker",
            "No worker is alive, so nothing polls the source or sends alerts.",
            "Start `turnpoint serve` or `turnpoint worker`, or run `turnpoint update` every day.",
        )


def _of_settings(connection: Connection, installation: Installation) -> Iterator[Finding]:
    for each in misspelt_settings():
        remedy = f"Rename it {each.meant}." if each.meant else "Remove it, or correct its name."
        yield Finding("misspelt_setting", sentence(each.problem), remedy, each.name)
    if installation.settings.heartbeat_url and (why := facts.get(connection, HEARTBEAT)):
        remedy = "Check TURNPOINT_HEARTBEAT_URL, and that this machine can reach it."
        yield Finding("heartbeat", f"The last heartbeat did not arrive: {why}.", remedy)
