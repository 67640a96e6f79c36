"""When to try a delivery again: the schedule that Standard Webhooks suggests, then once a day."""

from random import Random

_MINUTE, _HOUR = 60, 3600
WAITS = (5, 5 * _MINUTE, 30 * _MINUTE, *(hours * _HOUR for hours in (2, 5, 10, 14, 20, 24)))
JITTER = 0.1
# An endpoint's deliveries go in order, so one wild Retry-After must not park them all for good.
MAX_RETRY_AFTER = 24 * _HOUR


def next_wait(
    attempts_made: int, retry_after: float | None, rng: Random, most: int | None
) -> float | None:
    """Seconds until the next attempt, never sooner than the receiver asked; None to give up.

    With no ``most`` attempts it never gives up.
    """
    if most is not None and attempts_made >= most:
        return None
    scheduled = WAITS[min(attempts_made, len(WAITS)) - 1] * rng.uniform(1 - JITTER, 1 + JITTER)
    asked = min(retry_after or 0.0, MAX_RETRY_AFTER) * rng.uniform(1, 1 + JITTER)
    return max(scheduled, asked)


def wait_if_unrecorded(unrecorded_before: int) -> float:
    """Seconds until the next attempt, should this one's outcome never be stored.

    A crash or two delay nothing. More in a row suggest a disk with room to note an attempt and
    none for its outcome, and each of them may have been a message that arrived.
    """
    return 0 if unrecorded_before < 2 else WAITS[min(unrecorded_before, len(WAITS)) - 1]
