"""How long work says where it has got to, and what came of it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from turnpoint.record.health import Fault
from turnpoint.wording import counted

Progress = Callable[[str, int, int], None]
"""Called with a stage, the steps done and the steps in all. It may raise ``Stopped``."""

WAYS_ON = (
    "Without the source, pass --source with a folder, zip or file of vintages, "
    "or try `turnpoint demo`, which runs on simulated data."
)


class Stopped(BaseException):
    """The process is shutting down. What was committed stands, and the next start resumes."""


def silent(stage: str, done: int, total: int) -> None:
    """Progress that nobody watches."""


@dataclass
class Outcome:
    """What a poll or backfill did."""

    accepted: list[str] = field(default_factory=list)
    runs: int = 0
    problems: list[str] = field(default_factory=list)
    unreachable: bool = False
    """Whether one of the problems may pass by itself."""
    awaited: list[str] = field(default_factory=list)
    """The labels whose files could not be downloaded."""
    withdrawn: list[str] = field(default_factory=list)
    """The labels whose withdrawal it carried out."""
    faults: dict[str, Fault] = field(default_factory=dict)
    """For each problem, the monitor that it affects and whether it may pass."""

    @property
    def summary(self) -> str:
        if not self.accepted and not self.runs and not self.withdrawn:
            return "nothing new"
        labels = self.accepted
        shown = ", ".join(labels) if len(labels) <= 3 else f"{labels[0]} to {labels[-1]}"
        taken = f"took in {counted(len(labels), 'vintage')} ({shown}) and " if labels else ""
        gone = f"set aside vintage {', '.join(self.withdrawn)} and " if self.withdrawn else ""
        return f"{gone}{taken}made {counted(self.runs, 'run')}"
