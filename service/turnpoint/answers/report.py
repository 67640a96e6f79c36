"""What a backtest answers: its scores, calls and readings."""

from pydantic import Field

from turnpoint.answers.base import Answer
from turnpoint.answers.paths import Point, first_readings
from turnpoint.answers.scorecard import Scorecard, scorecard
from turnpoint.answers.turning_points import TurningPoint, turning_points
from turnpoint.monitors.decisions import in_words
from turnpoint.record.snapshot import Snapshot


class Report(Answer):
    monitor: str
    scorecard: Scorecard
    calls: list[TurningPoint]
    readings: list[Point]
    early: str | None = None
    """The release on whose day these are the early readings, if they are."""
    preparation: list[str] = Field(default_factory=list)
    """What was done with the newest vintage's series. Earlier months decide from their own data."""
    warnings: list[str] = Field(default_factory=list)


def report(snapshot: Snapshot, early: str | None = None) -> Report:
    return Report(
        early=early,
        preparation=in_words(snapshot.decisions),
        warnings=list(snapshot.warnings),
        monitor=snapshot.monitor.name,
        scorecard=scorecard(snapshot),
        calls=turning_points(snapshot).items,
        readings=first_readings(snapshot).items,
    )
