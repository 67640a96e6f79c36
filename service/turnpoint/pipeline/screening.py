"""Reading and checking the files on offer, the same way for a poll, a backfill and a backtest."""

import contextlib
import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby

from regimefactor.cycle.months import shift
from turnpoint import clock
from turnpoint.economies.economy import Economy
from turnpoint.errors import InputError, SourceError
from turnpoint.files.labels import is_reissue
from turnpoint.files.tables import Vintage
from turnpoint.sources import checks
from turnpoint.sources.base import Offer
from turnpoint.sources.publishers.reading import data_set_of, read_vintage


@dataclass(frozen=True)
class Screened:
    """A file with the verdict on it: a vintage, or the reason for refusing it."""

    offer: Offer
    content: bytes = b""
    vintage: Vintage | None = None
    reason: str | None = None
    agrees_with: str | None = None
    doubt: str | None = None

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def refused(self, reason: str) -> "Screened":
        return Screened(self.offer, self.content, reason=reason)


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


def fetch(offer: Offer) -> Screened | None:
    """The offer's bytes, not yet checked; None if it is not out. SourceError passes through."""
    try:
        content = offer.read()
    except InputError as error:
        return Screened(offer, reason=str(error))
    return None if content is None else Screened(offer, content)


def screen(file: Screened, economy: Economy | None, *, trusted: bool = False) -> Screened:
    """Read a fetched file and check it by itself. A trusted one may end long before its label.

    With an economy, another's file is refused.
    """
    if file.reason:
        return file
    offer = file.offer
    try:
        # A mistyped year would otherwise stand as the newest vintage until that year came.
        if offer.label > shift(clock.this_month(), 1):
            raise InputError(f"{offer.name}: vintage {offer.label} is in the future")
        vintage = read_vintage(file.content, offer.name, offer.label)
        doubt = _whose(vintage, economy) if economy else None
        checks.check_vintage(vintage, None)
        if not trusted:
            checks.check_label(vintage)
    except InputError as error:
        return file.refused(str(error))
    return Screened(offer, file.content, vintage, doubt=doubt)


def _whose(vintage: Vintage, economy: Economy) -> str | None:
    """Refuse another publisher's file, and warn of a member country's."""
    ours, theirs = economy.publisher.data_set, data_set_of(vintage)
    if theirs is None or theirs == ours:
        return None
    if theirs.name != ours.name:
        advice = theirs.advice if theirs.economy else "pass --economy euro-area"
        raise InputError(f"vintage {vintage.label} holds another economy's data: {advice}")
    return (
        f"Vintage {vintage.label} is for the country {theirs.country}, and not for "
        f"{economy.title} as a whole. It needs that country's recession dates as its chronology."
    )


def sound(
    labels: Iterable[Sequence[Offer]], economy: Economy | None
) -> Iterator[tuple[Offer, Vintage]]:
    """Of each label, the last file that can be had and passes by itself."""
    for offers in labels:
        for offer in reversed(offers):
            with contextlib.suppress(SourceError):
                if (file := fetch(offer)) and (vintage := screen(file, economy).vintage):
                    yield offer, vintage
                    break


def compare(file: Screened, reference: Vintage, recent: Iterable[Vintage] = ()) -> Screened:
    """Hold a file against an accepted vintage, and see that it is no copy of a recent one."""
    if file.vintage is None:
        return file
    for other in (reference, *recent):
        if fault := checks.copy_fault(file.vintage, other):
            return file.refused(fault.text)
    if fault := checks.fault_beside(file.vintage, reference):
        return file.refused(fault.text)
    return replace(file, agrees_with=reference.label)


def weigh(file: Screened, others: Sequence[Vintage]) -> Screened:
    """Judge a file when no vintage has been accepted yet, by its neighbours, the nearest first.

    It passes if one of them agrees with it, and fails if two agree with each other instead. Of two
    that simply disagree, the one with fewer signs of damage passes or, failing that, the newer.
    """
    if (vintage := file.vintage) is None or not others:
        return file
    verdicts = [compare(file, other, others) for other in others]
    if passed := next((verdict for verdict in verdicts if verdict.vintage), None):
        return passed
    faults = [checks.copy_fault(vintage, o) or checks.fault_beside(vintage, o) for o in others]
    if not all(fault and fault.is_mutual for fault in faults):
        return verdicts[0]
    if any(not checks.fault_beside(*pair) for pair in combinations(others, 2)):
        return verdicts[0]
    rival = others[0]
    match checks.sounder(vintage, rival):
        case None if vintage.label > rival.label:
            doubt = (
                f"Vintage {vintage.label} disagrees with vintage {rival.label}, and nothing shows "
                "which is right. The newer is used until a third vintage settles it."
            )
            return replace(file, doubt=doubt)
        case winner:
            return file if winner is vintage else verdicts[0]
