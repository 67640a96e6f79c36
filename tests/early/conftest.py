import pytest

from tests.support.fred_api import KEY, FakeFred
from turnpoint.sources.fred_api import client


@pytest.fixture
def fred(monkeypatch):
    """A stand-in for FRED's API, which the settings point to and which is asked without pauses."""
    monkeypatch.setattr(client, "GAP_SECONDS", 0)
    with FakeFred() as made:
        monkeypatch.setenv("TURNPOINT_FRED_API_KEY", KEY)
        monkeypatch.setenv("TURNPOINT_FRED_API_URL", made.url)
        yield made
