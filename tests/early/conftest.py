import pytest

from tests.support.fred_api import KEY, FakeFred, simulated
from turnpoint.early.live import look
from turnpoint.sources.fred_api import client


@pytest.fixture
def fred(monkeypatch):
    """A stand-in for FRED's API, which the settings point to and which is asked without pauses."""
    monkeypatch.setattr(client, "GAP_SECONDS", 0)
    with FakeFred() as made:
        monkeypatch.setenv("TURNPOINT_FRED_API_KEY", KEY)
        monkeypatch.setenv("TURNPOINT_FRED_API_URL", made.url)
        yield made


@pytest.fixture
def waiting(fred, world, monkeypatch):
    """Vintage 2020-03 is live, FRED has nothing newer, and commands use the same installation."""
    for name, value in world.environment.items():
        monkeypatch.setenv(name, value)
    world.poll("2020-03")
    fred.publish(simulated("2020-03"))
    assert look(world.installation).months == []
    return world
