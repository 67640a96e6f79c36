"""The verdict on an installation: could it get the next vintage, fit it and deliver the alert?"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Literal, get_args

from turnpoint.record.event import EventType

ProblemCode = Literal[
    "database",
    "no_worker",
    "never_polled",
    "poll_failed",
    "poll_stuck",
    "source_quiet",
    "monitor_stopped",
    "misnamed_vintage",
    "chronology",
    "early_readings",
    "unknown_monitor",
    "webhook_disabled",
    "delivery_failed",
    "delivery_late",
    "teams_idle",
    "mail",
]
"""Findings that can endanger a message. ``weigh`` says whether one of them is a problem."""
WarningCode = Literal[
    "stale",
    "backfill_failed",
    "chronology_guess",
    "no_subscription",
    "heartbeat",
    "misspelt_setting",
]
"""Findings that endanger no message."""
Code = Literal[ProblemCode, WarningCode]

EARLY_EVENTS: tuple[EventType, ...] = ("early.published", "early.warning", "early.unconfirmed")

Need = tuple[str, EventType]
"""A monitor's name, and a type of event that someone relies on getting."""


@dataclass(frozen=True)
class Fault:
    """Something that went wrong in a poll, or in a request for early readings."""

    message: str
    monitor: str = ""
    """Empty if it affects them all."""
    is_passing: bool = False
    """Whether it may mend by itself, and has not yet lasted."""


@dataclass(frozen=True)
class Finding:
    code: Code
    message: str
    remedy: str
    subject: str = ""
    """The monitor, subscription or setting that it is about, if there can be several."""
    monitors: Collection[str] = ()
    events: Collection[EventType] = ()
    """The monitors and the types of event that it endangers. Empty means all of them."""
    is_passing: bool = False

    @property
    def key(self) -> str:
        """The same for as long as it lasts, however its message changes."""
        return f"{self.code} {self.subject}".strip()

    def endangers(self, monitor: str, event: EventType) -> bool:
        return (
            self.code in get_args(ProblemCode)
            and (not self.monitors or monitor in self.monitors)
            and (not self.events or event in self.events)
        )


@dataclass(frozen=True)
class Verdict:
    problems: list[Finding]
    warnings: list[Finding] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems


def weigh(findings: Iterable[Finding], needs: Collection[Need]) -> Verdict:
    """A finding is a problem if it endangers something that is relied on, and is not passing."""
    verdict = Verdict([])
    for finding in findings:
        is_problem = not finding.is_passing and any(finding.endangers(*need) for need in needs)
        (verdict.problems if is_problem else verdict.warnings).append(finding)
    return verdict
