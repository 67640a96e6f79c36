"""The guard only judges addresses: nothing here opens a socket or asks a real resolver."""

import socket
import threading

import pytest

from turnpoint.alerts import guard
from turnpoint.errors import InputError

NOT_PUBLIC = """
0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 127.0.0.1 127.9.9.9 168.63.129.16 169.254.0.7 172.16.0.1
172.31.255.255 192.0.0.100 192.0.2.1 192.88.99.1 192.168.1.1 198.18.0.1 203.0.113.1 224.0.0.1
239.1.1.1 240.0.0.1 255.255.255.255 :: ::1 ::7f00:1 ::ffff:7f00:1 ::ffff:10.0.0.1 ::ffff:100.64.0.1
::ffff:0:a00:1 64:ff9b::a00:1 64:ff9b:1::1 100::1 2001::1 2001:db8::1 2002:7f00:1:: 3fff::1
2600::5efe:a00:1 fc00::1 fd12::1 fe80::1 fec0::1 ff02::1 ff0e::1
"""
PUBLIC = ["93.184.216.34", "172.32.0.1", "2600::1", "::ffff:93.184.216.34", "64:ff9b::5db8:d822"]


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    monkeypatch.delattr(socket, "socket")
    monkeypatch.delattr(socket, "getaddrinfo")


def check(url, *addresses, allow_private=False):
    return guard.check_url(url, allow_private=allow_private, resolver=lambda _: addresses)


def url_of(address):
    return f"https://[{address}]/x" if ":" in address else f"https://{address}/x"


@pytest.mark.parametrize("address", NOT_PUBLIC.split())
def test_an_address_that_is_not_public_is_refused_as_a_literal_or_behind_a_name(address):
    for url in (url_of(address), "https://hooks.example/x"):
        with pytest.raises(InputError, match="TURNPOINT_WEBHOOK_ALLOW_PRIVATE"):
            check(url, PUBLIC[0], address)
        assert check(url, address, allow_private=True) is None


@pytest.mark.parametrize("address", PUBLIC)
def test_a_public_address_passes(address):
    assert check(url_of(address)) is None
    assert check("https://hooks.example/x", address) is None


@pytest.mark.parametrize(
    "host",
    ["127.1", "2130706433", "0x7f000001", "0", "127.0.0.1.", "LOCALHOST.", "a.localhost"],
)
def test_other_spellings_of_loopback_are_refused_whatever_the_resolver_says(host):
    with pytest.raises(InputError, match="non-public"):
        check(f"http://hooks.example@{host}:8000/", PUBLIC[0])


@pytest.mark.parametrize(
    "url",
    [
        "",
        "hooks.example/SECRET",
        "ftp://hooks.example/SECRET",
        "file:///SECRET",
        "https:///SECRET",
        "https://hooks.example:0/SECRET",
        "https://hooks.example:70000/SECRET",
        "https://hooks.example:SECRET/",
        "https://hooks..example/SECRET",
        "https://xn--/SECRET",
        "https://[fe80::1%25eth0]/SECRET",
        "https://[SECRET",
        "https://hooks.example\\@other.example/SECRET",
        "https://hooks.example/SECRET\r\nX: y",
        "https://hooks.example/SECRET\ud800",
        pytest.param("https://hooks.example/" + "SECRET" * 400, id="long"),
    ],
    ids=ascii,
)
def test_a_malformed_url_is_refused_without_being_quoted(url):
    with pytest.raises(InputError) as refusal:
        check(url, allow_private=True)
    assert "SECRET" not in str(refusal.value)
    assert guard.redact(url) == "(invalid URL)"


def test_a_name_that_does_not_resolve_may_be_subscribed():
    def failing(host):
        raise socket.gaierror

    assert guard.check_url("https://hooks.example", allow_private=False, resolver=failing) is None


def test_a_resolver_that_hangs_is_given_up():
    release = threading.Event()
    url = guard.parse_url("https://hooks.example")
    with pytest.raises(OSError, match="does not resolve"):
        guard.checked_addresses(
            url, allow_private=False, resolver=lambda _: release.wait() and [], seconds=0.05
        )
    release.set()


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://me:pw@Hooks.Example:8443/T0/B0?sig=1#x", "https://hooks.example"),
        ("http://[::1]:80/x", "http://[::1]"),
        ("https://bücher.example/x", "https://xn--bcher-kva.example"),
    ],
)
def test_redact_keeps_scheme_and_host_alone(url, shown):
    assert guard.redact(url) == shown
