"""The style sheets, scripts and icon that ship inside the package."""

import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

_MEDIA_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


@dataclass(frozen=True)
class Asset:
    body: bytes
    media_type: str
    version: str


@cache
def assets() -> dict[str, Asset]:
    found = {}
    for file in (files("turnpoint.dashboard") / "static").iterdir():
        if media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]):
            body = file.read_bytes()
            found[file.name] = Asset(body, media_type, hashlib.sha256(body).hexdigest()[:12])
    return found


def asset_link(name: str) -> str:
    """The address changes with the contents, so a browser may keep the file for good."""
    return f"static/{name}?v={assets()[name].version}"
