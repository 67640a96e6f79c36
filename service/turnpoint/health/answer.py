"""The verdict on health, as every place shows it."""

from turnpoint.answers.base import Answer
from turnpoint.health.verdict import verdict
from turnpoint.installation import Installation
from turnpoint.record.health import Code


class HealthFinding(Answer):
    code: Code
    message: str
    remedy: str


class HealthVerdict(Answer):
    ok: bool
    """Whether this installation could get the next vintage, fit it and deliver the alert."""
    problems: list[HealthFinding]
    warnings: list[HealthFinding]
    """Faults that endanger no alert that anyone relies on, or that may yet pass."""


def health(installation: Installation) -> HealthVerdict:
    return HealthVerdict.model_validate(verdict(installation))
