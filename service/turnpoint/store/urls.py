"""Reading TURNPOINT_DATABASE_URL. No message quotes it, since it may hold a password."""

import re
from pathlib import Path
from urllib.parse import parse_qs, quote, unquote

from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from turnpoint.errors import InputError

_FORMS = "write sqlite:///path/to/file.db or postgresql://user:password@host/name"
_POSTGRES = re.compile(r"postgres(?:ql)?(?:\+\w+)?://")
_KEYWORDS = re.compile(r"\s*\w+\s*=")


def is_postgres(url: str) -> bool:
    return bool(_POSTGRES.match(url) or _KEYWORDS.match(url))


def sqlite_file(url: str) -> Path:
    try:
        parsed = make_url(url)
    except (ArgumentError, ValueError):
        raise _refusal("is not a URL") from None
    if (backend := parsed.get_backend_name()) != "sqlite":
        raise _refusal(f"names {backend}, which is unsupported")
    if not parsed.database or parsed.database == ":memory:":
        raise _refusal("names no file")
    return Path(parsed.database)


def postgres_parameters(url: str) -> dict[str, str]:
    """Read a URL as psql does, or a string of keywords such as ``host=db dbname=turnpoint``."""
    if not (scheme := _POSTGRES.match(url)):
        if (found := _by_libpq(url)) is None:
            raise _refusal("is neither a URL nor a list of libpq's keywords")
        return found
    rest = url[scheme.end() :].replace(" ", "%20")
    for attempt in (rest, *_with_password_encoded(rest)):
        found = _by_libpq(f"postgresql://{attempt}")
        if found is not None and not _is_misread(found):
            return found | _in_sqlalchemy_forms(attempt, found)
    for name in re.findall(r"[?&](\w+)=", rest.rpartition("@")[2]):
        if _by_libpq(f"{name}=''") is None:
            raise _refusal(f"has the parameter {name}, which Postgres does not know")
    raise _refusal("is not a URL that psql takes (check its ports, brackets and % signs)")


def shown(parameters: dict[str, str]) -> str:
    """Return a URL that is safe to show, with only the user, hosts, ports and database."""
    user = quote(parameters.get("user", "")) + (":***" if "password" in parameters else "")
    hosts = parameters.get("host", parameters.get("hostaddr", "")).split(",")
    ports = parameters.get("port", "").split(",")
    places = [
        (f"[{host}]" if ":" in host else quote(host, safe="")) + (port and f":{port}")
        for host, port in zip(hosts, ports * len(hosts), strict=False)
    ]
    name = quote(parameters.get("dbname", ""))
    return f"postgresql://{user and user + '@'}{','.join(places)}/{name}"


def _by_libpq(text: str) -> dict[str, str] | None:
    import psycopg
    from psycopg.conninfo import conninfo_to_dict

    try:
        return {name: str(value) for name, value in conninfo_to_dict(text).items()}
    except (psycopg.ProgrammingError, UnicodeError):
        return None


def _with_password_encoded(rest: str) -> list[str]:
    """The ways to read a password in which ``/``, ``@`` or ``%`` was left as it is."""
    user, _, tail = rest.partition(":")
    ends = [at.start() for at in re.finditer("@", tail)]
    return [f"{user}:{quote(unquote(tail[:end]), safe='')}{tail[end:]}" for end in ends]


def _is_misread(found: dict[str, str]) -> bool:
    """Whether part of a password may have been taken for a host, a port or a database."""
    return bool(
        re.search(r"(^|,)[^/,][^,]*@", found.get("host", ""))
        or not re.fullmatch(r"[\d,]*", found.get("port", ""))
        or re.search(r"@.*/", found.get("dbname", ""))
    )


def _in_sqlalchemy_forms(rest: str, found: dict[str, str]) -> dict[str, str]:
    """Read SQLAlchemy's forms: ``?host=a:5432&host=b:5433``, and ``+`` for a space in options."""
    query, changes = parse_qs(rest.rpartition("?")[2]), {}
    places = [re.fullmatch(r"([^:,]+)(?::(\d+))?", host) for host in query.get("host", [])]
    pairs = [place.groups("") for place in places if place]
    if len(pairs) > 1 or (pairs and pairs[0][1]):
        changes["host"], changes["port"] = map(",".join, zip(*pairs, strict=True))
    if "-c+" in found.get("options", ""):
        changes["options"] = found["options"].replace("+", " ")
    return changes


def _refusal(fault: str) -> InputError:
    return InputError(f"TURNPOINT_DATABASE_URL {fault}: {_FORMS}")
