"""Finding mistyped settings and parameters, and the names that were probably meant."""

import difflib
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from turnpoint.settings import Settings

_PREFIX = "TURNPOINT_"


@dataclass(frozen=True)
class Misspelling:
    """A variable that is no setting. Its value may be a secret, and is not kept."""

    name: str
    meant: str | None

    @property
    def problem(self) -> str:
        return f"{self.name} is not a setting, and is ignored"

    def __str__(self) -> str:
        if self.meant:
            return f"{self.problem}: did you mean {self.meant}?"
        return f"{self.problem}: docs/reference/settings.md lists the settings"


def misspelt_settings(environment: Mapping[str, str] = os.environ) -> list[Misspelling]:
    """Find the TURNPOINT_* variables that are not settings. An empty one counts as unset."""
    names = {name.upper() for name, value in environment.items() if value}
    # Kubernetes gives every pod the address of each service, such as turnpoint or turnpoint-api.
    services = {
        name.removesuffix("SERVICE_HOST") for name in names if name.endswith("_SERVICE_HOST")
    }
    theirs = [each + part for each in {_PREFIX, *services} for part in ("PORT", "SERVICE_")]
    settings = [name.upper() for name in Settings.model_fields]
    found = []
    for name in sorted(names):
        if name.startswith(_PREFIX) and not name.startswith((f"{_PREFIX}TEST_", *theirs)):
            given = name.removeprefix(_PREFIX)
            if given not in settings:
                meant = closest(given, settings)
                found.append(Misspelling(ascii(name)[1:-1], meant and _PREFIX + meant))
    return found


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that is most like this one, case and punctuation aside, if any is like it."""
    by_letters = {_letters(each): each for each in known}
    matches = difflib.get_close_matches(_letters(name), by_letters, n=1)
    return by_letters[matches[0]] if matches else None


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())
