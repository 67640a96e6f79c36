"""What was decided about each series of a file, as a run keeps it and as an answer says it."""

from collections.abc import Mapping, Sequence

from turnpoint.wording import joined

Decisions = Mapping[str, str]
"""By series, a few words."""

AUTO = "auto"
CODES = {
    1: "as given",
    2: "differences",
    3: "second differences",
    4: "logarithms",
    5: "log differences",
    6: "second log differences",
    7: "differences of growth rates",
}
AS_GDP = "used as quarterly GDP"
_MOST_NAMED = 6


def in_words(decisions: Decisions) -> list[str]:
    """A line for each kind of decision."""
    return [f"{what[0].upper()}{what[1:]}: {names}." for what, names in _grouped(decisions)]


def changes(before: Decisions, now: Decisions, vintage: str) -> list[str]:
    """A warning if a release is prepared differently from the one before it, ``vintage``."""
    changed = {
        name: f'from "{was}" to "{is_now}"'
        for name in {**before, **now}
        if (was := before.get(name, "absent")) != (is_now := now.get(name, "absent"))
    }
    if not (before and now and changed):
        return []
    told = "; ".join(f"{names} {what}" for what, names in _grouped(changed))
    return [
        f"The preparation has changed since vintage {vintage}: {told}. To fix these decisions, "
        "use a file from `turnpoint init`."
    ]


def _grouped(decisions: Decisions) -> list[tuple[str, str]]:
    groups: dict[str, list[str]] = {}
    for name, what in decisions.items():
        groups.setdefault(what, []).append(name)
    return [(what, _some(names)) for what, names in groups.items()]


def _some(names: Sequence[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return joined([*names[:_MOST_NAMED], f"{rest} more"] if rest > 1 else names)
