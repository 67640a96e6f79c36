"""The releases on a publisher's page, which links to a zip for each month."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from turnpoint.errors import SourceError
from turnpoint.sources.base import NEWEST_LABELS, Offer, OnFault
from turnpoint.sources.download import shown
from turnpoint.sources.links import Archive, Links
from turnpoint.sources.publishers.data_sets import FRED_MD
from turnpoint.sources.search import Search
from turnpoint.sources.site_files import SiteFiles

RECHECKED = 2  # how many of the newest zips a poll fetches although it has their months


@dataclass(frozen=True)
class ReleasePage:
    links: Links
    downloads: SiteFiles
    on_fault: OnFault

    def offers(self, since: str | None, held: Collection[str]) -> list[Offer]:
        """Publishers replace a zip under its name, so a poll (with `since`) fetches the newest."""
        archives = self._archives()
        again = archives[:RECHECKED] if since else []
        due = [a for a in archives if a in again or a.first < a.last or a.last not in held]
        return self._unpack([archive for archive in due if archive.last >= (since or "")])

    def newest(self) -> list[Offer]:
        return self._unpack(self._archives(), NEWEST_LABELS)

    def _archives(self) -> list[Archive]:
        """The zips under the publisher's name. Only a page that has none is searched for others."""
        links, wanted = self.links, self.downloads.data_set
        own = [archive for archive in links.archives if archive.data_set == wanted]
        others = links.others | ({FRED_MD} if links.dated else set())
        if not own and (others or not links.archives):
            raise Search(wanted, others=others).failure(shown(links.page))
        return own or links.archives

    def _unpack(self, archives: Sequence[Archive], enough: int | None = None) -> list[Offer]:
        """Open the zips, going on past dead links. An undated zip may hold code or documents."""
        found: list[Offer] = []
        faults: list[SourceError] = []
        may_be_empty = any(archive.is_dated for archive in self._archives())
        for archive in archives:
            if enough and len({offer.label for offer in found}) >= enough:
                break
            try:
                inside = self.downloads.unpack(archive)
                if inside.offers or archive.is_dated:
                    found += inside.result(shown(archive.url))
            except SourceError as error:
                faults.append(error)
        if not found and faults:
            raise faults[0]
        if not found and not may_be_empty:
            raise self.downloads.unpack(archives[0]).failure(shown(self.links.page))
        for fault in faults:
            self.on_fault(fault)
        return found
