"""A proxy that cannot be used is named as the cause, by everything that makes a request."""

import os
import sys

import pytest

from tests.support.site import FakeSite
from turnpoint.alerts.heartbeat import ping
from turnpoint.errors import SourceError, TurnpointError
from turnpoint.sources.fred_api.client import FredApi
from turnpoint.sources.locations import open_source


def download(url):
    with pytest.raises(SourceError) as failure, open_source(url) as source:
        source.offers()
    return str(failure.value)


def ask_fred(url):
    with pytest.raises(TurnpointError) as failure:
        FredApi(url, "key", "Turnpoint").stamp("PAYEMS")
    return str(failure.value)


@pytest.mark.parametrize("ask", [download, ping, ask_fred])
@pytest.mark.parametrize("variable", ["ALL_PROXY", "https_proxy"])
@pytest.mark.parametrize("form", ["socks5://{}", "socks4://{}", "http://{}x"])
def test_an_unusable_proxy_is_explained_without_its_password(monkeypatch, ask, variable, form):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setitem(sys.modules, "socksio", None)  # as if it were not installed
    monkeypatch.setattr("turnpoint.sources.fred_api.client.GAP_SECONDS", 0)
    with FakeSite() as site:
        monkeypatch.setenv(variable, form.format(f"me:SECRET@127.0.0.1:{site.port}"))
        words = ask(site.url)
    assert "ALL_PROXY" in words
    assert "httpx[socks]" in words
    assert ("SECRET" in words, site.requests) == (False, [])
