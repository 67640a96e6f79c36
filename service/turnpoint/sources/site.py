"""A URL as a source: the St. Louis Fed's page, another page of links, a zip or one file."""

import logging
from collections.abc import Collection

import httpx

from turnpoint import clock
from turnpoint.errors import InputError, SourceError
from turnpoint.files.labels import is_reissue
from turnpoint.sources.base import (
    FRED_MD_PAGE,
    NEWEST_LABELS,
    USER_AGENT,
    Offer,
    OnFault,
    Source,
    in_order,
    newest_of,
)
from turnpoint.sources.download import BY_HAND, shown, web_url
from turnpoint.sources.names import is_table, is_zip
from turnpoint.sources.page import Links, file_name, read_links
from turnpoint.sources.page_vintages import PageVintages
from turnpoint.sources.publishers.data_sets import FRED_MD, DataSet
from turnpoint.sources.publishers.linked import linked_releases
from turnpoint.sources.publishers.offers import offers_in_file
from turnpoint.sources.site_files import SiteFiles

log = logging.getLogger(__name__)

_FED = httpx.URL(FRED_MD_PAGE)


class SiteSource(Source):
    """The page is read afresh on each call; a zip is downloaded once and kept until `close`."""

    def __init__(
        self,
        url: str,
        data_set: DataSet = FRED_MD,
        *,
        user_agent: str = USER_AGENT,
        this_month: str | None = None,
    ) -> None:
        parsed = web_url(url)
        if parsed is None:
            raise InputError("the source is not a valid URL")
        self._url = parsed
        self._data_set = data_set
        self.location = shown(self._url)
        self.is_fed_site = data_set == FRED_MD and f".{parsed.host}".endswith(".stlouisfed.org")
        # Names are guessed only where they are known: on the Fed's page, or a mirror of it.
        self._has_fed_layout = self._url.path.rstrip("/") == _FED.path
        self._this_month = this_month
        self._downloads = SiteFiles(data_set, user_agent)
        self._members: list[Offer] | None = None  # when the location is itself a zip

    def offers(
        self,
        since: str | None = None,
        *,
        held: Collection[str] = (),
        on_fault: OnFault | None = None,
    ) -> list[Offer]:
        links, report = self._visit(), on_fault or _raise
        if not isinstance(links, Links):
            return in_order(links, since)
        if self._data_set != FRED_MD:
            return in_order(self._releases(links, report, since, held), since)
        found = in_order(self._page(links, report).gather(since, held), since)
        new = {o.label for o in found if o.label not in held and not is_reissue(o.name)}
        if links.is_bare:  # guessing finds the usual names, and cannot show that there is no other
            fault = SourceError(f"{self.location} gives a page with no link to any data. {BY_HAND}")
            (on_fault or (_warn if new else _raise))(fault)
        if on_fault is None:
            return found
        # A re-issue is read first, and its failing must not hide a new month's original.
        return [o.excused(on_fault) if o.label in new and is_reissue(o.name) else o for o in found]

    def newest(self, on_fault: OnFault | None = None) -> list[Offer]:
        links, report = self._visit(), on_fault or _warn
        if not isinstance(links, Links):
            return newest_of(links)
        if self._data_set != FRED_MD:
            return newest_of(self._releases(links, report, None, (), NEWEST_LABELS))
        found = newest_of(self._page(links, report).newest())
        return [offer.excused(on_fault) for offer in found] if on_fault else found

    def close(self) -> None:
        self._downloads.close()
        self._members = None

    def _visit(self) -> Links | list[Offer]:
        """The location's links if it is a page, and otherwise the offers of the file it is."""
        if self._members is not None:
            return self._members
        name = file_name(self._url)
        is_file = is_table(name) or is_zip(name)
        path, reply = self._downloads.save(
            self._url, may_be_archive=not (is_table(name) or self._has_fed_layout)
        )
        if reply is None:
            if self._has_fed_layout:
                return Links(has_moved=True)  # it has before, and the files may have stayed
            raise SourceError(f"{self.location} was not found (HTTP 404)")
        if reply.is_html:
            if is_file:
                raise SourceError(f"{self.location} gives a web page in place of the file")
            links = read_links(path.read_text("utf-8", errors="replace"), reply.url, self._data_set)
            if self._has_fed_layout:  # that page also links to zips of code and documents
                links.archives = [a for a in links.archives if a.is_dated or "histor" in a.url.path]
            return links
        name = name if is_file else file_name(reply.url)
        found = offers_in_file(path, name, self.location, self._data_set)
        if found[0].origin != self.location:
            self._members = found
        return found

    def _page(self, links: Links, on_fault: OnFault) -> PageVintages:
        month = self._this_month or clock.this_month()
        return PageVintages(
            self._url, links, self._downloads, self._has_fed_layout, month, on_fault
        )

    def _releases(
        self,
        links: Links,
        on_fault: OnFault,
        since: str | None,
        held: Collection[str],
        most: int | None = None,
    ) -> list[Offer]:
        unpack, where = self._downloads.unpack, self.location
        return linked_releases(
            links, self._data_set, unpack, where, on_fault, since=since, held=held, most=most
        )


def _raise(fault: SourceError) -> None:
    raise fault


def _warn(fault: SourceError) -> None:
    log.warning("%s", fault)
