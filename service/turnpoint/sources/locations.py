"""From a location, as a user types it, to a source."""

import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from turnpoint.errors import InputError
from turnpoint.sources.base import USER_AGENT, Source
from turnpoint.sources.local import LocalSource
from turnpoint.sources.publishers.data_sets import FRED_MD, DataSet


def open_source(location: str, data_set: DataSet = FRED_MD, user_agent: str = USER_AGENT) -> Source:
    """The source at a URL (a page of links, a zip, one file) or a path (folder, zip, one file).

    It offers the files of `data_set`, which an economy names as `economy.publisher.data_set`.
    """
    if not location.strip():
        raise InputError("the source is empty: give a URL, a folder, a zip or a file")
    scheme = re.match(r"\s*([a-z][a-z0-9+.-]+)://", location, re.IGNORECASE)
    if scheme is None:
        return LocalSource(Path(location), data_set)
    match scheme[1].lower():
        case "http" | "https":
            from turnpoint.sources.site import SiteSource  # httpx is slow to import

            return SiteSource(location.strip(), data_set, user_agent)
        case "file":
            return LocalSource(Path(url2pathname(urlsplit(location.strip()).path)), data_set)
        case other:
            raise InputError(f"a source's URL must be http, https or file, not {other}")
