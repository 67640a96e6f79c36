"""What the reader has chosen to see. All of it is in the page's address."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self, cast
from urllib.parse import urlencode

from regimefactor.cycle.months import checked_month, shift
from turnpoint.answers.paths import View
from turnpoint.errors import InputError

VIEWS: dict[View, str] = {"first": "First readings", "filtered": "Filtered", "smoothed": "Smoothed"}
RANGES: dict[str, int | None] = {"all": None, "20y": 20, "10y": 10, "5y": 5, "2y": 2}
"""In years, back from the newest month."""


@dataclass(frozen=True)
class Choices:
    monitor: str | None = None
    as_of: str | None = None
    view: View = "first"
    range: str = "all"

    @classmethod
    def read(cls, query: Mapping[str, str]) -> Self:
        """An empty value is the default, because that is what a form sends for it."""
        as_of = query.get("as_of")
        try:
            month = checked_month(as_of) if as_of else None
        except ValueError as error:
            raise InputError(f"in as_of, {error}") from None
        return cls(
            monitor=query.get("monitor") or None,
            as_of=month,
            view=cast(View, _one_of("view", query.get("view") or cls.view, VIEWS)),
            range=_one_of("range", query.get("range") or cls.range, RANGES),
        )

    def query(self, **changes: Any) -> dict[str, str]:
        """The choices that differ from the defaults, after ``changes``."""
        changed = vars(replace(self, **changes))
        return {f.name: changed[f.name] for f in fields(self) if changed[f.name] != f.default}

    def link(self, **changes: Any) -> str:
        """Relative, like every link on the page, so that a proxy may serve it under any path."""
        return _address("./", self.query(**changes))

    def api_link(self, route: str, monitor: str, **more: str) -> str:
        """It names the monitor, since the API's default is not the page's."""
        return _address(f"v1/{route}", Choices(monitor, self.as_of).query() | more)

    def first_month(self, record_start: str, newest: str) -> str:
        years = RANGES[self.range]
        return record_start if years is None else max(record_start, shift(newest, 1 - 12 * years))


def _one_of(name: str, value: str, allowed: Collection[str]) -> str:
    if value not in allowed:
        raise InputError(f"there is no {name} {value!r}; choose from {', '.join(allowed)}")
    return value


def _address(path: str, query: Mapping[str, str]) -> str:
    return f"{path}?{urlencode(query)}" if query else path
