"""A few of the kills that benchmarks/crashes.py makes a hundred of."""

import random

from tests.support.crashes import crash_trial


def test_sigkill_in_refits_and_deliveries_loses_nothing(tmp_path, database_url):
    kills = 2 if database_url.startswith("sqlite") else 4
    places, messages, _ = crash_trial(tmp_path, database_url, random.Random(1), kills)
    assert any(place.startswith("delivery") for place in places)
    assert messages > 2 * kills, "two readings for each vintage, and the calls"
