"""The vintages on a page like FRED-MD's, which links to a file a month and to yearly archives."""

import logging
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import partial

from regimefactor.cycle.months import shift, span
from turnpoint import clock
from turnpoint.errors import SourceError
from turnpoint.files.labels import is_reissue
from turnpoint.sources.base import NEWEST_LABELS, Offer, OnFault
from turnpoint.sources.download import BY_HAND, dead_link, fetch_linked, shown
from turnpoint.sources.links import FIRST_LABEL, Archive, Links, file_name
from turnpoint.sources.search import Search, search
from turnpoint.sources.site_files import SiteFiles

log = logging.getLogger(__name__)

MONTHLY_FOLDER = "/-/media/project/frbstl/stlouisfed/research/fred-md/monthly/"
MAX_GUESSES = 24  # months; older vintages are in the yearly archive


@dataclass(frozen=True)
class FredMdPage:
    links: Links
    downloads: SiteFiles
    may_guess: bool
    on_fault: OnFault

    def offers(self, since: str | None, held: Collection[str]) -> list[Offer]:
        found = self._gather(since, held)
        if self.links.is_bare:  # guessing finds the usual names, and cannot rule out any other
            why = f"{shown(self.links.page)} gives a page with no link to any data. {BY_HAND}"
            self.on_fault(SourceError(why))
        # A re-issue is read first, and its failing must not hide a new month's original.
        new = {o.label for o in found if o.label not in held and not is_reissue(o.name)}
        return [
            o.excused(self.on_fault) if o.label in new and is_reissue(o.name) else o for o in found
        ]

    def newest(self) -> list[Offer]:
        """Start from the newest links or, with none, from the last few months."""
        linked = sorted({label for label, _ in self.links.dated})[-NEWEST_LABELS:]
        since = linked[0] if linked else shift(clock.this_month(), 1 - 2 * NEWEST_LABELS)
        held = span(since, linked[-1]) if linked else ()  # gaps among the links can wait
        found = self._gather(since, held) or self._gather(None, ())
        return [offer.excused(self.on_fault) for offer in found]

    def _gather(self, since: str | None, held: Collection[str]) -> list[Offer]:
        """Take the links, and fill gaps from archives, then guessed addresses, then current.csv."""
        found = self._linked()
        linked = {offer.label for offer in found}
        ends = [*linked, *(archive.last for archive in self.links.archives if archive.is_dated)]
        end = max(ends) if linked else max([clock.this_month(), *ends])
        wanted = set(span(since or FIRST_LABEL, end)) - set(held)

        def missing() -> set[str]:
            return wanted - {offer.label for offer in found}

        def is_needed(archive: Archive) -> bool:
            may_be_older = since is None and archive.first < FIRST_LABEL
            return may_be_older or any(archive.first <= m <= archive.last for m in missing())

        dead: list[tuple[Archive, SourceError]] = []
        for archive in filter(is_needed, self.links.archives):
            have = {offer.label for offer in found}
            try:
                found += [o for o in self.downloads.unpack(archive).offers if o.label not in have]
            except SourceError as error:
                dead.append((archive, error))
        first = min((offer.label for offer in found), default="") if since is None else ""
        gaps = {month for month in missing() if month > first}
        if linked:
            try:
                found += self._guess(gaps)
            except SourceError as error:  # a guess must not hold back what the page does list
                log.warning("no vintage found for a month that the page skips: %s", error)
        else:
            found += self._unlinked(since, end, gaps, {offer.label for offer in found})
        faults = [error for archive, error in dead if is_needed(archive)]
        if not found and faults:
            raise faults[0]
        if not found and not (self._archived and (since or held)):
            raise self._nothing()
        for fault in faults:
            self.on_fault(fault)
        return found

    @property
    def _archived(self) -> str:
        """The last month in a dated archive, if any."""
        return max((a.last for a in self.links.archives if a.is_dated), default="")

    def _linked(self) -> list[Offer]:
        agent = self.downloads.user_agent
        return [
            Offer(label, file_name(url), shown(url), partial(fetch_linked, str(url), agent))
            for label, url in self.links.dated
        ]

    def _unlinked(self, since: str | None, end: str, gaps: set[str], have: set[str]) -> list[Offer]:
        """Guess addresses. Recent months are tried even if held, to show that guessing works."""
        start = min(since or FIRST_LABEL, span(FIRST_LABEL, clock.this_month())[-NEWEST_LABELS])
        recent = {month for month in span(start, end) if month > self._archived}
        return self._guess((gaps | recent) - have) or [
            offer for offer in self._current() if offer.label not in have
        ]

    def _guess(self, months: Iterable[str]) -> list[Offer]:
        """Those of the months that have a file at the usual name, beside the page's other files."""
        if not self.may_guess:
            return []
        links, table = self.links, self.downloads.table
        beside = max(links.dated, key=lambda link: link[0])[1] if links.dated else links.current
        folder = beside or links.page.join(MONTHLY_FOLDER)
        found = []
        for month in sorted(months)[-MAX_GUESSES:]:
            if original := table(folder.join(f"{month}-md.csv")):
                found.append(original.offer(month))
                if reissue := table(folder.join(f"{month[:4]}-rev-{month[5:]}-md.csv")):
                    found.append(reissue.offer(month))
        return found

    def _current(self) -> list[Offer]:
        """Read current.csv. It is the last resort, because it has been months out of date."""
        if self.links.current is None:
            return []
        if file := self.downloads.table(self.links.current):
            return search([file], self.downloads.data_set).offers
        self.on_fault(dead_link(self.links.current))
        return []

    def _nothing(self) -> SourceError:
        page = shown(self.links.page)
        if self.links.others:
            return Search(self.downloads.data_set, others=self.links.others).failure(page)
        return SourceError(
            f"found no vintage at {page}: the page has moved or has no link to a file "
            f"such as 2026-03-md.csv. {BY_HAND}"
        )
