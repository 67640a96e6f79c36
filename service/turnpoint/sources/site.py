"""A URL as a source: a page of links, a zip or one file."""

from collections.abc import Collection

import httpx

from turnpoint.errors import InputError, SourceError
from turnpoint.sources.base import (
    FRED_MD_PAGE,
    Offer,
    OnFault,
    Source,
    in_order,
    newest_of,
    raise_fault,
)
from turnpoint.sources.download import shown, web_url
from turnpoint.sources.fred_md_page import FredMdPage
from turnpoint.sources.links import Links, file_name, read_links
from turnpoint.sources.names import is_table, is_zip
from turnpoint.sources.publishers.data_sets import FRED_MD, DataSet
from turnpoint.sources.release_page import ReleasePage
from turnpoint.sources.search import offers_in_file
from turnpoint.sources.site_files import SiteFiles

_FED = httpx.URL(FRED_MD_PAGE)


class SiteSource(Source):
    """The location is fetched on each call. A zip that a page links to is kept until `close`."""

    def __init__(self, url: str, data_set: DataSet, user_agent: str) -> None:
        parsed = web_url(url)
        if parsed is None:
            raise InputError("the source is not a valid URL")
        self._url = parsed
        self._data_set = data_set
        self.location = shown(self._url)
        self.is_fed_site = data_set == FRED_MD and f".{parsed.host}".endswith(".stlouisfed.org")
        # Names are guessed only where they are known: on the Fed's page, or a mirror of it.
        self._has_fed_layout = self._url.path.rstrip("/") == _FED.path
        self._downloads = SiteFiles(data_set, user_agent)

    def offers(
        self,
        since: str | None = None,
        *,
        held: Collection[str] = (),
        on_fault: OnFault = raise_fault,
    ) -> list[Offer]:
        page = self._visit(on_fault)
        return in_order(page if isinstance(page, list) else page.offers(since, held), since)

    def newest(self, on_fault: OnFault = raise_fault) -> list[Offer]:
        page = self._visit(on_fault)
        return newest_of(page if isinstance(page, list) else page.newest())

    def close(self) -> None:
        self._downloads.close()

    def _visit(self, on_fault: OnFault) -> FredMdPage | ReleasePage | list[Offer]:
        """The page at the location or, if it is a file, that file's offers."""
        name = file_name(self._url)
        is_file = is_table(name) or is_zip(name)
        path, reply = self._downloads.save(
            self._url, may_be_archive=not (is_table(name) or self._has_fed_layout)
        )
        if reply is None:
            if self._has_fed_layout:  # it has moved before, and the files may have stayed
                return self._page(Links(self._url, has_moved=True), on_fault)
            raise SourceError(f"{self.location} was not found (HTTP 404)")
        if reply.is_html:
            if is_file:
                raise SourceError(f"{self.location} gives a web page in place of the file")
            html = path.read_text("utf-8", errors="replace")
            links = read_links(html, reply.url, self._data_set)
            links.page = self._url  # as the user gave it, wherever it led
            if self._has_fed_layout:  # that page also links to zips of code and documents
                links.archives = [a for a in links.archives if a.is_dated or "histor" in a.url.path]
            return self._page(links, on_fault)
        name = name if is_file else file_name(reply.url)
        return offers_in_file(path, name, self.location, self._data_set)

    def _page(self, links: Links, on_fault: OnFault) -> FredMdPage | ReleasePage:
        if self._data_set.module:
            return ReleasePage(links, self._downloads, on_fault)
        return FredMdPage(links, self._downloads, self._has_fed_layout, on_fault)
