"""Fetching the files that a source offers, and reading and checking each by itself."""

import contextlib
import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from regimefactor.cycle.months import shift
from turnpoint import clock
from turnpoint.economies.economy import Economy
from turnpoint.errors import InputError, SourceError
from turnpoint.files.labels import is_reissue
from turnpoint.files.tables import Vintage
from turnpoint.sources.base import Offer
from turnpoint.sources.checks import check_vintage
from turnpoint.sources.publishers.data_sets import DATA_SETS, FRED_MD, DataSet
from turnpoint.sources.publishers.reading import data_set_of, read_vintage


@dataclass(frozen=True)
class Candidate:
    """A fetched file, with what the checks have found so far."""

    offer: Offer
    content: bytes = b""
    vintage: Vintage | None = None
    """None until the file has passed the checks that need no other file."""
    reason: str | None = None
    """Why it is refused."""
    agrees_with: str | None = None
    doubt: str | None = None

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def data_end(self, economy: Economy) -> str:
        """Its last month, whatever its label says; "" if it cannot be read at all."""
        try:
            vintage = self.vintage or read_vintage(
                self.content, self.offer.name, _latest_label(), _data_set(economy)
            )
        except InputError:
            return ""
        return last_month(vintage)


def last_month(vintage: Vintage) -> str:
    return str(vintage.frame.index[-1])


def by_label(offers: Iterable[Offer]) -> list[list[Offer]]:
    return [list(group) for _, group in groupby(offers, key=lambda offer: offer.label)]


def take_label(offers: Sequence[Offer], take: Callable[[Offer], bool]) -> bool:
    """Pass one label's files to ``take``, which says if it accepted one. Were any accepted?

    Files named as re-issues come first and, once one is good, the originals are left alone: taken
    afterwards they would look like corrections.
    """
    for reissued in (True, False):
        verdicts = [take(offer) for offer in offers if is_reissue(offer.name) == reissued]
        if any(verdicts):
            return True
    return False


def fetch(offer: Offer) -> Candidate | None:
    """Get the offer's bytes, or None if it is not out. A SourceError passes through."""
    try:
        content = offer.read()
    except InputError as error:
        return Candidate(offer, reason=str(error))
    return None if content is None else Candidate(offer, content)


def check_alone(file: Candidate, economy: Economy | None) -> Candidate:
    """Read a fetched file and check it by itself. With an economy, another's file is refused."""
    if file.reason:
        return file
    offer = file.offer
    try:
        # A mistyped year would otherwise stand as the newest vintage until that year came.
        if offer.label > _latest_label():
            raise InputError(f"{offer.name}: vintage {offer.label} is in the future")
        vintage = read_vintage(file.content, offer.name, offer.label, _data_set(economy))
        doubt = _check_publisher(vintage, economy) if economy else None
        check_vintage(vintage, None)
    except InputError as error:
        return replace(file, reason=str(error))
    return replace(file, vintage=vintage, doubt=doubt)


def readable(
    labels: Iterable[Sequence[Offer]], economy: Economy | None
) -> Iterator[tuple[Offer, Vintage]]:
    """Give each label's last file that can be fetched and passes by itself."""
    for offers in labels:
        for offer in reversed(offers):
            with contextlib.suppress(SourceError):
                if (file := fetch(offer)) and (vintage := check_alone(file, economy).vintage):
                    yield offer, vintage
                    break


def _data_set(economy: Economy | None) -> DataSet:
    return economy.publisher.data_set if economy else FRED_MD


def _latest_label() -> str:
    return shift(clock.this_month(), 1)


def _check_publisher(vintage: Vintage, economy: Economy) -> str | None:
    """Refuse another publisher's file, and warn of a member country's."""
    ours, theirs = economy.publisher.data_set, data_set_of(vintage)
    if theirs is None or theirs == ours or economy.is_own:
        return None
    if theirs.name != ours.name:
        advice = DATA_SETS[theirs.name].advice
        raise InputError(f"vintage {vintage.label} holds another economy's data: {advice}")
    return (
        f"Vintage {vintage.label} is for the country {theirs.country}, and not for "
        f"{economy.title} as a whole. It needs that country's recession dates as its chronology."
    )
