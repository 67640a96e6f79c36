"""When to try a delivery again: the schedule that Standard Webhooks suggests, about three days."""

from random import Random

_MINUTE, _HOUR = 60, 3600
WAITS = (5, 5 * _MINUTE, 30 * _MINUTE, *(hours * _HOUR for hours in (2, 5, 10, 14, 20, 24)))
JITTER = 0.1
# An endpoint's deliveries go in order, so one wild Retry-After must not park them all for good.
MAX_RETRY_AFTER = 24 * _HOUR


def next_wait(attempts_made: int, retry_after: float | None, rng: Random) -> float | None:
    """Seconds until the next attempt, never sooner than the receiver asked; None to give up."""
    if attempts_made < 1:
        raise ValueError("a wait follows an attempt: attempts_made must be at least 1")
    if attempts_made > len(WAITS):
        return None
    scheduled = WAITS[attempts_made - 1] * rng.uniform(1 - JITTER, 1 + JITTER)
    asked = min(retry_after or 0.0, MAX_RETRY_AFTER) * rng.uniform(1, 1 + JITTER)
    return max(scheduled, asked)
