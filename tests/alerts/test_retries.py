from random import Random

import pytest

from turnpoint.alerts.retries import next_wait
from turnpoint.store.delivery_order import USUAL_TRIES

SUGGESTED = [5, 300, 1800, 7200, 18000, 36000, 50400, 72000, 86400]  # Standard Webhooks 1.0


@pytest.mark.parametrize(("attempts", "seconds"), list(enumerate(SUGGESTED, start=1)))
def test_waits_scatter_around_the_suggested_schedule(attempts, seconds):
    rng = Random(0)
    waits = [next_wait(attempts, None, rng, USUAL_TRIES) / seconds for _ in range(200)]
    assert 0.9 <= min(waits) < 0.92
    assert 1.08 < max(waits) <= 1.1


def test_the_tenth_attempt_is_the_last_whatever_the_receiver_asks():
    assert next_wait(10, None, Random(0), USUAL_TRIES) is None
    assert next_wait(10, 1.0, Random(0), USUAL_TRIES) is None


def test_retry_after_lengthens_a_wait_up_to_a_day_and_never_shortens_one():
    rng = Random(0)
    assert all(120 <= next_wait(1, 120.0, rng, USUAL_TRIES) <= 132 for _ in range(100))
    assert next_wait(2, 0.5, rng, USUAL_TRIES) >= 270
    assert 86400 <= next_wait(1, 1e12, rng, USUAL_TRIES) <= 1.1 * 86400
