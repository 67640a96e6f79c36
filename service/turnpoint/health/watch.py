"""Showing that a worker is alive, and announcing each change of verdict."""

import logging

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from turnpoint.health.verdict import of_database, trial_write, verdict
from turnpoint.installation import Installation
from turnpoint.pipeline.events import Announcer
from turnpoint.record.health import Finding, Verdict
from turnpoint.store import facts, workers
from turnpoint.store.database import revision_in
from turnpoint.store.failures import classify
from turnpoint.wording import sentence

log = logging.getLogger(__name__)

_ANNOUNCED = "announced problems"
_TOLD = ("code", "message", "remedy", "subject")
_TRIAL_SECONDS = 60.0


class Watch:
    """``name`` is the worker's, or ``workers.UPDATE``."""

    def __init__(self, installation: Installation, name: str) -> None:
        self._installation, self._name = installation, name
        self._untold: list[Finding] = []
        """Problems that came while the database could not take their event."""
        self._logged: set[str] = set()

    def check(self, *, thorough: bool = False) -> Verdict:
        """Show a sign of life, and announce the verdict. ``thorough`` tries a write now."""
        database = self._installation.database
        try:
            failure = trial_write(database, 0 if thorough else _TRIAL_SECONDS)
            fault = (sentence(failure.sentence), failure.remedy) if failure else None
            with database.writing() as connection:
                workers.pulse(connection, self._name, fault)
            found = verdict(self._installation, _TRIAL_SECONDS)
            self._announce(found.problems)
        except SQLAlchemyError as error:
            found = Verdict([of_database(classify(error))])
            self._untold = found.problems
        for problem in found.problems:
            if problem.key not in self._logged and problem.code != "never_polled":
                log.warning("Health: %s %s", problem.message, problem.remedy)
        self._logged = {problem.key for problem in found.problems}
        return found

    def _announce(self, problems: list[Finding]) -> None:
        """Announce each new problem, and the end of the last. Wait until a poll has been made."""
        if any(problem.code == "never_polled" for problem in problems):
            return
        database, keys = self._installation.database, sorted({p.key for p in problems})
        with database.reading() as connection:
            if not self._untold and (facts.get(connection, _ANNOUNCED) or []) == keys:
                return
        with database.recording() as connection:
            told = set(facts.get(connection, _ANNOUNCED) or [])
            if (now := problems or self._untold) and {problem.key for problem in now} - told:
                self._emit(connection, now)
            if not problems and (told or self._untold):
                self._emit(connection, [])
            facts.put(connection, _ANNOUNCED, keys)
        self._untold = []

    def _emit(self, connection: Connection, problems: list[Finding]) -> None:
        announcer = Announcer.of(self._installation)
        announcer.emit(
            connection,
            "health.failing" if problems else "health.recovered",
            f"change {revision_in(connection)}",
            ok=not problems,
            problems=[{name: getattr(problem, name) for name in _TOLD} for problem in problems],
        )
