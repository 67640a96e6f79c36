"""Which destinations a webhook may have, so that a subscription cannot reach inside the network."""

import contextlib
import re
import socket
from collections.abc import Callable, Sequence
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import httpx

from turnpoint.errors import InputError
from turnpoint.threads import in_thread

Resolver = Callable[[str], Sequence[str]]  # a host name's addresses; OSError when it has none
Address = IPv4Address | IPv6Address

MAX_URL_LENGTH = 2048
RESOLVE_SECONDS = 5.0

_HOST_NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")
_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
_ISATAP_MARKS = (0x00005EFE, 0x02005EFE)
# Not public, though some supported versions of `ipaddress` call them global.
_ALSO_PRIVATE = tuple(
    ip_network(network)
    for network in (
        "168.63.129.16/32",  # Azure's host agent
        "192.0.0.0/24",  # protocol assignments
        "192.88.99.0/24",  # 6to4 relays
        "2001::/23",  # protocol assignments, Teredo among them
        "2002::/16",  # 6to4
        "3fff::/20",  # documentation
    )
)


def system_resolver(host: str) -> list[str]:
    return [str(info[4][0]) for info in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


def check_url(url: str, *, allow_private: bool, resolver: Resolver = system_resolver) -> None:
    """Raise InputError unless `url` may be subscribed. Each send checks it again."""
    parsed = parse_url(url)
    if not allow_private:
        with contextlib.suppress(OSError):  # the name may resolve by the time there is news
            checked_addresses(parsed, allow_private=False, resolver=resolver)


def redact(url: str) -> str:
    """Scheme and host alone: for a chat service the rest of the URL is the credential."""
    try:
        parsed = parse_url(url)
    except InputError:
        return "(invalid URL)"
    host = parsed.raw_host.decode()
    return f"{parsed.scheme}://{f'[{host}]' if ':' in host else host}"


def parse_url(url: str) -> httpx.URL:
    """The URL as it will be requested. No message quotes it."""
    if len(url) > MAX_URL_LENGTH:
        raise InputError(f"the webhook URL is longer than {MAX_URL_LENGTH} characters")
    if not url.isprintable() or " " in url or "\\" in url:
        raise InputError("the webhook URL holds a space, a backslash or a control character")
    try:
        parsed = httpx.URL(url)
        has_host = bool(parsed.host)
    except (httpx.InvalidURL, ValueError):
        raise InputError("the webhook URL is not a valid URL") from None
    if parsed.scheme not in ("http", "https"):
        raise InputError("the webhook URL must start with https:// or http://, or with mailto:")
    host = parsed.raw_host.decode(errors="replace")
    if not has_host or "%" in host or not (_literal(host) or _HOST_NAME.fullmatch(host)):
        raise InputError("the webhook URL has no valid host")
    if parsed.port is not None and not 0 < parsed.port < 65536:
        raise InputError("the webhook URL's port must be between 1 and 65535")
    return parsed


def checked_addresses(
    url: httpx.URL, *, allow_private: bool, resolver: Resolver, seconds: float = RESOLVE_SECONDS
) -> list[str]:
    """The addresses to connect to. InputError if any is barred, OSError if there is none."""
    host = url.raw_host.decode()
    barred = InputError(
        "the webhook's host is a private, loopback or otherwise non-public address; "
        "set TURNPOINT_WEBHOOK_ALLOW_PRIVATE=true to allow it"
    )
    if not allow_private and f".{host.rstrip('.')}".endswith(".localhost"):
        raise barred
    addresses = resolve(host, resolver, seconds)
    if not allow_private and not all(map(is_public, addresses)):
        raise barred
    return list(dict.fromkeys(map(str, addresses)))


def is_public(address: Address) -> bool:
    if isinstance(address, IPv6Address):
        embedded = IPv4Address(int(address) & 0xFFFFFFFF)
        if address.ipv4_mapped is not None or address in _NAT64:
            return is_public(embedded)
        if (int(address) >> 32) & 0xFFFFFFFF in _ISATAP_MARKS and not is_public(embedded):
            return False
        if address not in _GLOBAL_UNICAST:
            return False
    listed = any(address in network for network in _ALSO_PRIVATE)
    return address.is_global and not address.is_multicast and not listed


def _literal(host: str) -> Address | None:
    with contextlib.suppress(ValueError):
        return ip_address(host)
    with contextlib.suppress(OSError):  # the system also takes 127.1, 0x7f000001 and 2130706433
        return IPv4Address(socket.inet_aton(host.removesuffix(".")))
    return None


def resolve(host: str, resolver: Resolver, seconds: float) -> list[Address]:
    if literal := _literal(host):
        return [literal]
    unknown = socket.gaierror("the host name does not resolve")
    with contextlib.suppress(OSError, ValueError):
        if found := in_thread(lambda: resolver(host), seconds, unknown):
            return [ip_address(address) for address in found]
    raise unknown
