"""Why a fresh series was not used."""

from dataclasses import dataclass
from enum import StrEnum


class Cause(StrEnum):
    NOT_MONTHLY = "not_monthly"
    NOT_LEVELS = "not_levels"
    NOT_IN_VINTAGE = "not_in_vintage"
    STALE = "stale"
    CUT = "cut"
    SHIFTED = "shifted"
    UNLIKE = "unlike"


@dataclass(frozen=True)
class LeftOut:
    """``cause`` is for programs; ``reason`` is for people, and reads on from the series' name."""

    series: str
    cause: Cause
    reason: str

    def __str__(self) -> str:
        return f"{self.series} {self.reason}"
