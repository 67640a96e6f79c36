"""The two-threshold rule that turns probabilities into calls."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

State = Literal["expansion", "recession"]


@dataclass(frozen=True)
class Thresholds:
    """Above ``recession`` calls a recession; then below ``expansion`` calls its end."""

    recession: float = 0.8
    expansion: float = 0.2

    def __post_init__(self) -> None:
        if not 0 < self.expansion <= self.recession < 1:
            raise ValueError(
                "thresholds must satisfy 0 < expansion <= recession < 1, "
                f"not expansion {self.expansion} and recession {self.recession}"
            )

    def next_state(self, state: State, probability: float) -> State:
        if probability > self.recession:
            return "recession"
        return "expansion" if probability < self.expansion else state

    def walk(self, probabilities: Iterable[float], state: State = "expansion") -> list[State]:
        """The state after each probability in turn."""
        return [state := self.next_state(state, probability) for probability in probabilities]


def phase_start(smoothed: Sequence[float], position: int, in_recession: bool) -> int:
    """Where the phase that holds at ``position`` began: back as far as the path stays on its side.

    If the path puts ``position`` itself on the other side of one half, that is the answer.
    """
    if (smoothed[position] > 0.5) == in_recession:
        while position > 0 and (smoothed[position - 1] > 0.5) == in_recession:
            position -= 1
    return position
