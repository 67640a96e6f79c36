import pytest

from tests.support.fred_api import KEY, FakeFred, simulated
from tests.support.world import World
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


@pytest.fixture(scope="session")
def after_a_first_look(tmp_path_factory):
    """The bytes of the database that `waiting` starts from. A first look downloads every series."""
    folder = tmp_path_factory.mktemp("early")
    with (
        pytest.MonkeyPatch.context() as patch,
        FakeFred() as fred,
        World(folder, fred_api_key=KEY, fred_api_url=fred.url) as world,
    ):
        patch.setattr(client, "GAP_SECONDS", 0)
        world.poll("2020-03")
        fred.publish(simulated("2020-03"))
        assert look(world.installation).months == []
    return (folder / "db").read_bytes()


@pytest.fixture
def waiting(fred, after_a_first_look, tmp_path, monkeypatch):
    """Vintage 2020-03 is live, FRED has nothing newer, and commands use the same installation."""
    (tmp_path / "db").write_bytes(after_a_first_look)
    with World(tmp_path) as world:
        for name, value in world.environment.items():
            monkeypatch.setenv(name, value)
        world.publish("2020-03")
        fred.publish(simulated("2020-03"))
        yield world
